import assert from "node:assert/strict";
import { test } from "node:test";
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

test("trades are newest first, and one of five times the mean is marked", () => {
  const small = Array.from({ length: 19 }, (_, index) => trade(T0 + index, 100, 1, "sell"));
  // The mean is 39 ÷ 20, and five times that rounds up to 10.
  assert.deepEqual(panelOf("trades", [...small, trade(T0 + 20, 101, 20)]).slice(0, 3), [
    "Trades ● 10 or more",
    "●00:00:00.020 101 20 buy",
    "00:00:00.018 100 1 sell",
  ]);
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
