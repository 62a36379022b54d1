import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { LimitOrderBook } from "../../../src/engine/book/limit-order-book.ts";
import { assertNear } from "../../support/near.ts";

/** "99×2 98×3" as [price, size] pairs. */
const levels = (text) =>
  text
    .split(" ")
    .filter(Boolean)
    .map((level) => level.split("×").map(Number));

function bookOf(bids, asks, options = {}) {
  const book = new LimitOrderBook(options);
  book.applySnapshot(levels(bids), levels(asks), 1);
  return book;
}

test("unsorted levels read from the best price, and the later of two at one price wins", () => {
  const book = bookOf("98×3 99×2 97×1 98×4", "102×5 101×1");
  assert.deepEqual(book.toObject(), { time: 1, bids: levels("99×2 98×4 97×1"), asks: levels("101×1 102×5") });
  assert.deepEqual(book.toTuple(), [1, levels("99×2 98×4 97×1"), levels("101×1 102×5")]);
});

test("a delta sets and removes levels, and skips and counts impossible ones", () => {
  const book = bookOf("99×2 98×3", "101×1");
  book.applyDelta(levels("99×0 50×0 98×-1 97×NaN 96×Infinity 95×7"), levels("101×9 NaN×1"), 2);
  assert.deepEqual(book.toTuple(), [2, levels("98×3 95×7"), levels("101×9")]);
  assert.equal(book.skippedLevels, 4);
});

test("the top of the book gives mid, spread and microprice", () => {
  const book = bookOf("99×3", "101×1");
  assert.deepEqual([book.bestBid, book.bestBidSize, book.bestAsk, book.bestAskSize], [99, 3, 101, 1]);
  assert.deepEqual([book.mid, book.spread, book.relativeSpread], [100, 2, 0.02]);
  assert.equal(book.microprice, (99 * 1 + 101 * 3) / 4);
});

test("a book with an empty side answers null, never 0 or NaN", () => {
  const book = bookOf("99×3", "");
  const answers = [book.bestAsk, book.bestAskSize, book.mid, book.spread, book.relativeSpread, book.microprice];
  for (const answer of [...answers, book.vamp(10), book.impactSpread(10), book.worstPrice("ask", 1)])
    assert.equal(answer, null);
});

test("walking a side gives cumulative size, impact prices, VAMP and the worst price", () => {
  const book = bookOf("100×1 90×2 80×5", "110×1 120×2");
  assert.deepEqual(book.cumulative("bid", 90), { size: 3, notional: 280 });
  assert.deepEqual(book.cumulative("ask", 119), { size: 1, notional: 110 });
  assert.deepEqual(book.cumulative("ask", 100), { size: 0, notional: 0 });
  const [bid, ask] = [190 / (1 + 90 / 90), 190 / (1 + 80 / 120)];
  assertNear(book.impactPrice("bid", 190), bid);
  assertNear(book.impactSpread(190), ask - bid);
  assertNear(book.relativeImpactSpread(190), (ask - bid) / 105);
  assertNear(book.vamp(190), (bid + ask) / 2);
  assertNear(book.vamp(190, 110), (bid + 110) / 2);
  assertNear(book.impactPrice("ask", 350), 350 / 3);
  assert.equal(book.impactPrice("ask", 351), null);
  assert.deepEqual(
    [1, 1.5, 8, 8.1].map((size) => book.worstPrice("bid", size)),
    [100, 90, 80, null],
  );
});

test("an order for exactly two levels does not spill onto a third by rounding", () => {
  assert.equal(bookOf("100×0.1 99×0.7 98×1", "").worstPrice("bid", 0.8), 99);
});

test("levels behind the shown depth move up only with shadow depth", () => {
  for (const [shadowDepth, after] of [
    [true, "98×1 97×1"],
    [false, "98×1"],
  ]) {
    const book = bookOf("99×1 98×1 97×1", "", { depth: 2, shadowDepth });
    assert.deepEqual(book.bids.top(), levels("99×1 98×1"));
    assert.equal(book.bids.volume(), 2);
    book.applyDelta(levels("99×0"), [], 2);
    assert.deepEqual(book.bids.top(), levels(after));
  }
});

test("any run of small and bulk updates leaves the levels that a plain map holds", () => {
  const level = fc.tuple(fc.integer({ min: 1, max: 900 }), fc.integer({ min: 0, max: 2 }));
  const changes = fc.oneof(fc.array(level, { maxLength: 30 }), fc.array(level, { minLength: 520, maxLength: 700 }));
  const update = fc.record({ changes, isSnapshot: fc.nat(5).map((n) => n === 0), order: fc.constantFrom(-1, 0, 1) });
  const property = fc.property(fc.array(update, { maxLength: 12 }), (updates) => {
    const book = new LimitOrderBook({ depth: Infinity });
    const model = new Map();
    for (const { changes, isSnapshot, order } of updates) {
      const sent = changes.toSorted((a, b) => order * (a[0] - b[0]));
      if (isSnapshot) model.clear();
      for (const [price, size] of sent) size === 0 ? model.delete(price) : model.set(price, size);
      book[isSnapshot ? "applySnapshot" : "applyDelta"](sent, sent, 0);
      const ascending = [...model].sort((a, b) => a[0] - b[0]);
      assert.deepEqual(book.asks.top(), ascending);
      assert.deepEqual(book.bids.top(), ascending.reverse());
    }
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});
