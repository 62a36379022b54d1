import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { seededRandom } from "../../../../src/core/random.ts";
import { RollingExtreme } from "../../../../src/engine/indicators/blocks/rolling-extreme.ts";
import { RollingSum } from "../../../../src/engine/indicators/blocks/rolling-sum.ts";
import { RollingVariance } from "../../../../src/engine/indicators/blocks/rolling-variance.ts";
import { assertNear } from "../../../support/near.ts";
import { variance, windows } from "../reference.ts";

const total = (values) => values.reduce((sum, value) => sum + value, 0);

/** Relative however small the numbers are. */
const assertSame = (actual, expected) => assertNear(actual / expected, 1);

test("an outlier leaves no trace from the very update at which it leaves, wherever in a block it fell", () => {
  const random = seededRandom(3);
  for (let place = 0; place < 25; place++) {
    const values = Array.from({ length: 70 }, (_, at) => (at === place ? 1e9 : 0.00001 * (1 + random() / 1000)));
    const [sum, spread] = [new RollingSum(10), new RollingVariance(10)];
    for (const [at, value] of values.entries()) {
      sum.add(value);
      spread.add(value);
      if (at < 9) continue;
      const window = values.slice(at - 9, at + 1);
      assertSame(sum.sum, total(window));
      assertSame(spread.mean, total(window) / 10);
      assertSame(spread.variance, variance(window));
    }
  }
});

test("a flat run gives its own value and no variance, exactly, as soon as it fills the window", () => {
  for (let before = 1; before < 15; before++) {
    const [sum, spread] = [new RollingSum(7), new RollingVariance(7)];
    for (const value of [...Array.from({ length: before }, (_, at) => 1e9 / (at + 1)), ...Array(7).fill(0.1)]) {
      sum.add(value);
      spread.add(value);
    }
    assert.deepEqual([sum.mean, spread.mean, spread.variance], [0.1, 0.1, 0]);
  }
});

test("after ten million updates, the sum and the variance equal a fresh computation", () => {
  const random = seededRandom(4);
  const [sum, spread] = [new RollingSum(20), new RollingVariance(20)];
  const window = Array(20).fill(0);
  let lowestVariance = 0;
  for (let at = 0; at < 10_000_000; at++) {
    const value = at % 999_983 === 0 ? 1e9 : at % 1000 < 50 ? 60_000.1 : 60_000 + random();
    window[at % 20] = value;
    sum.add(value);
    if (spread.add(value) < lowestVariance) lowestVariance = spread.variance;
  }
  assert.equal(lowestVariance, 0);
  assertSame(sum.sum, total(window));
  assertSame(spread.variance, variance(window));
});

test("a rolling extreme equals a search of its window, and its age is that of the oldest tie", () => {
  const values = fc.array(fc.integer({ min: 1, max: 6 }), { maxLength: 80, size: "max" });
  const agrees = (series, period, kind) => {
    const best = (window) => (kind === "highest" ? Math.max(...window) : Math.min(...window));
    const [extremes, ages] = [best, (window) => period - 1 - window.indexOf(best(window))].map((reduce) =>
      windows(series, period, reduce),
    );
    const extreme = new RollingExtreme(period, kind);
    for (const [at, value] of series.entries()) {
      assert.deepEqual(
        [extreme.preview(value), extreme.add(value), extreme.age],
        [extremes[at], extremes[at], ages[at]],
      );
    }
  };
  fc.assert(fc.property(values, fc.integer({ min: 1, max: 9 }), fc.constantFrom("highest", "lowest"), agrees), {
    seed: 1,
  });
});
