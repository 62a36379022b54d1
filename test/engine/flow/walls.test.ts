import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { MINUTE } from "../../../src/core/timeframe.ts";
import { byWallStart } from "../../../src/engine/flow/walls.ts";
import { clock, delta, looseDelta, snapshot, status, T0, trade } from "../../support/events.ts";
import { runPipeline } from "../../support/pipelines.ts";

const ladder = (best, step, count, size = 1) => Array.from({ length: count }, (_, rank) => [best + step * rank, size]);
const book = (levels = 20) => snapshot(T0, ladder(9999, -1, levels), ladder(10_001, 1, levels));

function run(events, options = { wallSize: 10 }) {
  const ended = [];
  const observer = { onEvent: (_, __, { market }) => ended.push(...market.walls.ended) };
  const { walls } = runPipeline(events, [observer], options).market;
  return { walls, ended, all: [...ended, ...walls.open].sort(byWallStart) };
}

const outcomes = (events) => run(events).all.map(({ outcome }) => outcome);
const bid = (offset, price, size) => delta(T0 + offset, [[price, size]], []);

test("a wall starts at the wall size, keeps its peak, and ends under half the wall size", () => {
  const { all } = run([
    book(),
    bid(1, 9995, 9.9),
    bid(2, 9995, 10),
    bid(3, 9995, 30),
    bid(4, 9995, 5),
    bid(5, 9995, 4.9),
  ]);
  assert.deepEqual(all, [
    { time: T0 + 2, end: T0 + 5, side: "bid", price: 9995, peakSize: 30, traded: 0, outcome: "pulled", leastSize: 10 },
  ]);
});

test("it was eaten if takers traded half its peak against it, up to 250 ms after it went", () => {
  const withTrades = (...trades) =>
    outcomes([book(), bid(10, 9999, 20), trade(T0 + 20, 9999, 4, "sell"), bid(100, 9999, 0), ...trades]);
  assert.deepEqual(withTrades(trade(T0 + 350, 9999, 6, "sell")), ["eaten"]);
  assert.deepEqual(withTrades(clock(T0 + 900), trade(T0 + 350, 9999, 6, "sell")), ["eaten"]);
  for (const other of [
    [351, 9999, 6, "sell"],
    [200, 9999, 5.9, "sell"],
    [200, 9999, 6, "buy"],
    [200, 9998, 6, "sell"],
  ]) {
    assert.deepEqual(withTrades(trade(T0 + other[0], ...other.slice(1))), ["pulled"], String(other));
  }
});

test("trades that arrive ahead of the update that starts a wall count, and earlier ones do not", () => {
  const { all } = run([book(), trade(T0 + 9, 9999, 1, "sell"), trade(T0 + 12, 9999, 2, "sell"), bid(10, 9999, 20)]);
  assert.deepEqual(
    all.map(({ traded }) => traded),
    [2],
  );
});

test("its outcome is announced once, when no trade can change it", () => {
  const events = [book(), bid(1, 9995, 20), bid(100, 9995, 0), trade(T0 + 350, 10_001)];
  assert.equal(run(events).ended.length, 0);
  assert.equal(run([...events, trade(T0 + 351, 10_001), clock(T0 + 5000)]).ended.length, 1);
});

test("a wall thousands of levels down is followed like any other, even as the very last level", () => {
  const events = [book(5000), bid(1, 6000, 500), bid(1, 100, 500)];
  assert.deepEqual(outcomes(events), ["resting", "resting"]);
  assert.deepEqual(outcomes([...events, bid(2, 6000, 1), bid(3, 100, 0)]), ["pulled", "pulled"]);
});

test("it is unknown if the book is lost, or if it is pushed out of the feed's depth", () => {
  const start = [book(5), bid(1, 9995, 20)];
  assert.deepEqual(outcomes([...start, status(T0 + 2, "gap"), bid(3, 9996, 50)]), ["unknown"]);
  assert.deepEqual(
    outcomes([
      ...start,
      delta(
        T0 + 2,
        [
          [10_000, 1],
          [9995, 0],
        ],
        [],
      ),
    ]),
    ["unknown"],
  );
  assert.deepEqual(outcomes([...start, snapshot(T0 + 2, ladder(10_000, -1, 5), ladder(10_001, 1, 5))]), ["unknown"]);
});

test("it stands through snapshots, and ends when a file's newer level crosses it", () => {
  assert.deepEqual(outcomes([1, 2].map((at) => snapshot(T0 + at, [[99, 20]], [[101, 1]]))), ["resting"]);
  assert.deepEqual(
    outcomes([
      looseDelta(
        T0,
        [
          [99, 20],
          [90, 1],
        ],
        [],
      ),
      looseDelta(T0 + 1, [], [[98, 1]]),
    ]),
    ["pulled"],
  );
});

test("the default size follows the book, is not set by a wall, and rises where large quotes flicker", () => {
  const sizeAfter = (...events) => run([book(300), ...events], {}).walls.size;
  assert.equal(sizeAfter(), 50);
  assert.equal(sizeAfter(bid(1, 9990, 90_000), bid(MINUTE, 9999, 1)), 50);
  assert.equal(sizeAfter(snapshot(T0 + MINUTE, ladder(9999, -1, 300, 10), ladder(10_001, 1, 300, 10))), 500);
  const flicker = Array.from({ length: 60 }, (_, nth) => bid(nth + 1, 9990, nth % 2 === 0 ? 60 : 1));
  const { walls, all } = run([book(300), ...flicker], {});
  assert.deepEqual([walls.size, all.length], [100, 11]);
});

test("walls equal those found by looking at every level after every update", () => {
  const level = fc.tuple(fc.integer({ min: 9985, max: 9999 }), fc.constantFrom(0, 1, 4, 5, 9, 10, 25));
  const property = fc.property(
    fc.array(fc.array(level, { maxLength: 6 }), { maxLength: 80, size: "max" }),
    (updates) => {
      const [sizes, standing, right] = [new Map(), new Map(), []];
      for (const [nth, levels] of updates.entries()) {
        for (const [price, size] of levels) sizes.set(price, size);
        for (const [price, size] of sizes) {
          const wall = standing.get(price);
          if (wall && size < 5) {
            wall.end = T0 + nth;
            standing.delete(price);
          } else if (wall) wall.peakSize = Math.max(wall.peakSize, size);
          else if (size >= 10) {
            right.push({ time: T0 + nth, end: null, side: "bid", price, peakSize: size });
            standing.set(price, right.at(-1));
          }
        }
      }
      const { all } = run([book(), ...updates.map((levels, nth) => delta(T0 + nth, levels, []))]);
      assert.deepEqual(
        all.map(({ traded, outcome, leastSize, ...wall }) => wall),
        right.sort(byWallStart),
      );
    },
  );
  fc.assert(property, { seed: 6, numRuns: 60 });
});
