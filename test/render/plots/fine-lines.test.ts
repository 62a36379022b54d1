import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { INVERSE } from "../../../src/render/draw/color.ts";
import { createTheme } from "../../../src/render/draw/theme.ts";
import { drawFromZero } from "../../../src/render/plots/bars.ts";
import { drawLine } from "../../../src/render/plots/line.ts";
import { Scale } from "../../../src/render/plots/scale.ts";
import { painted } from "../../support/scenes.ts";

const oneRow = new Scale({ min: 0, max: 8 }, 1, { fit: "tight" });
const lineOf = (stroke) =>
  painted(4, 1, (surface) => drawLine(surface, oneRow, [1, 3, 5, 7], { pen: 0, ...stroke })).lines[0];

test("a rise within one row shows in blocks and in braille, and not in box lines", () => {
  assert.deepEqual(
    [{ glyphs: "blocks" }, { glyphs: "blocks", isThin: true }, { glyphs: "braille" }, { glyphs: "box" }].map(lineOf),
    ["▄▄▞▀", "▁──▔", "⣀⡠⠔⠊", "────"],
  );
});

test("a column from zero resolves to an eighth, upwards and downwards", () => {
  const scale = new Scale({ min: -8, max: 8 }, 2, { fit: "signed" });
  const draw = (theme) =>
    painted(4, 2, (surface) => {
      for (const [x, value] of [3, 8, -1, -4].entries()) drawFromZero(surface, theme, scale, x, value);
    });
  assert.deepEqual(draw(createTheme({ depth: 1 })).lines, ["▃█", "  ▔▀"]);
  const { lines, grid } = draw(createTheme());
  assert.deepEqual([lines[1], grid.pens[6] & INVERSE], ["  ▇▄", INVERSE]);
});

test("a fitted scale holds its range and wastes little, and a signed one has zero between two cells", () => {
  const value = fc.integer({ min: -1e6, max: 1e6 }).map((whole) => whole / 100);
  fc.assert(
    fc.property(value, value, fc.integer({ min: 2, max: 20 }), (one, other, cells) => {
      fc.pre(one !== other);
      const range = { min: Math.min(one, other), max: Math.max(one, other) };
      const [tight, signed] = ["tight", "signed"].map((fit) => new Scale(range, cells, { fit }));
      for (const scale of [tight, signed])
        assert.ok(scale.place(range.min) >= -0.5001 && scale.place(range.max) <= cells - 0.4999);
      assert.ok(tight.place(range.max) - tight.place(range.min) > 0.9 * cells);
      assert.ok(Math.abs(Math.abs(signed.place(0) % 1) - 0.5) < 1e-6);
    }),
    { seed: 3 },
  );
});
