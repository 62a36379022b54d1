import assert from "node:assert/strict";
import { test } from "node:test";
import { DEFAULT_CHART } from "../../../src/config/built-in-charts.ts";
import { chartIndicator, DEFAULT_STYLE, plainSubplot } from "../../../src/config/chart.ts";
import { DAY, HOUR, MINUTE } from "../../../src/core/timeframe.ts";
import { parseIndicator } from "../../../src/engine/indicators/catalogue.ts";
import { createTheme } from "../../../src/render/draw/theme.ts";
import { TimeZone } from "../../../src/render/draw/time-zone.ts";
import { Scale } from "../../../src/render/plots/scale.ts";
import { drawCandles } from "../../../src/tui/panels/chart/candles.ts";
import { BarAxis } from "../../../src/tui/panels/chart/chart-frame.ts";
import { timeTicks } from "../../../src/tui/panels/time-axis.ts";
import { candle, snapshot, T0, trade } from "../../support/events.ts";
import { appOf, painted, reportsOf, screenOf } from "../../support/scenes.ts";
import { timelineOf } from "../../support/timelines.ts";

// Five rows, whose middles are 0 to 4.
const scale = new Scale({ min: 0, max: 4 }, 5);
const ohlc = (open, high, low, close) => ({ open, high, low, close });
const draw = (candles, width, theme = createTheme()) =>
  painted(width, 5, (surface) => drawCandles(surface, theme, scale, new BarAxis(width, candles.length), candles)).lines;

const candlesOf = (rows) => rows.map((row, index) => candle(T0 + index * MINUTE, MINUTE, row));
const wave = candlesOf(
  Array.from({ length: 60 }, (_, index) => 100 + (index % 10)).map((price) => [price, price + 2, price - 1, price + 1]),
);
const chartOf = (overlays, subplots = []) => ({
  ...DEFAULT_CHART,
  overlays: overlays.map((text) => chartIndicator(parseIndicator(text))),
  subplots,
});

test("a candle's body and wicks end on the half of a cell that holds their price", () => {
  assert.deepEqual(draw([ohlc(1.2, 3.8, 0.2, 2.8), ohlc(2.2, 2.2, 0.8, 0.8)], 2), ["╷", "╽", "┃┃", "╿┃", "╵"]);
});

test("a few candles are drawn wider than many", () => {
  assert.deepEqual(draw([ohlc(0.8, 4.2, -0.2, 2.8)], 4), [" │", " │", "███", "███", " │"]);
  assert.deepEqual(
    [100, 50, 25, 16, 12].map((count) => new BarAxis(100, count).pitch),
    [1, 2, 4, 6, 8],
  );
});

test("without colour, a rising candle is hollow and a falling one solid", () => {
  assert.deepEqual(draw([ohlc(0.8, 3.2, 0.8, 3.2), ohlc(3.2, 3.2, 0.8, 0.8)], 2, createTheme({ depth: 1 })), [
    "",
    "║┃",
    "║┃",
    "║┃",
    "",
  ]);
});

test("overlays never hide a candle", () => {
  const timeline = timelineOf(wave);
  const { grid, bars } = screenOf(appOf(timeline, { chart: chartOf(["ema_5", "sma_10", "bb_20_20"]) }), 100, 22);
  const bare = screenOf(appOf(timeline, { chart: chartOf([]) }), 100, 22).grid;
  const cells = [...bare.glyphs.keys()].filter((at) => "█▄▀│╽╿╷╵".includes(bare.textAt(at)));
  assert.ok(cells.length > 100 && bars === 44);
  assert.deepEqual(
    cells.map((at) => grid.textAt(at)),
    cells.map((at) => bare.textAt(at)),
  );
  assert.notDeepEqual(grid.glyphs, bare.glyphs);
});

test("the crosshair shows its bar's time, prices and indicator values", () => {
  const app = appOf(timelineOf(wave), { chart: chartOf(["sma:2"]), crosshair: 3 });
  const lines = screenOf(app).panel("chart");
  // Bar 56 closes at 107 and bar 55 at 106.
  assert.match(lines[0], /1m · SMA 2 106\.5$/);
  assert.match(lines[1], /^ O 106 H 108 L 105 C 107 {2}\+0\.94%$/);
  assert.match(lines.at(-1), / Jan 1 00:56/);
});

test("the last price is tagged on the axis", () => {
  assert.equal(
    screenOf(appOf(timelineOf(wave)))
      .panel("chart")
      .filter((line) => line.endsWith("◀110")).length,
    1,
  );
});

test("a signal is marked under its candle, and its trigger runs from the extreme to it", () => {
  const timeline = timelineOf(
    candlesOf(Array.from({ length: 8 }, (_, index) => (index < 7 ? [100, 102, 98, 101] : [101, 110, 101, 109]))),
  );
  const trigger = { from: T0 + 3 * MINUTE, price: 106 };
  reportsOf(timeline).signal({
    time: T0 + 8 * MINUTE,
    strategy: "mine",
    action: "entry",
    price: 109,
    reason: "",
    streak: 1,
    trigger,
  });
  const lines = screenOf(appOf(timeline)).panel("chart");
  const [markRow, triggerRow] = ["▲", "═"].map((glyph) => lines.findIndex((line) => line.includes(glyph)));
  const x = lines[markRow].indexOf("▲");
  assert.match(lines[markRow - 1][x], /[█▀]/);
  assert.equal(lines[triggerRow].indexOf("═"), x - 4 * 12);
});

test("an oscillator's pane names it, labels its guides, and says when it is warming up", () => {
  const chart = chartOf([], [plainSubplot("indicators", 0.3, [chartIndicator(parseIndicator("rsi:14:sma"))])]);
  const text = (events) => screenOf(appOf(timelineOf(events), { chart })).text;
  // The last 14 moves are 13 of +1 and one of −9.
  assert.match(text(wave), /RSI 14\S* 59\.1 /);
  assert.match(text(wave), / 70 +│\n[\s\S]* 30 +│\n/);
  assert.match(text(wave.slice(0, 5)), /warming up: it needs 15 bars/);
});

test("OBI is normalised as a line or candles, and in sizes when raw", () => {
  const timeline = timelineOf([snapshot(T0, [[99, 30]], [[101, 10]]), trade(T0 + 1, 100)]);
  const textOf = (obiStyle) => screenOf(appOf(timeline, { obiStyle })).panel("chart").join("\n");
  assert.match(textOf("line"), /^ OBI \+0\.50/m);
  assert.match(textOf("candles"), /^ OBI \+0\.50/m);
  assert.match(textOf("raw"), /^ Raw OBI \+20\.0/m);
});

test("a CVD of millions keeps every digit on its axis", () => {
  const events = [trade(T0, 100, 1_234_567, "sell"), trade(T0 + MINUTE, 100, 7, "buy")];
  assert.match(
    screenOf(appOf(timelineOf(events)))
      .panel("chart")
      .join("\n"),
    / -1,234,56\d$/m,
  );
});

test("CVD is unknown where trades have no side", () => {
  assert.match(screenOf(appOf(timelineOf([trade(T0, 100, 1, null)]))).text, /CVD unknown/);
});

test("a chart's style can turn off its volume, grid and legend", () => {
  const textOf = (style) =>
    screenOf(appOf(timelineOf(wave), { chart: { ...DEFAULT_CHART, style: { ...DEFAULT_STYLE, ...style } } })).text;
  for (const [setting, trace] of [
    ["showVolume", /vol 1\.00/],
    ["showGrid", /┈/],
    ["showLegend", /EMA 12/],
  ]) {
    assert.match(textOf({}), trace);
    assert.doesNotMatch(textOf({ [setting]: false }), trace);
  }
});

test("time labels are round in the screen's zone, and midnight gets the date", () => {
  const starts = Array.from({ length: 48 }, (_, index) => T0 + 12 * HOUR + index * 15 * MINUTE);
  const labels = timeTicks(new TimeZone("Asia/Kolkata"), starts, 15 * MINUTE, 1).map(
    ({ index, text }) => `${index} ${text}`,
  );
  assert.deepEqual(labels, ["2 18:00", "14 21:00", "26 Jan 2", "38 03:00"]);
  const days = Array.from({ length: 70 }, (_, index) => T0 + (index - 5) * DAY);
  assert.deepEqual(
    timeTicks(new TimeZone(), days, DAY, 0.5).map(({ text }) => text),
    ["2024", "Feb", "Mar"],
  );
});
