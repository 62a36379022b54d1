import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { Scale } from "../../../src/render/plots/scale.ts";

const UNITS = { k: 1e3, M: 1e6, B: 1e9, T: 1e12 };
const readLabel = (label) => Number.parseFloat(label.replaceAll(",", "")) * (UNITS[label.at(-1)] ?? 1);

test("a scale holds its range, and each label reads as the value in the middle of its cell", () => {
  const digits = fc.integer({ min: -99_999, max: 99_999 });
  fc.assert(
    fc.property(
      digits,
      fc.nat(99_999),
      fc.integer({ min: -12, max: 12 }),
      fc.integer({ min: 1, max: 200 }),
      (low, height, power, cells) => {
        const [min, max] = [low * 10 ** power, (low + height) * 10 ** power];
        const scale = new Scale({ min, max }, cells);
        if (cells > 1) assert.ok(scale.cell(min) >= 0 && scale.cell(max) < cells);
        if (cells > 8 && height > 0) assert.ok(scale.cell(max) - scale.cell(min) >= 0.6 * cells);
        if (cells > 3) assert.ok(scale.ticks().length >= 2);
        for (const { cell, value } of scale.ticks())
          assert.ok(Math.abs(scale.place(readLabel(scale.label(value))) - cell) < 1e-3);
      },
    ),
    { seed: 11, numRuns: 2000 },
  );
});

test("ticks of prices are multiples of the tick size", () => {
  const values = new Scale({ min: 100, max: 101 }, 30, { unit: 0.5 }).ticks().map(({ value }) => value);
  assert.ok(values.includes(100) && values.includes(101));
  assert.ok(values.every((value) => Number.isInteger(2 * value)));
});

test("a scale stays as it is while its data moves a little", () => {
  const ticksUpTo = (max) => new Scale({ min: 61_520, max }, 20).ticks();
  assert.deepEqual(ticksUpTo(61_872), ticksUpTo(61_879));
});

test("guides get rows of their own", () => {
  const scale = new Scale({ min: 15, max: 88 }, 5, { through: [30, 70] });
  assert.deepEqual(scale.ticks(), [
    { cell: 1, value: 30 },
    { cell: 3, value: 70 },
  ]);
});
