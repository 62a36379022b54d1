import assert from "node:assert/strict";
import { test } from "node:test";
import { DEFAULT_LOOK } from "../../../src/config/pane-look.ts";
import { MINUTE } from "../../../src/core/timeframe.ts";
import { createTheme } from "../../../src/render/draw/theme.ts";
import { digitsOf } from "../../../src/tui/panels/digits.ts";
import { regroup } from "../../../src/tui/panels/price-rows.ts";
import { candle, delta, snapshot, status, T0, trade } from "../../support/events.ts";
import { appOf, screenOf } from "../../support/scenes.ts";
import { cursorAt, timelineOf } from "../../support/timelines.ts";

const book = snapshot(
  T0,
  [
    [100.0, 1],
    [99.9, 2],
    [99.4, 4],
  ],
  [
    [100.1, 0.5],
    [100.5, 1.5],
    [100.6, 3],
  ],
);
const wordsOf = (lines) =>
  lines
    .map((line) =>
      line
        .replace(/[▏▎▍▌▋▊▉█░─]/g, "")
        .trim()
        .replace(/ +/g, " "),
    )
    .filter(Boolean);
const panelOf = (id, events, options = {}) => wordsOf(screenOf(appOf(timelineOf(events), options)).panel(id));

test("the ladder has asks above bids, each with its size and the running total", () => {
  assert.deepEqual(panelOf("ladder", [book]), [
    "Book by 0.1",
    "price size total",
    "100.6 3.0 5.0",
    "100.5 1.5 2.0",
    "100.1 0.5 0.5",
    "mid 100.05 OBI +0.17",
    "100.0 1.0 1.0",
    "99.9 2.0 3.0",
    "99.4 4.0 7.0",
  ]);
});

test("grouping moves bids down and asks up, and loses no size", () => {
  assert.deepEqual(panelOf("ladder", [book], { grouping: 0.5 }).slice(2), [
    "101.0 3.0 5.0",
    "100.5 2.0 2.0",
    "mid 100.05 OBI +0.17",
    "100.0 1.0 1.0",
    "99.5 2.0 3.0",
    "99.0 4.0 7.0",
  ]);
});

test("groupings go by 1, 2 and 5 ticks, and stop at the tick", () => {
  assert.deepEqual(
    [0.01, 0.02, 0.03, 0.05, 0.1].map((step) => regroup({ step, tick: 0.01 }, "coarser")),
    [0.02, 0.05, 0.05, 0.1, 0.2],
  );
  assert.deepEqual(
    [0.01, 0.02, 0.05, 0.08, 0.25].map((step) => regroup({ step, tick: 0.01 }, "finer")),
    [null, 0.01, 0.02, 0.05, 0.2],
  );
});

test("a level flashes when it has just changed, and stops by the market's clock", () => {
  const events = [book, delta(T0 + 1000, [[99.9, 6]], []), delta(T0 + 2000, [], [[100.5, 1]])];
  const flashing = (at) =>
    panelOf("ladder", events, { at, theme: createTheme({ depth: 1 }) }).filter((line) => line.startsWith("▸"));
  assert.deepEqual(flashing(T0 + 1000), ["▸ 99.9 6.0 7.0"]);
  assert.deepEqual(flashing(T0 + 2000), ["▸100.5 1.0 1.5"]);
});

test("a book that cannot be trusted says so in place of its mid", () => {
  const { text } = screenOf(appOf(timelineOf([book, status(T0 + 1, "gap")])));
  assert.match(text, /BOOK STALE[\s\S]*─ stale ─/);
  assert.doesNotMatch(text, /mid |spread/);
});

const deep = (time) => {
  const side = (sign) => Array.from({ length: 4000 }, (_, rank) => [60_000 + sign * (rank + 0.5) * 0.02, 0.001]);
  return [snapshot(time, side(-1), side(1))];
};

test("a deep book of dust is grouped by a round step, so that the ladder spans a useful range", () => {
  const lines = panelOf("ladder", deep(T0));
  // Four hundredths of a percent of 60,000 is 24, and each side has about 17 rows.
  assert.equal(lines[0], "Book by 2");
  assert.equal(lines.at(-1), "59,966 0.100 1.70");
});

test("with fixed prices, the ladder has what was sold, bought, added and pulled at each in the last minute", () => {
  const events = [
    book,
    trade(T0 + 1000, 100.1, 0.4, "buy"),
    delta(T0 + 1050, [[99.9, 5]], [[100.1, 0.1]]),
    delta(T0 + 9000, [[99.9, 1.5]], []),
    trade(T0 + 9500, 100, 0.3, "sell"),
    delta(T0 + 9600, [[100, 0.7]], []),
    delta(T0 + 62_000, [[90, 1]], []),
  ];
  const rowsAt = (at) => {
    const lines = screenOf(appOf(timelineOf(events), { at, look: { ...DEFAULT_LOOK, ladder_form: "fixed" } })).panel(
      "ladder",
    );
    const ends = [...lines[1].matchAll(/\w+/g)].map((title) => [title[0], title.index + title[0].length]);
    const cellsOf = (line) =>
      ends
        .slice(1)
        .flatMap(([title, end]) =>
          line.slice(end - 6, end).trim() ? `${title} ${line.slice(end - 6, end).trim()}` : [],
        );
    return ["100.1", "100.0", "99.9"].map((price) =>
      cellsOf(lines.find((line) => line.slice(0, 7).includes(price))).join(", "),
    );
  };
  assert.deepEqual(rowsAt(T0 + 9600), [
    "rests 0.1, bought 0.4",
    "rests 0.7, sold 0.3",
    "rests 1.5, added 3.0, pulled 3.5",
  ]);
  assert.equal(rowsAt(T0 + 1050)[2], "rests 5.0, added 3.0");
  assert.deepEqual(rowsAt(T0 + 62_000), ["rests 0.1", "rests 0.7, sold 0.3", "rests 1.5, pulled 3.5"]);
});

test("a book that its venue gives no way to check says so", () => {
  const { lines, panel } = screenOf(appOf(timelineOf([book], { instrument: { name: "TEST", uncheckedBook: true } })));
  assert.match(lines[0], /book unchecked/);
  assert.match(panel("ladder")[0], /unchecked/);
});

test("the prices of a cheap token are distinct in the ladder and on the axis, and its spread is not 0", () => {
  const events = [
    snapshot(T0, [[0.00001234, 5e9]], [[0.00001235, 7e9]]),
    trade(T0 + 1, 0.00001234, 1e6),
    trade(T0 + 2, 0.00001235, 1e6),
  ];
  for (const [width, height] of [
    [80, 24],
    [160, 48],
  ]) {
    const { lines, panel } = screenOf(appOf(timelineOf(events)), width, height);
    assert.match(panel("ladder").join("\n"), /0\.00001235 +7\.00B[\s\S]*0\.00001234 +5\.00B/);
    assert.match(panel("chart").join("\n"), /◀0\.00001235\n[\s\S]* 0\.00001234\n/);
    assert.match(lines[0], /spread 0\.00000001/);
  }
});

test("digits are the instrument's own, or else those seen up to the cursor", () => {
  const events = [trade(T0, 100.5), trade(T0 + 1000, 100.125)];
  assert.equal(digitsOf(cursorAt(timelineOf(events), T0)).priceDecimals, 1);
  assert.equal(digitsOf(cursorAt(timelineOf(events))).priceDecimals, 3);
  assert.equal(
    digitsOf(cursorAt(timelineOf(events, { instrument: { name: "TEST", tickSize: 0.25 } }))).priceDecimals,
    2,
  );
});

test("the noise in a file's prices is cut at eight digits", () => {
  const events = [candle(T0, MINUTE, [7194.89208984375, 7254.33056640625, 7174.9443359375, 7200.17431640625])];
  assert.equal(digitsOf(cursorAt(timelineOf(events))).priceDecimals, 4);
});
