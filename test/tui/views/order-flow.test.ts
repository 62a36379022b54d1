import assert from "node:assert/strict";
import { test } from "node:test";
import { HOUR, MINUTE, SECOND } from "../../../src/core/timeframe.ts";
import { createTheme } from "../../../src/render/draw/theme.ts";
import { columnLength } from "../../../src/tui/panels/heatmap/heat-field.ts";
import { delta, snapshot, status, T0, trade } from "../../support/events.ts";
import { appOf, screenOf } from "../../support/scenes.ts";
import { timelineOf } from "../../support/timelines.ts";

const theme = createTheme({ depth: 1 });
const viewOf = (view, events, options = {}, size = [100, 40]) =>
  screenOf(appOf(timelineOf(events), { view, theme, ...options }), ...size);
const wordsOf = (lines) =>
  lines.map((line) =>
    line
      .replace(/[▏▎▍▌▋▊▉█─│┃║]/g, "")
      .trim()
      .replace(/ +/g, " "),
  );
const lineWith = (lines, text) => lines.find((line) => line.includes(text));

/** A level of size 1 at each whole price within 30 of `mid`, but for the walls. */
function bookAround(time, mid, walls = {}) {
  const side = (sign) =>
    Array.from({ length: 30 }, (_, rank) => mid + sign * (rank + 0.5)).map((price) => [price, walls[price] ?? 1]);
  return snapshot(time, side(-1), side(1));
}

test("a heatmap's column is about a twelfth of a bar, and at least a second", () => {
  assert.deepEqual([SECOND, 15 * SECOND, MINUTE, 15 * MINUTE, HOUR].map(columnLength), [
    SECOND,
    SECOND,
    5 * SECOND,
    MINUTE,
    5 * MINUTE,
  ]);
});

// A wall rests at 990 for 40 columns, until the price falls through it.
const fall = Array.from({ length: 60 }, (_, index) =>
  index < 40 ? bookAround(T0 + index * 5000, 1000.5, { 990: 50 }) : bookAround(T0 + index * 5000, 980.5),
);

test("the heatmap shows a wall at its price for as long as it rested, and the price going through it", () => {
  const lines = viewOf("heatmap", fall, { grouping: 1 }).panel("heatmap");
  assert.match(lineWith(lines, " 1,000"), / ─{40}╮ +1,000$/);
  assert.match(lineWith(lines, " 990"), / █{40}│ +990$/);
  assert.match(lineWith(lines, "◀"), /╰─{19}◀981$/);
  assert.equal(lines.slice(1).filter((line) => line.includes("█")).length, 1);
});

test("in colour, a wall takes the half of the cell that holds its price", () => {
  const colors = createTheme();
  const { grid, lines } = viewOf("heatmap", fall, { grouping: 1, theme: colors });
  const y = lines.findIndex((line) => / 990 +│$/.test(line));
  const at = y * grid.width + lines[y].indexOf("▄");
  assert.equal(grid.pens[at], colors.heat.at(-1));
  assert.ok(colors.heat.indexOf(grid.papers[at]) < 6);
});

test("the heatmap leaves blank the time in which the book was stale", () => {
  const events = [...fall.slice(0, 20), status(T0 + 100_000, "lost"), ...fall.slice(30)];
  assert.match(lineWith(viewOf("heatmap", events, { grouping: 1 }).panel("heatmap"), " 990"), / █{20} {10}█{10}│/);
});

test("the heatmap keeps the price in sight at any grouping", () => {
  for (const grouping of [null, 0.01, 0.1, 50]) {
    const events = [...fall, trade(T0 + 299_000, 980.01), trade(T0 + 299_001, 980.5)];
    assert.match(viewOf("heatmap", events, { grouping }).text, /◀980\.50/);
  }
});

const trades = [
  [100, 4, "sell"],
  [101, 2, "sell"],
  [101, 13, "buy"],
  [102, 5, "buy"],
  [102, 0.5, "sell"],
  [103, 0.05, "buy"],
].map(([price, size, side], index) => trade(T0 + index, price, size, side));

test("a footprint has sells × buys at each price, marks three times the diagonal, and sums its delta", () => {
  const lines = wordsOf(viewOf("footprint", trades).panel("footprint"));
  // 13 bought at 101 against 4 sold at 100 is an imbalance; 5 against 2 is not.
  assert.deepEqual(lines.filter((line) => / × /.test(line)).slice(1), [
    "· × 0.1 ◀103",
    "0.5 × 5.0 102",
    "2.0 × 13.0▸ 101",
    "4.0 × · 100",
  ]);
  assert.deepEqual(lines.slice(-3, -1), ["+11.6 delta", "24.6 volume"]);
});

test("the profile has the point of control and the rows that hold 70 % of the volume", () => {
  // 15 at 101 and 5.5 at 102 are 20.5 of 24.55.
  assert.deepEqual(wordsOf(viewOf("footprint", trades).panel("profile")).slice(-3, -1), ["POC 101", "VA 101–102"]);
});

test("CVD is split by the size of the trades", () => {
  const lines = wordsOf(viewOf("footprint", trades, {}, [80, 24]).panel("size-cvd")).map((line) =>
    line.replace(/[▁-▇]/g, "").trim(),
  );
  assert.deepEqual(lines.slice(2, 5), [
    "large 10 or more 53% +13.0",
    "medium 1 to 10 45% -1.00",
    "small under 1 2% -0.450",
  ]);
});

const book = snapshot(
  T0,
  [
    [99, 6],
    [98, 10],
  ],
  [
    [101, 2],
    [102, 10],
  ],
);

test("the depth view prices a market order down each side of the book", () => {
  const lines = wordsOf(viewOf("depth", [book]).panel("impact"));
  // 500 buys 2 at 101 and 298 ÷ 102 more: 500 ÷ 4.9216 = 101.59.
  assert.equal(lineWith(lines, "500 "), "500 99.0 101.6 2.6 259 bp 100.3");
});

test("the depth view has the spread, the microprice and the volatility of the mid", () => {
  // The mid moves by +0.5, then by −0.5: their sample deviation is 0.707.
  const events = [
    book,
    delta(T0 + 1000, [[100, 1]], []),
    delta(T0 + 2000, [[100, 0]], []),
    delta(T0 + 3000, [], [[105, 1]]),
  ];
  const lines = wordsOf(viewOf("depth", events).panel("top-of-book"));
  assert.deepEqual(lines.slice(1, 5), ["spread 2", "microprice 100.5", "mid 100.0", "volatility 0.707"]);
});

test("the depth curve rises to the total at each price, and ends where the book does", () => {
  const lines = viewOf("depth", [book]).panel("depth");
  assert.match(lines.at(-2), /^ +██ ██ +0$/);
  assert.match(lineWith(lines, " 10"), /^ +█ {3}█ +10\.0$/);
  assert.match(lineWith(lines, " 15"), /^ +█ +15\.0$/);
});

test("the depth view shows no figure of a book that cannot be trusted", () => {
  const { text } = viewOf("depth", [book, status(T0 + 1, "gap")]);
  assert.match(text, /The book is stale/);
  assert.doesNotMatch(text, /VAMP/);
});
