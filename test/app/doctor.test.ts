import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { runDoctor, subjectsOf } from "../../src/app/doctor/doctor.ts";
import { conclusionText, terminalText, venueText } from "../../src/app/doctor/doctor-page.ts";
import { checkSides } from "../../src/app/doctor/stream-checks.ts";
import { Witness } from "../../src/app/doctor/witness.ts";
import { parseMoment } from "../../src/core/time.ts";
import { HOUR, MINUTE, SECOND } from "../../src/core/timeframe.ts";
import { VENUE_NAMES } from "../../src/feeds/venues/venues.ts";
import { createTheme } from "../../src/render/draw/theme.ts";
import { startMockExchange } from "../support/mock-exchange.ts";
import { scratchFolder } from "../support/scratch.ts";
import { needsSharedData, sharedData } from "../support/shared-data.ts";
import { readAll } from "../support/sources.ts";
import { QUICK_TIMINGS } from "../support/watched-feed.ts";

/**
 * Runs the doctor on a loopback venue whose minutes pass quickly. `lie` changes the venue first, and `each` runs at
 * each of its seconds.
 */
async function examine(t, venue, { lie, each, typed = venue, isSpot = false, timings, ...options } = {}) {
  const exchange = await startMockExchange(venue, []);
  const isPerpetual = exchange.dialect.perpetualOf !== undefined && !isSpot;
  const [, market] = ["ETH", "BTC"].map((base) => (isPerpetual ? exchange.listPerpetual(base) : exchange.list(base)));
  await lie?.(exchange, market);
  let [second, turns] = [0, 0];
  const timer = setInterval(() => {
    turns++;
    if (!market.isSubscribed) return;
    exchange.time += SECOND;
    const isBuy = ++second % 2 === 0;
    market.update([[99.9, isBuy ? 3 : 5]]);
    market.trade(isBuy ? 100.1 : 100, 2, isBuy ? "buy" : "sell");
    if (isPerpetual) market.tick();
    each?.(second, market, exchange);
  }, 2);
  t.after(() => {
    clearInterval(timer);
    return exchange.stop();
  });
  const out = scratchFolder();
  // Waits count turns of the event loop, so that a busy machine cannot use them up.
  const clocks = { now: () => exchange.time, elapsed: () => turns, ...timings };
  const given = { ...exchange.urls, direct: true, out, timings: { ...QUICK_TIMINGS, ...clocks }, ...options };
  const [report] = await runDoctor(await subjectsOf([typed]), given);
  const having = (wanted) => report.checks.filter(({ status }) => status === wanted).map(({ check }) => check);
  const said = (name) => Object.values(report.checks.find(({ check }) => check === name)).join(" ");
  return { report, market, out, said, failed: having("failed"), untested: having("untested") };
}

/** The one check that should fail does, in these words. */
async function assertCaught(t, venue, options, check, words) {
  const { failed, said, report } = await examine(t, venue, options);
  assert.deepEqual(failed, [check], JSON.stringify(report.checks, null, 1));
  assert.match(said(check), words);
  return report;
}

/** A lie in what one part of the venue's dialect is given. */
const twisting = (part, twist) => (exchange) => {
  const honest = exchange.dialect;
  exchange.dialect = { ...honest, [part]: (given) => honest[part]({ ...given, ...twist(given) }) };
};

const refusing = (path, reply) => (exchange) => {
  exchange.onRest = (request) => (path.test(request.path) ? reply : undefined);
};

for (const venue of VENUE_NAMES) {
  test(`an honest ${venue} passes on its bitcoin market, and leaves no file`, async (t) => {
    const { report, market, failed, untested, out } = await examine(t, venue);
    const [{ venue: adapter }] = await subjectsOf([venue]);
    assert.deepEqual(
      [failed, untested],
      [[], adapter.book.isUnchecked ? ["sequence"] : []],
      JSON.stringify(report.checks, null, 1),
    );
    assert.equal(report.instrument, market.name);
    assert.equal(report.checks.at(-1).check, adapter.derivatives?.isPerpetual(market.symbol) ? "derivatives" : "clock");
    assert.deepEqual(readdirSync(out), []);
  });
}

test("address: a server that is not there, a region that is blocked and a socket that is refused", async (t) => {
  const gone = await examine(t, "okx", { lie: (exchange) => exchange.stop() });
  assert.deepEqual([gone.failed, gone.untested.length, gone.report.capture], [["address"], 7, null]);
  assert.match(gone.said("address"), /127\.0\.0\.1:\d+, with no proxy.*connection was refused.*firewall/);
  await assertCaught(t, "binance", { lie: refusing(/./, { status: 451 }) }, "address", /does not serve the country/);
  const lie = (exchange) => Object.assign(exchange, { onHandshake: () => ({ status: 404 }) });
  await assertCaught(t, "okx", { lie }, "address", /HTTP 404/);
});

test("address: a proxy is named without its password", async (t) => {
  const proxy = await startMockExchange("okx", []);
  await proxy.stop();
  const { host } = new URL(proxy.urls.restUrl);
  const { env } = process;
  process.env = { HTTPS_PROXY: `http://me:secret@${host}` };
  t.after(() => Object.assign(process, { env }));
  const { said } = await examine(t, "okx", { direct: false });
  assert.ok(said("address").includes(`through the proxy ${host}`), said("address"));
  assert.doesNotMatch(said("address"), /secret/);
});

test("list: one in another format, and a symbol that is not on it", async (t) => {
  const lie = refusing(/instruments/, { code: "0", data: "moved" });
  assert.ok((await assertCaught(t, "okx", { lie }, "list", /changed its API/)).capture);
  await assertCaught(t, "okx", { typed: "okx:BTC-USTD", isSpot: true }, "list", /nearest: BTC-USDT.*mistyped/);
});

test("subscription: one that is acknowledged and stays silent, an error, and frames that cannot be read", async (t) => {
  const answering = (answer) => (exchange, market) => {
    market.publish = () => {};
    exchange.onSubscribe = (client, ...topic) => client.send(answer(exchange.dialect, ...topic));
  };
  const silent = { lie: answering((dialect, ...topic) => dialect.ack(...topic)), timings: { snapshot: 30 } };
  await assertCaught(t, "okx", silent, "subscription", /did not refuse it, but sent no book/);
  const error = { lie: answering((dialect) => dialect.error("Slow down")), timings: { snapshot: 30 } };
  await assertCaught(t, "okx", error, "subscription", /OKX says: .*Slow down/);
  const each = (second, _, exchange) => second === 9 && exchange.send("{ not json");
  await assertCaught(t, "okx", { each }, "subscription", /1 message skipped/);
});

test("sequence: a dropped update, by its number and by the checksum", async (t) => {
  const each = (second, market) => second === 9 && market.change([[100, 7]]);
  await assertCaught(t, "okx", { each }, "sequence", /1 gap: book updates were missed/);
  await assertCaught(t, "kraken", { each }, "sequence", /failed its checksum/);
});

test("book: an update that was dropped with its number, and contracts for coins", async (t) => {
  const dropping = (exchange, market) => {
    const honest = exchange.onSubscribe;
    exchange.onSubscribe = (client, channel, symbol) => {
      honest(client, channel, symbol);
      if (channel !== "book") return;
      market.change([[100, 7]]);
      market.id--;
    };
  };
  await assertCaught(
    t,
    "okx",
    { lie: dropping },
    "book",
    /bid at 100 stays 2 in the stream, and is 7 by REST.*was lost/,
  );
  const times100 = (levels) => levels.map(([price, size]) => [price, 100 * size]);
  const lie = twisting("book", ({ bids, asks }) => ({ bids: times100(bids), asks: times100(asks) }));
  await assertCaught(t, "okx", { lie }, "book", /100 times those from REST.*contracts for coins/);
});

test("bar: contracts for coins, lost trades, wrong prices and no trades at all", async (t) => {
  const inContracts = twisting("trade", ({ size }) => ({ size: 100 * size }));
  await assertCaught(
    t,
    "okx",
    { lie: inContracts },
    "bar",
    /sum to 12,000, and the venue's candle to 120.*contracts for coins/,
  );
  const unsent =
    (price, size) =>
    (second, market, { time }) =>
      second % 6 === 0 && market.pastTrade(time, price, size);
  await assertCaught(t, "okx", { each: unsent(100, 2) }, "bar", /sum to 120, and the venue's candle to 140.*are lost/);
  await assertCaught(
    t,
    "okx",
    { each: unsent(105, 0.001) },
    "bar",
    /high of 12:0\d UTC is 100.1 by its trades, and 105/,
  );
  const silent = (_, market) => Object.assign(market, { repeat() {} });
  await assertCaught(t, "okx", { lie: silent }, "bar", /no trade of .* came.*stays silent/);
});

test("sides: swapped ones fail, and the capture that is saved opens as a source", async (t) => {
  const lie = twisting("trade", ({ side }) => ({ side: side === "buy" ? "sell" : "buy" }));
  const report = await assertCaught(t, "okx", { lie }, "sides", /^sides failed 0 of \d+ takers.*sides are swapped/);
  const { events } = await readAll(report.capture);
  const trades = events.filter(({ kind }) => kind === "trade");
  assert.ok(trades.length > 60 && trades.every(({ price, side }) => (side === "buy") === (price === 100)));

  const text = venueText(report, createTheme({ depth: 1 }), Infinity) + conclusionText([report]);
  assert.match(text, /FAILED +sides +0 of.*\n +Likely cause: The sides.*\n +ok +clock/);
  assert.match(text, /doctor-okx-BTC-USDT-SWAP-\w+\.ndjson\.gz\n\nFailed: okx:BTC-USDT-SWAP\./);
});

test("sides: a real market's pass, and fail once they are swapped", needsSharedData, async () => {
  const { events } = await readAll(sharedData("ws/binance-usdm-btcusdt-2024-08-08.ndjson.gz"), {
    to: parseMoment("23:55"),
  });
  const statusOf = (sides) => {
    const witness = new Witness({ name: events[0].instrument });
    for (const event of events)
      witness.pipeline.apply(event.kind === "trade" ? { ...event, side: sides[event.side] } : event);
    return checkSides(witness).status;
  };
  assert.deepEqual([statusOf({ buy: "buy", sell: "sell" }), statusOf({ buy: "sell", sell: "buy" })], ["ok", "failed"]);
});

test("clock: a venue whose times are a minute ahead, or behind", async (t) => {
  for (const [shift, words] of [
    [MINUTE, /s before its own time.*clock is behind/],
    [-MINUTE, /s after its own time.*clock is ahead/],
  ]) {
    const lie = (exchange) => Object.assign(exchange, { now: () => exchange.time + shift });
    await assertCaught(t, "okx", { lie }, "clock", words);
  }
});

test("derivatives: silence, another market's mark, a rate in percent, a later settlement and dollars for coins", async (t) => {
  const saying = (values) => (_, market) => Object.assign(market.perp, values(market.perp));
  for (const [lie, words] of [
    [
      (_, market) => Object.assign(market, { tick() {} }),
      /no mark price, index price, funding rate, open interest came/,
    ],
    [saying(() => ({ mark: 3000 })), /mark 3,000 .* with the market at 100.05/],
    [saying(() => ({ rate: 0.01 })), /funding 1% each 8h.*in percent/],
    [saying(({ next }) => ({ next: next + 8 * HOUR })), /next funding is 7\d\d minutes away/],
    [saying(() => ({ openInterest: 5e9 })), /open interest 5,000,000,000 BTC.*other units/],
  ]) {
    await assertCaught(t, "okx", { lie }, "derivatives", words);
  }
});

test("derivatives: what a venue does not publish is no failure", async (t) => {
  const { failed, said } = await examine(t, "bitstamp", { typed: "bitstamp:btcusdt-perp" });
  assert.deepEqual(failed, []);
  assert.match(said("derivatives"), /ok .*open interest is not published; liquidations are not published/);
});

test("what a run that is cut short could not test is no pass and no failure", async (t) => {
  const lie = (exchange) => Object.assign(exchange, { now: () => Date.UTC(2024, 0, 1, 12) });
  const { report, untested, said } = await examine(t, "binance", {
    lie,
    duration: 300,
    timings: { now: () => Date.UTC(2024, 0, 1, 12) },
  });
  assert.ok(untested.includes("bar") && untested.includes("sides"));
  assert.match(said("bar"), /the run ended first/);
  assert.match(conclusionText([report]), /No check failed, and \d checks could not be made/);
});

test("an unknown venue is refused, and none means all", async () => {
  await assert.rejects(subjectsOf(["okex"]), /Did you mean "okx"/);
  assert.deepEqual(
    (await subjectsOf([])).map(({ venue }) => venue.name),
    VENUE_NAMES,
  );
});

test("the terminal's colours are named, and a locale that cannot show the glyphs", () => {
  const terminal = { color_depth: 8, is_terminal: true, term: "xterm", locale: "C" };
  assert.match(terminalText(terminal, createTheme({ depth: 1 }), 200), /colours +256.*glyphs +╭.*not UTF-8.*--ascii/s);
});
