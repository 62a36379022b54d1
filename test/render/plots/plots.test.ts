import assert from "node:assert/strict";
import { test } from "node:test";
import { createTheme } from "../../../src/render/draw/theme.ts";
import { drawBar, drawColumn, sparkline } from "../../../src/render/plots/bars.ts";
import { heatGridSize, paintHeatGrid } from "../../../src/render/plots/heat-grid.ts";
import { paintHistogram } from "../../../src/render/plots/histogram.ts";
import { drawLine } from "../../../src/render/plots/line.ts";
import { paintLinePlot } from "../../../src/render/plots/line-plot.ts";
import { Scale } from "../../../src/render/plots/scale.ts";
import { paintScatterPlot } from "../../../src/render/plots/scatter-plot.ts";
import { painted } from "../../support/scenes.ts";

const theme = createTheme({ depth: 1 });
const plot = (values, width = 20, height = 5) =>
  painted(width, height, (surface) => paintLinePlot(surface, theme, { lines: [{ values }] })).lines;

test("a constant series is a line, one value a point, and none a note", () => {
  assert.match(plot([7, 7, 7])[2], /^7\.0+ ┤─+$/);
  assert.match(plot([7])[2], /^7\.0+ ┤•$/);
  assert.deepEqual(plot([]), ["", "", "  Nothing to plot", "", ""]);
});

test("holes leave their columns blank, and have no part in the scale", () => {
  assert.deepEqual(plot([null, null, 5, Number.NaN, 6], 10), ["6.0 ┤    ─", "    │", "5.5 ┤", "    │", "5.0 ┤  ─"]);
});

test("labels keep every digit, beside a straight axis", () => {
  assert.deepEqual(plot([99_990, 99_995, 100_000, 100_005, 100_010], 14), [
    "100,010 ┤    ╭",
    "        │   ╭╯",
    "100,000 ┤  ╭╯",
    "        │ ╭╯",
    " 99,990 ┤─╯",
  ]);
  assert.deepEqual(plot([-1_234_567, -1_234_566], 14, 2), ["-1,234,566 ┤ ╭", "-1,234,567 ┤─╯"]);
});

test("a line that leaves its scale leaves the surface, however far it goes", () => {
  const scale = new Scale({ min: 0, max: 2 }, 3);
  const { lines } = painted(4, 3, (surface) => drawLine(surface, scale, [0, 1e300, 1, 1], { pen: 0 }));
  assert.deepEqual(lines, [" ││", " │╰─", "─╯"]);
});

test("each line style has glyphs of its own", () => {
  const scale = new Scale({ min: -1, max: 1 }, 3);
  const drawn = (style) =>
    painted(6, 3, (surface) => drawLine(surface, scale, [0, 0, 0, 0, 0, 0], { pen: 0, style })).lines[1];
  assert.deepEqual(["solid", "dash", "dot", "dashdot", "heavy"].map(drawn), [
    "──────",
    "╌╌╌╌╌╌",
    "······",
    "──·──·",
    "━━━━━━",
  ]);
});

test("bars are drawn in eighths of a cell, and anything above zero shows", () => {
  const columns = painted(3, 2, (surface) => [0.75, 1e-9, 0].map((share, x) => drawColumn(surface, x, share, 0)));
  assert.deepEqual(columns.lines, ["▄", "█▁"]);
  assert.deepEqual(painted(4, 1, (surface) => drawBar(surface, 0, 0, 4, 0.625, 0)).lines, ["██▌"]);
  assert.equal(sparkline([1, null, 4, 7]), "▁ ▄▇");
});

test("a scatter plot puts a point above its label and beside its tick", () => {
  const points = [{ x: [0, 10, 20, null], y: [0, 4, 2, null], glyph: "x" }];
  const { lines } = painted(44, 7, (surface) => paintScatterPlot(surface, theme, { points }));
  const columnOf = (label) => lines.find((line) => line.startsWith(label)).indexOf("x");
  assert.equal(lines[5][columnOf("4 ┤")], "┬");
  assert.equal(lines[6].slice(columnOf("4 ┤") - 1, columnOf("4 ┤") + 1), "10");
  assert.equal(columnOf("2 ┤") - columnOf("4 ┤"), columnOf("4 ┤") - columnOf("0 ┤"));
});

test("a histogram's column reaches the label of its count", () => {
  const values = [1, 1, 1, 1, 9, 9, null];
  const { lines } = painted(30, 7, (surface) => paintHistogram(surface, theme, { values }));
  assert.match(lines[0], /^ 4 ┤ *▄+$/);
  assert.match(lines[2], /^ 2 ┤ *█+ +▄+$/);
});

test("a heat grid stars its highest value", () => {
  const grid = {
    rowLabels: ["a", "b"],
    columnLabels: ["10", "20"],
    values: [
      [1, -2],
      [3, null],
    ],
    format: String,
  };
  const { width, height } = heatGridSize(grid);
  const { lines } = painted(width, height, (surface) => paintHeatGrid(surface, theme, grid));
  assert.deepEqual(lines, ["   10   20", "a   1   -2", "b   3*   –"]);
});
