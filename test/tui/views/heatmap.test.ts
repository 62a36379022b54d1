import assert from "node:assert/strict";
import { test } from "node:test";
import { HOUR, MINUTE, SECOND } from "../../../src/core/timeframe.ts";
import { createTheme } from "../../../src/render/draw/theme.ts";
import { HeatScale } from "../../../src/tui/panels/heatmap/heat-scale.ts";
import { delta, liquidation, snapshot, status, T0, trade } from "../../support/events.ts";
import { appOf, pressed, screenOf } from "../../support/scenes.ts";
import { timelineOf } from "../../support/timelines.ts";

const theme = createTheme({ depth: 1 });
const heatmapOf = (events, options = {}, ...keys) =>
  screenOf(pressed(appOf(timelineOf(events), { view: "heatmap", theme, ...options }), ...keys), 100, 40);
const linesOf = (...args) => heatmapOf(...args).panel("heatmap");
const lineWith = (lines, text) => lines.find((line) => line.includes(text));
const words = (line) => line.trim().replace(/ +/g, " ");

/** A level of size 1 at each whole price near `mid`, but for the walls. */
function bookAround(time, mid, walls = {}, length = 30) {
  const side = (sign) =>
    Array.from({ length }, (_, rank) => mid + sign * (rank + 0.5)).map((price) => [price, walls[price] ?? 1]);
  return snapshot(time, side(-1), side(1));
}

// A wall rests at 990 for 40 columns, until the price falls through it.
const fall = Array.from({ length: 60 }, (_, index) =>
  index < 40 ? bookAround(T0 + index * 5000, 1000.5, { 990: 50 }) : bookAround(T0 + index * 5000, 980.5),
);

test("a column is about a twelfth of a bar, and keys take it down to 100 ms", () => {
  const lengthOf = (timeframe, ...keys) => linesOf(fall.slice(0, 2), { timeframe }, ...keys)[0].split(" ")[2];
  assert.deepEqual(
    [SECOND, 15 * SECOND, MINUTE, 15 * MINUTE, HOUR].map((each) => lengthOf(each)),
    ["200ms", "1s", "5s", "1m", "5m"],
  );
  assert.deepEqual(
    [lengthOf(MINUTE, ..."}}}}}}}"), lengthOf(MINUTE, "{"), lengthOf(MINUTE, "{", "~")],
    ["100ms", "10s", "5s"],
  );
});

test("a wall shows at its price for as long as it rested, with what became of it", () => {
  const lines = linesOf(fall, { grouping: 1 });
  assert.match(lineWith(lines, " 1,000"), / ─{40}╮ +1,000$/);
  assert.match(lineWith(lines, " 990"), / █{40}│ 50\.0 pulled +990$/);
  assert.match(lineWith(lines, "◀"), /╰─{19}◀981$/);
  assert.equal(lines.slice(1).filter((line) => line.includes("█")).length, 1);
});

test("in colour, a wall takes the half of the cell that holds its price", () => {
  const colors = createTheme();
  const { grid, lines } = heatmapOf(fall, { grouping: 1, theme: colors });
  const y = lines.findIndex((line) => / 990 +│$/.test(line));
  const at = y * grid.width + lines[y].indexOf("▄");
  assert.equal(grid.pens[at], colors.heat.at(-1));
  assert.ok(colors.heat.indexOf(grid.papers[at]) < 6);
});

test("a few huge walls leave the colours of the other sizes apart, and contrast cools those", () => {
  const usual = Array.from({ length: 90 }, (_, index) => 1 + index / 3);
  const sizes = [...usual, ...new Array(9).fill(500)];
  const [small, median, large, wall] = [3, 16, 30, 500].map((size) => new HeatScale(sizes, 0).warmth(size));
  assert.ok(small < median - 0.1 && median < large - 0.1 && large < wall - 0.3, `${[small, median, large, wall]}`);
  assert.ok(new HeatScale(sizes, 2).warmth(16) < median / 2 && new HeatScale(sizes, -2).warmth(16) > 2 * median);
});

test("a stale book, and what lies beyond the feed's depth, are hatched and not empty", () => {
  const events = [...fall.slice(0, 20), status(T0 + 100_000, "lost"), ...fall.slice(30)];
  const lines = linesOf(events, { grouping: 1 });
  assert.match(lineWith(lines, " 990"), / █{20}[╱ ]{10}█{10}│/);
  assert.match(lineWith(lines, " 990"), /╱/);
  // The last twenty books end at 1,010, and those before at 1,030.
  assert.match(lineWith(lines, " 1,020"), /^ {50}[╱ ]{10} {10}[╱ ]*╱[╱ ]* 1,020$/);
});

test("a wall that is thousands of levels deep is named at the edge, and panning finds it", () => {
  const events = [0, 5, 10].map((second) => bookAround(T0 + second * SECOND, 10_000.5, { 13000: 900 }, 4000));
  assert.match(linesOf(events, { grouping: 25 })[1], /↑ wall 900 at 13,000/);
  const panned = linesOf(events, { grouping: 25 }, ..."kkkkkk");
  assert.match(panned[0], /panned/);
  assert.match(lineWith(panned, "13,000"), /█{4}/);
  assert.match(panned.at(-2), /↓10,00[01]/);
  assert.doesNotMatch(linesOf(events, {}, "k", "*")[0], /panned/);
});

test("the price stays in sight at any grouping", () => {
  for (const grouping of [null, 0.01, 0.1, 50]) {
    const events = [...fall, trade(T0 + 299_000, 980.01), trade(T0 + 299_001, 980.5)];
    assert.match(heatmapOf(events, { grouping }).text, /◀980\.50/);
  }
});

test("the crosshair says what rested, traded and was pulled in its cell", () => {
  const events = [
    bookAround(T0, 1000.5, { 1002: 20 }),
    trade(T0 + 6000, 1002, 3, "buy"),
    delta(T0 + 6100, [], [[1002, 17]]),
    delta(T0 + 7000, [], [[1002, 5]]),
    trade(T0 + 11_000, 1000, 1, "sell"),
  ];
  // The row holds 1,002 and 1,003.
  assert.match(
    words(linesOf(events, { grouping: 1 }, "x", "h", "k")[0]),
    /^00:00:05 1,002 to 1,004 rested 6\.00 bought 3\.00 sold 0 added 0 pulled 12\.0\b/,
  );
});

test("the largest sweep and liquidations are marked where they happened", () => {
  const sweep = [1000, 999, 998, 997, 996].map((price, nth) => trade(T0 + 50_000 + nth, price, 10, "sell"));
  const events = [...fall.slice(0, 11), ...sweep, liquidation(T0 + 56_000, 1010, 2, "buy"), ...fall.slice(12, 30)];
  const lines = linesOf(events, { grouping: 1 });
  const y = lines.findIndex((line) => line.includes("▼"));
  assert.equal(lines[y - 2][lines[y].indexOf("▼")], "┃");
  assert.match(lines[y + 1], /SELL ¤49\.9k/);
  assert.match(lineWith(lines, " 1,010"), /✕/);
  assert.match(lines.join("\n"), /shorts liquidated ¤2\.02k/);
});

test("a source of trades alone shows them, and their profile", () => {
  const events = Array.from({ length: 40 }, (_, nth) =>
    trade(T0 + nth * 5000, 100 + (nth % 4) * 2, nth % 4 === 1 ? 9 : 1),
  );
  const lines = linesOf(events, { grouping: 1 });
  assert.match(lines[0], /traded/);
  assert.equal(lines.filter((line) => /█+[▉-▏]? +90\.0$/.test(line)).length, 1);
});
