import assert from "node:assert/strict";
import { test } from "node:test";
import { HOUR, MINUTE, parseTimeframe } from "../../../../src/core/timeframe.ts";
import { hasCandle } from "../../../../src/engine/flow/bar.ts";
import { Pipeline } from "../../../../src/engine/pipeline.ts";
import { holeAfter } from "../../../../src/feeds/venues/backfill/hole.ts";
import { clock, status, trade } from "../../../support/events.ts";
import { MOCK_START } from "../../../support/mock-exchange.ts";
import { arrayLog } from "../../../support/timelines.ts";
import { until } from "../../../support/until.ts";
import { mockAndFeed } from "../../../support/watched-feed.ts";

const HISTORY = [{ timeframe: MINUTE, bars: 5 }];
const kindsOf = (events) => events.filter(({ kind }) => kind !== "clock").map(({ kind, status }) => status ?? kind);

/** Starts BTC with a history need, and keeps the candles back until `answer` is called. */
async function heldFeed(t, venue, options) {
  const watched = await mockAndFeed(t, venue, options);
  const { exchange, btc, feed } = watched;
  btc.pastTrade(MOCK_START - MINUTE, 90, 1);
  btc.pastTrade(MOCK_START - 1000, 91, 2);
  let answer = null;
  exchange.onRest = ({ path }) => {
    if (!/candles|klines/.test(path) || answer !== null) return undefined;
    return new Promise((resolve) => {
      answer = () => resolve(undefined);
    });
  };
  await feed.add(btc.name, HISTORY);
  await until(() => answer);
  /** Resolves once the feed has read all that was sent so far. */
  const caughtUp = async () => {
    const before = feed.skipped.total;
    exchange.send("garbage");
    await until(() => feed.skipped.total > before);
  };
  return { ...watched, answer, caughtUp };
}

test("live events go on at once, and the candles follow, the open one less the live trades that it counts", async (t) => {
  const { btc, feed, events, of, answer, inStep, markets } = await heldFeed(t, "binance");
  await until(() => of("book").length > 0);
  btc.trade(92, 4, "buy", MOCK_START + 5000);
  btc.trade(92, 8, "sell", MOCK_START + 6000);
  btc.trade(93, 16, "buy", MOCK_START + MINUTE);
  await until(() => of("trade").length === 3);
  const { state, detail } = feed.health(btc.name);
  assert.deepEqual([state, detail, markets.get(btc.name).lastPrice], ["live", "fetching past candles", 93]);
  answer();
  const market = await inStep(btc);
  assert.deepEqual(kindsOf(events), ["connected", "book", "trade", "trade", "trade", "candle", "candle"]);
  assert.deepEqual([market.lastPrice, market.cvd, feed.health(btc.name).detail], [93, 15, ""]);
  const cut = of("status")[0].time;
  assert.deepEqual(
    of("candle").map(({ time, volume, buyVolume, backfill }) => [time, volume, buyVolume, backfill]),
    [
      [MOCK_START - 30_000, 1, 1, true],
      [cut, 2, 2, true],
    ],
  );
});

test("the old trade that OKX repeats on subscribing counts once, in its own bar", async (t) => {
  const { exchange, btc, start, markets, of } = await mockAndFeed(t, "okx", { timings: { tick: 1000 } });
  btc.pastTrade(MOCK_START - 3 * MINUTE, 90, 1);
  const latest = btc.pastTrade(MOCK_START - 3 * MINUTE + 1000, 91, 2);
  const greet = exchange.onSubscribe;
  exchange.onSubscribe = (client, channel, symbol) =>
    channel === "book" ? greet(client, channel, symbol) : btc.repeat(latest);
  await start(btc, HISTORY);
  assert.deepEqual(
    [...of("candle"), ...of("trade")].map(({ volume, size }) => volume ?? size),
    [1, 2],
  );
  assert.equal(markets.get(btc.name).counts.lateTrades, 0);
});

test("a backfill that takes too long is a warning, and bars close without it", async (t) => {
  let ahead = 0;
  const { btc, inStep, warnings, events } = await heldFeed(t, "okx", {
    timings: { elapsed: () => performance.now() + ahead, backfill: 100_000 },
  });
  ahead = 101_000;
  await inStep(btc);
  assert.deepEqual(kindsOf(events), ["connected", "book"]);
  assert.deepEqual(warnings, [
    "okx:BTC-USDT: the backfill failed (it took too long), so it goes on with no past candles.",
  ]);
});

test("trades do not wait for a snapshot that comes by REST", async (t) => {
  const { exchange, btc, start, events, of } = await mockAndFeed(t, "binance");
  exchange.onRest = async ({ path }) => {
    if (!path.endsWith("/depth")) return;
    btc.trade(100, 1);
    await until(() => of("trade").length > 0);
  };
  await start(btc);
  assert.deepEqual(kindsOf(events), ["connected", "trade", "book"]);
});

test("a page that fails for a passing cause is asked for again", async (t) => {
  const { exchange, btc, start, of, warnings } = await mockAndFeed(t, "okx");
  btc.pastTrade(MOCK_START - MINUTE, 90, 1);
  const statuses = [503, 429, 429, 429, 502];
  exchange.onRest = ({ path }) =>
    /candles/.test(path) && statuses.length > 0 ? { status: statuses.shift() } : undefined;
  await start(btc, HISTORY);
  assert.deepEqual([statuses, of("candle").length, warnings], [[], 1, []]);
});

test("candles that never come are given up on, with the cause", async (t) => {
  const { exchange, btc, start, warnings } = await mockAndFeed(t, "okx");
  exchange.onRest = ({ path }) => (/candles/.test(path) ? { status: 503 } : undefined);
  await start(btc, HISTORY);
  assert.match(warnings.join(), /the backfill failed \(HTTP 503\)/);
});

test("stopping leaves an unfinished backfill for the next run", async (t) => {
  const { btc, feed, events, caughtUp } = await heldFeed(t, "okx");
  btc.trade(100, 1);
  await caughtUp();
  await feed.stop();
  assert.deepEqual(kindsOf(events), ["connected", "book", "trade"]);
  assert.deepEqual(holeAfter(arrayLog(events)), { from: MOCK_START, isAtStart: true });
});

test("a hole starts where bars last closed, however many runs have awaited it since", () => {
  const awaiting = (time) => ({ ...clock(time), awaitsBackfill: true });
  const first = [awaiting(10), trade(11, 1), clock(20), trade(22, 1), trade(21, 1), status(21, "lost")];
  const second = [awaiting(50), trade(51, 1), awaiting(52), trade(53, 1), status(53, "lost")];
  assert.equal(holeAfter(arrayLog([])), null);
  for (const events of [first, [...first, ...second]]) {
    assert.deepEqual(holeAfter(arrayLog(events)), { from: 22, isAtStart: false });
  }
});

test("after a connection that is lost during the backfill, the next one's fills both holes", async (t) => {
  const { exchange, btc, events, of, statuses, inStep } = await heldFeed(t, "okx");
  btc.trade(92, 4);
  await until(() => of("trade").length === 1);
  btc.pastTrade(MOCK_START + 3 * MINUTE, 93, 8);
  exchange.time += 4 * MINUTE;
  exchange.drop();
  await until(() => statuses().length === 3);
  await inStep(btc);
  assert.deepEqual(kindsOf(events).slice(0, 6), ["connected", "book", "trade", "lost", "connected", "book"]);
  const volumes = [];
  const pipeline = new Pipeline({ name: btc.name });
  pipeline.observe({ timeframes: [MINUTE], onBars: ([bar]) => hasCandle(bar) && volumes.push(bar.volume) });
  assert.ok(events.every((event) => pipeline.apply(event)));
  assert.deepEqual(volumes, [1, 6, 8]);
});

test("twenty markets' backfills all finish inside Hyperliquid's weight", async (t) => {
  const paceFactor = 0.02;
  const { exchange, start, of, warnings } = await mockAndFeed(t, "hyperliquid", { timings: { paceFactor } });
  while (exchange.markets.length < 20) exchange.list(`COIN${exchange.markets.length}`);
  for (const market of exchange.markets) market.pastTrade(MOCK_START - 200 * HOUR, 90, 1);
  const needs = [MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR].map((timeframe) => ({ timeframe, bars: 250 }));
  await Promise.all(exchange.markets.map((market) => start(market, needs)));
  assert.deepEqual([of("candle").length, warnings], [20, []]);

  const weightOf = ({ body: { req } }) =>
    20 + (req ? Math.floor((req.endTime - req.startTime) / parseTimeframe(req.interval) / 60) : 0);
  const weightFrom = (from) =>
    exchange.requests
      .filter(({ at }) => at >= from && at < from + (MINUTE * paceFactor) / 2)
      .reduce((sum, request) => sum + weightOf(request), 0);
  // Half a period, since a busy machine delays requests. The queue's own test has the exact times.
  assert.ok(exchange.requests.length > 80 && exchange.requests.every(({ at }) => weightFrom(at) <= 1200));
});

test("flat candles of idle minutes are left out, and a history that is too short is named", async (t) => {
  const { btc, start, of, warnings } = await mockAndFeed(t, "kraken");
  btc.pastTrade(MOCK_START - 2 * MINUTE, 90, 1);
  btc.pastTrade(MOCK_START - MINUTE, 90, 0);
  await start(btc, [{ timeframe: MINUTE, bars: 1000 }]);
  assert.deepEqual(
    of("candle").map(({ volume }) => volume),
    [1],
  );
  assert.match(warnings[0], /only the newest 720 candles of 1m/);
});
