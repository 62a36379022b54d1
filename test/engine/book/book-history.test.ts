import assert from "node:assert/strict";
import { test } from "node:test";
import { LimitOrderBook } from "../../../src/engine/book/limit-order-book.ts";
import { assertNear } from "../../support/near.ts";

/** One update every 20 s, with the spread growing by 2 each time. */
function historyOf(mids, bufferSize = 100) {
  const book = new LimitOrderBook({ bufferSize });
  mids.forEach((mid, i) => {
    book.applySnapshot([[mid - 1 - i, 1]], [[mid + 1 + i, 2]], i * 20_000);
  });
  return book.history;
}

test("the ring keeps the latest updates, and none without a buffer", () => {
  const history = historyOf([100, 101, 102, 103, 104], 3);
  assert.deepEqual(history.mids(), [102, 103, 104]);
  assert.deepEqual(history.entries()[0], { time: 40_000, mid: 102, bids: [[99, 1]], asks: [[105, 2]] });
  history.clear();
  assert.equal(history.length(), 0);
  assert.equal(historyOf([100], 0).length(), 0);
});

test("a sample is the last n entries, or those within tau of a time", () => {
  const history = historyOf([100, 101, 102, 103, 104]);
  assert.deepEqual(history.mids({ n: 2 }), [103, 104]);
  assert.deepEqual(history.mids({ n: 0 }), []);
  assert.deepEqual(history.mids({ tau: 20_000 }), [103, 104]);
  assert.deepEqual(history.mids({ tau: 30_000, T: 50_000 }), [101, 102]);
  assert.deepEqual([history.bids({ n: 1 }), history.asks({ n: 1 })], [[[[99, 1]]], [[[109, 2]]]]);
});

test("buckets hold the mid's range, the mean spread and the count", () => {
  assert.deepEqual(historyOf([100, 104, 102, 99]).buckets(), [
    { start: 0, open: 100, high: 104, low: 100, close: 102, meanSpread: 4, count: 3 },
    { start: 60_000, open: 99, high: 99, low: 99, close: 99, meanSpread: 8, count: 1 },
  ]);
});

test("volatility is the sample deviation of the mid's moves, without the zero ones", () => {
  // The moves are 1, 3 and −1: mean 1, squares 8.
  const history = historyOf([100, 101, 101, 104, 103]);
  assertNear(history.volatility(), 2);
  assertNear(history.volatility({ relative: true }), 2 / 103);
  // A span of 3 weighs them ¼, ½ and 1: mean 3/7, weighted squares 38/7, and 7/4 − (21/16)/(7/4) = 1 degree of freedom.
  assertNear(history.volatility({ exponential: true }), Math.sqrt(38 / 7));
  assert.equal(history.volatility({ n: 2 }), null);
});
