import assert from "node:assert/strict";
import { test } from "node:test";
import { createTheme } from "../../../src/render/draw/theme.ts";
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

test("a footprint's delta is coloured by its size against the bars in sight", () => {
  // The small bar is all sells, and the large one only leans that way.
  const events = [
    trade(T0, 100, 1.59, "sell"),
    trade(T0 + 60_000, 100, 400, "sell"),
    trade(T0 + 61_000, 100, 259, "buy"),
  ];
  const colors = createTheme();
  const { grid, lines } = viewOf("footprint", events, { theme: colors });
  const y = lines.findIndex((line) => line.includes("delta"));
  const paperOf = (text) => grid.papers[y * grid.width + lines[y].indexOf(text)];
  assert.deepEqual([paperOf("-1.59"), paperOf("-141")], [colors.signedTint(-0.01), colors.signedTint(-1)]);
});

test("the profile has the point of control and the rows that hold 70 % of the volume", () => {
  // 15 at 101 and 5.5 at 102 are 20.5 of 24.55.
  assert.deepEqual(wordsOf(viewOf("footprint", trades).panel("profile")).slice(-3, -1), ["POC 101", "VA 101–102"]);
});

test("CVD is split by the size of the sweeps", () => {
  const lines = wordsOf(viewOf("footprint", trades, {}, [80, 24]).panel("size-cvd")).map((line) =>
    line.replace(/[▁-▇]/g, "").trim(),
  );
  assert.deepEqual(lines.slice(2, 5), ["large 10 or more 74% +18.1", "medium 1 to 10 26% -6.50", "small under 1 0% 0"]);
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
