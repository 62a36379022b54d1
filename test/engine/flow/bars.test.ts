import assert from "node:assert/strict";
import { test } from "node:test";
import { DAY, HOUR, MINUTE, SECOND, WEEK } from "../../../src/core/timeframe.ts";
import { candle, clock, delta, snapshot, status, T0, trade } from "../../support/events.ts";
import { readBars, runPipeline } from "../../support/pipelines.ts";

const barsOf = (events, timeframe = MINUTE, options = {}) => readBars(events, timeframe, options).bars;

const pick = (bars, ...keys) => bars.map((bar) => keys.map((key) => bar[key]));
const bookWithObi = (time, obi) => snapshot(time, [[99, 1 + obi]], [[101, 1 - obi]]);
const backfill = { backfill: true };

test("a bar holds its trades' candle and flow, and its book's OBI", () => {
  const [bar] = barsOf([
    bookWithObi(T0, 0.5),
    trade(T0 + 1000, 100, 2),
    bookWithObi(T0 + 2000, -0.25),
    trade(T0 + 2500, 103, 1, "sell"),
    trade(T0 + 30_000, 98, 4, null),
    bookWithObi(T0 + 40_000, 0),
    trade(T0 + MINUTE, 500),
  ]);
  assert.deepEqual(bar, {
    ...bar,
    ...{ start: T0, end: T0 + MINUTE, open: 100, high: 103, low: 98, close: 98, volume: 7 },
    ...{
      closed: true,
      partial: false,
      backfill: false,
      buyVolume: 2,
      sellVolume: 1,
      trades: 3,
      delta: 1,
      cvd: 1,
      spread: 2,
    },
    obi: { open: 0.5, high: 0.5, low: -0.25, close: 0 },
    rawObi: { open: 1, high: 1, low: -0.5, close: 0 },
    total: { open: 2, high: 2, low: 2, close: 2 },
  });
});

test("a trade at its end closes a bar, and any other event only a second later", () => {
  const closes = (event) => barsOf([trade(T0, 100), event])[0].closed;
  assert.equal(closes(trade(T0 + MINUTE - 1, 100)), false);
  assert.equal(closes(trade(T0 + MINUTE, 100)), true);
  assert.equal(closes(clock(T0 + MINUTE + 999)), false);
  assert.equal(closes(clock(T0 + MINUTE + 1000)), true);
});

test("in the second after a bar's end, a trade of that bar still counts in it, and a book update in the next", () => {
  const bars = barsOf([
    trade(T0, 100),
    bookWithObi(T0 + MINUTE + 500, 0.5),
    trade(T0 + MINUTE - 1, 105),
    clock(T0 + 2 * MINUTE),
  ]);
  assert.deepEqual(pick(bars, "close", "closed"), [
    [105, true],
    [null, false],
  ]);
  assert.deepEqual([bars[0].obi, bars[1].obi.close], [null, 0.5]);
});

test("a late trade counts in the open bar, and is counted", () => {
  const { bars, market } = readBars([trade(T0, 100), trade(T0 + MINUTE, 101), trade(T0 + 5, 90, 3)], MINUTE);
  assert.deepEqual(pick(bars, "low", "volume"), [
    [100, 1],
    [90, 4],
  ]);
  assert.equal(market.counts.lateTrades, 1);
  assert.equal(market.time, T0 + MINUTE);
});

test("a trade id seen twice counts once", () => {
  const trades = ["1", "2", "3", "2", "3", "4"].map((id) => trade(T0, 100, 1, "buy", id));
  assert.deepEqual(pick(barsOf(trades), "trades", "volume"), [[4, 4]]);
});

test("an outage makes no candles", () => {
  const bars = barsOf([
    trade(T0, 100),
    status(T0 + 5000, "lost"),
    status(T0 + 3 * MINUTE, "connected"),
    trade(T0 + 3 * MINUTE, 101),
  ]);
  assert.deepEqual(pick(bars, "start"), [[T0], [T0 + 3 * MINUTE]]);
});

test("a crossed or stale book feeds no OBI", () => {
  const { market } = runPipeline([]);
  const obis = [bookWithObi(T0, 0.5), delta(T0, [[101, 9]], []), delta(T0, [[101, 0]], []), status(T0, "gap")].map(
    (event) => {
      market.apply(event);
      return market.obi;
    },
  );
  assert.deepEqual(obis, [0.5, null, 0.5, null]);
  assert.equal(market.openSecondBars()[0].toInterval(false).obi.high, 0.5);
});

test("OBI sums the chosen depth, and is 0 for an empty book", () => {
  const obiOf = (event, obiDepth) => barsOf([event], MINUTE, { obiDepth })[0].obi.close;
  const book = snapshot(
    T0,
    [
      [99, 3],
      [98, 4],
    ],
    [[101, 1]],
  );
  assert.deepEqual([obiOf(book, 1), obiOf(book, Infinity), obiOf(snapshot(T0, [], []), 50)], [0.5, 0.75, 0]);
});

test("CVD is unknown without sides, and can restart each day", () => {
  assert.deepEqual(pick(barsOf([trade(T0, 100, 1, null)]), "delta", "cvd"), [[null, null]]);
  const trades = [trade(T0 - 1, 100, 5), trade(T0, 100, 2, "sell")];
  assert.deepEqual(pick(barsOf(trades), "cvd"), [[5], [3]]);
  assert.deepEqual(pick(barsOf(trades, MINUTE, { cvdReset: "day" }), "cvd"), [[5], [-2]]);
});

test("weeks start on Monday", () => {
  assert.deepEqual(pick(barsOf([trade(T0 - 1, 1), trade(T0 + 6 * DAY, 1)], WEEK), "start"), [[T0 - WEEK], [T0]]);
});

test("smaller candles close a bar with the one that ends where it ends, or with the first after a hole", () => {
  const minutes = (...starts) => starts.map((minute) => candle(T0 + minute * MINUTE, MINUTE, [1, 9, 1, minute + 1]));
  assert.deepEqual(pick(barsOf(minutes(0, 1, 2), 3 * MINUTE), "close", "volume", "closed"), [[3, 3, true]]);
  assert.deepEqual(pick(barsOf(minutes(0, 1, 4), 3 * MINUTE), "close", "closed"), [
    [2, true],
    [5, false],
  ]);
});

test("candles off the epoch's grid keep their own start", () => {
  const starts = [T0 + 5 * HOUR, T0 + DAY + 4 * HOUR];
  assert.deepEqual(
    pick(
      barsOf(
        starts.map((start) => candle(start, DAY, [1, 1, 1, 1])),
        DAY,
      ),
      "start",
    ).flat(),
    starts,
  );
});

test("bars that close together come longest first", () => {
  const closed = [];
  const observer = { timeframes: [SECOND, HOUR, MINUTE], onBars: (bars) => closed.push(...bars) };
  runPipeline([trade(T0 - 1, 1), trade(T0, 1)], [observer]);
  assert.deepEqual(
    closed.map(({ start, end }) => end - start),
    [HOUR, MINUTE, SECOND],
  );
});

test("a backfill from coarse to fine feeds each timeframe the candles that divide it", () => {
  const events = [candle(T0, HOUR, [1, 5, 1, 2, 60], backfill), candle(T0 + HOUR, MINUTE, [2, 3, 2, 3, 1], backfill)];
  assert.deepEqual(pick(barsOf(events, MINUTE), "start"), [[T0 + HOUR]]);
  assert.deepEqual(pick(barsOf(events, DAY), "high", "close", "volume", "backfill"), [[5, 3, 61, true]]);
});

test("the first live bar is partial, unless it starts from the venue's open candle", () => {
  const live = [status(T0 + 30_000, "connected"), trade(T0 + 31_000, 104, 2), trade(T0 + MINUTE, 100)];
  const seed = candle(T0, MINUTE, [101, 102, 99, 100, 7], { ...backfill, time: T0 + 30_000 });
  assert.deepEqual(pick(barsOf(live), "partial"), [[true], [false]]);
  assert.deepEqual(pick(barsOf([seed, ...live]), "open", "high", "volume", "partial", "backfill")[0], [
    101,
    104,
    9,
    false,
    false,
  ]);
  assert.equal(barsOf([seed, ...live], 5 * SECOND)[0].partial, true);
});

test("a candle backfilled after an outage adds only the volume that was missed, and an old one nothing", () => {
  const bars = barsOf([
    trade(T0 + 1000, 100, 2),
    status(T0 + 1500, "lost"),
    candle(T0 - MINUTE, MINUTE, [1, 1, 1, 1, 50], backfill),
    candle(T0, MINUTE, [100, 110, 95, 96, 10], { ...backfill, buyVolume: 3 }),
  ]);
  assert.deepEqual(pick(bars, "high", "close", "volume", "buyVolume", "cvd", "closed"), [[110, 96, 10, 3, -4, true]]);
});
