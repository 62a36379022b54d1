import assert from "node:assert/strict";
import { test } from "node:test";
import { sum } from "../../../src/core/sum.ts";
import { HOUR, MINUTE } from "../../../src/core/timeframe.ts";
import { parseStrategy } from "../../../src/engine/strategies/catalogue.ts";
import { Trader } from "../../../src/engine/trader.ts";
import { plotOf } from "../../../src/feeds/simulator/fair-price.ts";
import { listingAt } from "../../../src/feeds/simulator/listings.ts";
import { openMarket } from "../../../src/feeds/simulator/market-past.ts";
import { RandomWalk } from "../../../src/feeds/simulator/random-walk.ts";
import { T0 } from "../../support/events.ts";
import { readBars, runPipeline } from "../../support/pipelines.ts";

const pastOf = (index, now = T0) => {
  const listing = listingAt(index);
  return openMarket({ listing, instrument: "TEST", now, ...plotOf(listing, 1, T0) }).past;
};
const [spot, perpetual] = [pastOf(0), pastOf(1)];
const only = (kind, events) => events.filter((event) => event.kind === kind);

test("the walk is the same in whatever order it is read, and a minute's move has a variance of about 1", () => {
  const times = Array.from({ length: 20_000 }, (_, index) => index * 7 * MINUTE + 1234);
  const [forwards, backwards] = [new RandomWalk(3), new RandomWalk(3)];
  const values = times.map((time) => forwards.seek(time).value);
  assert.deepEqual(
    times
      .toReversed()
      .map((time) => backwards.seek(time).value)
      .reverse(),
    values,
  );
  const variance = sum(values.slice(1).map((value, index) => (value - values[index]) ** 2)) / times.length / 7;
  assert.ok(variance > 0.6 && variance < 1.6, `it is ${variance}`);
});

test("the demo has dust, sweeps of hundreds of fills, a deep book, and walls of a hundred times the usual level", () => {
  const trades = only("trade", spot);
  assert.ok(trades.filter(({ price, size }) => price * size < 20).length > 0.1 * trades.length);
  const fills = new Map();
  for (const { time, side } of trades) fills.set(time + side, (fills.get(time + side) ?? 0) + 1);
  assert.ok(Math.max(...fills.values()) > 200);

  const sizesOf = ({ asks }) => asks.filter((_, at) => at % 2 === 1);
  const [snapshot, ...updates] = only("book", spot);
  const usual = sizesOf(snapshot).sort();
  assert.ok(usual.length > 900);
  assert.ok(updates.some((update) => Math.max(...sizesOf(update)) > 100 * usual[usual.length >> 1]));
});

test("the perpetual keeps within a few bp of its spot, even if it was opened later", () => {
  const closes = new Map(readBars(spot, MINUTE).closed.map(({ start, close }) => [start, close]));
  const shared = readBars(pastOf(1, T0 + 20 * MINUTE), MINUTE).closed.filter(({ start }) => closes.has(start));
  const apart = shared.slice(-400).map(({ start, close }) => Math.abs(close / closes.get(start) - 1));
  assert.equal(apart.length, 400);
  apart.sort((a, b) => a - b);
  // A large order or a wall parts them for a moment.
  assert.ok(apart[200] < 0.0004 && apart.at(-1) < 0.003, `they were ${apart[200]} to ${apart.at(-1)} apart`);
});

test("in the cascade longs are liquidated, and the price and the open interest fall", () => {
  const during = (kind) => only(kind, perpetual).filter(({ time }) => Math.abs(time - T0 + 12.7 * MINUTE) < MINUTE / 2);
  const tickers = during("ticker");
  const liquidations = during("liquidation").filter(({ side }) => side === "sell");
  assert.ok(liquidations.length > Math.max(40, 0.9 * during("liquidation").length));
  const liquidated = sum(liquidations.map(({ size }) => size));
  assert.ok(liquidated > 150);
  assert.ok(tickers[0].openInterest - tickers.at(-1).openInterest > 0.8 * liquidated);
  assert.ok(tickers.at(-1).markPrice < 0.996 * tickers[0].markPrice);
});

test("the default strategies signal in the last hour, but in under a quarter of its bars", () => {
  const times = new Set();
  const strategies = ["bbrs", "meta-trend", "orderflow"].map((name) => parseStrategy(name));
  runPipeline(spot, [new Trader({ strategies }, { signal: ({ time }) => time > T0 - HOUR && times.add(time) })]);
  assert.ok(times.size > 2 && times.size < 15, `there are ${times.size}`);
});
