import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { seededRandom } from "../../../src/core/random.ts";
import { HOUR, MINUTE, SECOND } from "../../../src/core/timeframe.ts";
import { LogMerger } from "../../../src/engine/merge/log-merger.ts";
import { mergedInstrument, mergedName, pairOf } from "../../../src/engine/merge/merged-instrument.ts";
import { allKnownAt } from "../../history/all-known.ts";
import { candle, clock, delta, liquidation, snapshot, status, T0, ticker, trade } from "../../support/events.ts";
import { assertNear } from "../../support/near.ts";
import { arrayLog, cursorAt, timelineOf } from "../../support/timelines.ts";

const [A, B, C] = ["okx:BTC-USDT", "bybit:BTCUSDT", "kraken:XBT/USD"];

function mergerOf(logs, facts = {}) {
  const members = Object.entries(logs).map(([name, events]) => {
    const chunkAt = (first) => ({ first, events: [{ ...events[first], instrument: name }] });
    return { instrument: { name, ...facts }, log: Object.assign(arrayLog(events), { chunkAt }) };
  });
  const instrument = mergedInstrument(members.map((member) => member.instrument));
  const events = [];
  return { instrument, events, merger: new LogMerger(instrument, members, (event) => events.push(event)) };
}

function merged(logs, facts) {
  const { instrument, events, merger } = mergerOf(logs, facts);
  merger.end();
  return { events, instrument, timeline: timelineOf(events, { instrument }) };
}

/** On a grid of prices that members share, with outages, gaps, snapshots, late trades and repeated ones. */
function untidyMember(seed, centre) {
  const random = seededRandom(seed);
  const whole = (below) => Math.floor(random() * below);
  const levels = (sign) =>
    [1, 2, 3, 4, 5].filter(() => random() < 0.5).map((away) => [centre + sign * away, whole(4) / 10]);
  const book = (time) => snapshot(time, [...levels(-1), [centre - 6, 1]], [...levels(1), [centre + 6, 1]]);
  const events = [];
  for (let time = T0 + whole(3000); time < T0 + 3 * MINUTE; time += whole(200)) {
    const chance = random();
    if (events.length === 0 || chance < 0.03) events.push(book(time));
    else if (chance < 0.04) events.push(status(time, random() < 0.5 ? "gap" : "lost"));
    else if (chance < 0.6) events.push(delta(time, levels(-1), levels(1)));
    else {
      const fill = trade(
        time - (chance > 0.97 ? 1500 : 0),
        centre + whole(3) - 1,
        whole(50) / 8,
        random() < 0.5 ? "buy" : "sell",
        `${events.length}`,
      );
      events.push(...(chance < 0.62 ? [fill, fill] : [fill]));
    }
  }
  return events;
}

const untidy = { [A]: untidyMember(1, 100), [B]: untidyMember(2, 101), [C]: untidyMember(3, 104) };
const whole = merged(untidy);
const moment = fc.integer({ min: T0 + 3 * SECOND, max: T0 + 3 * MINUTE });

test("at any time, the book and CVD are the sums of the members' own, and stale ones are named", () => {
  const members = Object.entries(untidy).map(([name, events]) => ({ name, timeline: timelineOf(events) }));
  let leftOut = 0;
  const property = fc.property(moment, (time) => {
    const alone = members.map(({ name, timeline }) => ({ name, market: cursorAt(timeline, time).market }));
    const trusted = alone.filter(({ market }) => market.book.status === "ok");
    const { market } = cursorAt(whole.timeline, time);
    assertNear(
      market.cvd,
      alone.reduce((sum, member) => sum + member.market.cvd, 0),
    );
    assert.deepEqual(
      market.leftOut,
      alone.filter((member) => !trusted.includes(member)).map(({ name }) => name),
    );
    leftOut += market.leftOut.length;
    assert.equal(market.book.status, trusted.length > 0 ? "ok" : "stale");
    for (const side of trusted.length > 0 ? ["bids", "asks"] : []) {
      const tenths = {};
      for (const member of trusted)
        for (const [price, size] of member.market.book.levels[side].top())
          tenths[price] = (tenths[price] ?? 0) + Math.round(10 * size);
      assert.deepEqual(
        Object.fromEntries(market.book.levels[side].top()),
        Object.fromEntries(Object.entries(tenths).map(([price, size]) => [price, size / 10])),
      );
    }
  });
  fc.assert(property, { seed: 14, numRuns: 150 });
  assert.ok(leftOut > 20);
});

test("a rewound merged market knows what a plain run up to there knows", () => {
  const property = fc.property(moment, (time) => {
    const cursor = cursorAt(whole.timeline, time);
    const plain = timelineOf(whole.events.slice(0, cursor.position), { instrument: whole.instrument });
    assert.deepEqual(allKnownAt(cursor, 5 * SECOND), allKnownAt(cursorAt(plain), 5 * SECOND));
  });
  fc.assert(property, { seed: 15, numRuns: 8 });
});

test("a book that is crossed between venues is trusted, and has no mid", () => {
  const { timeline } = merged({
    [A]: [snapshot(T0, [[100, 3]], [[101, 1]])],
    [B]: [snapshot(T0, [[110, 3]], [[111, 1]])],
  });
  const { book, obi } = timeline.market;
  assert.deepEqual(
    [book.status, book.levels.bestBid, book.levels.bestAsk, book.levels.mid, obi],
    ["ok", 110, 101, null, 0.5],
  );
});

test("candles follow the price weighted by volume, so a basis draws no wicks, and trades keep their own", () => {
  const seconds = Array.from({ length: 120 }, (_, second) => T0 + second * SECOND);
  const { timeline, events } = merged({
    [A]: seconds.map((time) => trade(time, 100, 3)),
    [B]: seconds.map((time) => trade(time, 120, 1)),
  });
  const { bar } = cursorAt(timeline).columns(MINUTE, 1)[0];
  assert.ok(bar.low > 104.9 && bar.high <= 105, `${bar.low} to ${bar.high}`);
  assert.deepEqual([bar.close, bar.volume], [105, 240]);
  assert.deepEqual(
    events
      .filter(({ kind }) => kind === "trade")
      .slice(-2)
      .map(({ member, price }) => [member, price]),
    [
      [A, 100],
      [B, 120],
    ],
  );
});

test("a different trade with a used id counts, as it does on its member alone", () => {
  const [first, other] = [trade(T0, 100, 1, "buy", "7"), trade(T0 + SECOND, 101, 2, "buy", "7")];
  const { timeline } = merged({ [A]: [first, first, other], [B]: [trade(T0, 100, 4)] });
  assert.equal(timeline.market.cvd, 7);
});

test("a member whose data has ended is left out ten seconds later", () => {
  const busy = Array.from({ length: 15 }, (_, second) => snapshot(T0 + second * SECOND, [[100, 1]], [[101, 1]]));
  const { timeline } = merged({ [A]: busy, [B]: [snapshot(T0, [[100, 2]], [[101, 2]])] });
  const at = (seconds) => cursorAt(timeline, T0 + seconds * SECOND).market;
  assert.deepEqual([at(10).book.levels.bestBidSize, at(10).leftOut], [3, []]);
  assert.deepEqual([at(11).book.levels.bestBidSize, at(11).leftOut], [1, [B]]);
});

test("open interest is summed once every perpetual has told it, and liquidations keep their venue", () => {
  const { events } = merged(
    {
      [A]: [ticker(T0, { openInterest: 10, markPrice: 100 }), ticker(T0 + 2000, { openInterest: 12 })],
      [B]: [ticker(T0 + 1000, { openInterest: 5 }), liquidation(T0 + 1500, 99, 2, "sell")],
    },
    { perpetual: { liquidations: "all" } },
  );
  const ofKind = (wanted) => events.filter(({ kind }) => kind === wanted);
  assert.deepEqual(
    ofKind("ticker").map(({ openInterest, markPrice }) => [openInterest, markPrice]),
    [
      [15, null],
      [17, null],
    ],
  );
  assert.deepEqual(
    ofKind("liquidation").map(({ member, size }) => [member, size]),
    [[B, 2]],
  );
});

test("files of candles are merged by volume, on the longer timeframe", () => {
  const minutes = [0, 1, 2, 3, 4, 5].map((n) =>
    candle(T0 + n * MINUTE, MINUTE, [100 + n, 110 + n, 90 + n, 101 + n, 6]),
  );
  const contents = (candles) => ({ book: false, trades: false, candles });
  const members = [
    {
      instrument: { name: A, contents: contents(MINUTE) },
      log: arrayLog(minutes.map((each) => ({ ...each, instrument: A }))),
    },
    {
      instrument: { name: B, contents: contents(5 * MINUTE) },
      log: arrayLog([{ ...candle(T0, 5 * MINUTE, [200, 214, 190, 205, 10]), instrument: B }]),
    },
  ];
  const events = [];
  new LogMerger(mergedInstrument(members.map(({ instrument }) => instrument)), members, (event) =>
    events.push(event),
  ).end();
  assert.deepEqual(
    events.map(({ start, timeframe, open, high, low, close, volume }) => [
      start - T0,
      timeframe,
      open,
      high,
      low,
      close,
      volume,
    ]),
    [
      [0, 5 * MINUTE, 125, 139, 115, 130, 40],
      [5 * MINUTE, 5 * MINUTE, 105, 115, 95, 106, 6],
    ],
  );
});

test("backfills that arrive at different times become one past, whose CVD is the sum", () => {
  const feed = (start, arrival, price, buyVolume) => [
    { ...clock(T0 + start), awaitsBackfill: true },
    status(T0 + start, "connected"),
    snapshot(T0 + start, [[price - 1, 1]], [[price + 1, 1]]),
    trade(T0 + start, price, 1),
    { ...clock(T0 + arrival), awaitsBackfill: true },
    candle(T0 - HOUR, HOUR, [price, price, price, price, 10], { backfill: true, buyVolume }),
    clock(T0 + arrival),
    clock(T0 + 20 * SECOND),
  ];
  const { timeline } = merged({ [A]: feed(0, 200, 100, 8), [B]: feed(900, 4000, 110, null) });
  const { bar } = cursorAt(timeline).columns(HOUR, 2)[0];
  assert.deepEqual([bar.start, bar.close, bar.volume, bar.backfill], [T0 - HOUR, 105, 20, true]);
  assert.deepEqual([timeline.market.cvd, timeline.market.awaitsBackfill], [8 - 2 + 1 + 1, false]);
});

test("in logs that grow, an event waits for the other members until it is due", () => {
  const logs = { [A]: [trade(T0 + 50, 100)], [B]: [] };
  const { events, merger } = mergerOf(logs);
  const prices = () => events.flatMap(({ price }) => price ?? []);
  merger.read(Infinity, [0, 0]);
  assert.deepEqual(prices(), []);
  logs[B].push(trade(T0, 200));
  merger.read(Infinity, [0, 0]);
  assert.deepEqual(prices(), [200]);
  merger.read(Infinity, [1, 0]);
  assert.deepEqual(prices(), [200, 100]);
});

test("a pair is read from the ways that venues and files spell it", () => {
  const spellings = {
    "okx:BTC-USDT-SWAP": "BTC USDT",
    "kraken:XBT/EUR": "BTC EUR",
    "binance:BTCFDUSD": "BTC FDUSD",
    "binance-us:BNBUSD": "BNB USD",
    "bybit:DOTUSD": "DOT USD",
    "binance-coinm:ETHUSD_PERP": "ETH USD",
    "hyperliquid:BTC": "BTC USD",
    "deribit:ETH-PERPETUAL": "ETH USD",
    binance_ethbtc_trades: "ETH BTC",
    prices: null,
  };
  for (const [name, pair] of Object.entries(spellings)) {
    const found = pairOf({ name });
    assert.equal(found && `${found.base} ${found.quote}`, pair, name);
  }
});

test("dollars count as one quote asset, and other mixtures are refused with the reason", () => {
  const { base, quote, members } = mergedInstrument([{ name: A }, { name: C }]);
  assert.deepEqual([base, quote, members], ["BTC", "USD", { names: [A, C], quotes: ["USDT", "USD"] }]);
  const refusals = [
    [[], /two markets or more, and there is only okx:BTC-USDT/],
    [[{ name: "okx:ETH-USDT" }], /okx:BTC-USDT is BTC, and okx:ETH-USDT is ETH/],
    [[{ name: "kraken:BTC/EUR" }], /priced in USDT, and kraken:BTC\/EUR in EUR/],
    [[{ name: "prices" }], /nothing says which pair prices is/],
    [[{ name: B, simulated: true }], /simulated/],
    [[{ name: B, contents: { book: false, trades: false, candles: MINUTE } }], /candles in place of trades/],
    [[whole.instrument], /merged already/],
  ];
  for (const [others, reason] of refusals) assert.throws(() => mergedInstrument([{ name: A }, ...others]), reason);
});

test("a second coin's merge gets a name of its own", () => {
  const known = () => whole.instrument;
  assert.equal(mergedName([{ name: A }, { name: B }], known), "merged");
  assert.equal(mergedName([{ name: "okx:ETH-USDT" }, { name: "bybit:ETHUSDT" }], known), "merged-ETH");
});
