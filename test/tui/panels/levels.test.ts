import assert from "node:assert/strict";
import { test } from "node:test";
import { DEFAULT_CHART } from "../../../src/config/built-in-charts.ts";
import { MINUTE } from "../../../src/core/timeframe.ts";
import { createTheme } from "../../../src/render/draw/theme.ts";
import { candle, snapshot, T0, trade } from "../../support/events.ts";
import { appOf, pressed, reportsOf, screenOf } from "../../support/scenes.ts";
import { timelineOf } from "../../support/timelines.ts";

const chart = { ...DEFAULT_CHART, overlays: [], subplots: [] };
const side = (sign) => Array.from({ length: 12 }, (_, rank) => [100 + sign * (rank + 1), 1]);
const ticks = () => [
  snapshot(T0, side(-1), side(1)),
  ...[90, 110, 100].map((price, minute) => trade(T0 + minute * MINUTE, price)),
];
const shown = (timeline, options, ...keys) =>
  screenOf(pressed(appOf(timeline, { chart, ...options }), ...keys), 120, 44);
const lineWith = (lines, text) => lines.find((line) => line.includes(text));

const FLAT = {
  strategy: "none",
  startingCash: 10_000,
  equity: 10_000,
  maxDrawdown: 0,
  trades: 0,
  wins: 0,
  funding: 0,
  size: 0,
  entryPrice: null,
  entryTime: null,
  stop: null,
  target: null,
  order: null,
};

/** A limit order works at the third trade, and a short is held at a fourth. */
function withPosition() {
  const events = ticks();
  // With no alert, `none` would not be run.
  const timeline = timelineOf(events, { strategies: ["none"], alerts: ["obi > 2"] });
  const time = T0 + 2 * MINUTE;
  reportsOf(timeline).account({
    ...FLAT,
    time,
    order: { side: "short", limit: 104, size: 1, time, barsLeft: 3, ahead: 5 },
  });
  events.push(trade(time + MINUTE, 104));
  timeline.read();
  reportsOf(timeline).account({
    ...FLAT,
    time: time + MINUTE,
    size: -2,
    entryPrice: 104,
    entryTime: time + MINUTE,
    stop: 108,
    target: 50,
  });
  return timeline;
}

test("a position, its stop and its target are on the chart and the ladder, and one out of sight is named at the edge", () => {
  const { panel } = shown(withPosition());
  assert.match(lineWith(panel("chart"), "none short 104"), /◀104$/);
  assert.match(panel("chart").join("\n"), /stop 108[\s\S]*↓ target 50/);
  assert.deepEqual(
    panel("ladder").flatMap((line) => /^([A-Z]) +(\d+) /.exec(line)?.slice(1) ?? []),
    ["S", "108", "E", "104"],
  );
});

test("rewound to before the fill, the working order is there in its place", () => {
  const [timeline, at] = [withPosition(), T0 + 2 * MINUTE];
  const { panel, text } = shown(timeline, { at });
  assert.match(text, /none sell limit 104/);
  assert.match(lineWith(panel("ladder"), " 104 "), /^L/);
  assert.doesNotMatch(text, /stop|target/);
  assert.match(
    shown(timeline, { at, view: "strategies" }).text,
    /order +sell limit 104[\s\S]*5\.00 ahead, 3 bars left/,
  );
  assert.match(shown(timeline, { view: "strategies" }).lines[1], / SHORT /);
});

test("a card warns of a slow strategy, and has its memory", () => {
  const timeline = withPosition();
  timeline.latency = () => ({ p50: 3, p99: 3.2, slow: true, heapBytes: 12e6 });
  assert.match(shown(timeline, { view: "strategies" }).text, /SLOW 3\.2 ms a bar[\s\S]*memory +\d+ bars, 12 MB/);
});

test("a price line is set at the crosshair, shows in the heatmap too, and goes at the same key", () => {
  const timeline = timelineOf(ticks());
  const linesAfter = (...keys) =>
    shown(timeline, {}, ...keys).lines.flatMap((line) => /^│ (\d+) ╌/.exec(line)?.[1] ?? []);
  assert.deepEqual(linesAfter("x", "h", "_", "escape"), ["110"]);
  assert.deepEqual(linesAfter("x", "h", "_", "escape", "2"), ["110"]);
  assert.deepEqual(linesAfter("x", "h", "_", "_", "escape"), []);
});

test("a price alert is a line on the chart, and a mark on the ladder", () => {
  const { panel } = shown(timelineOf(ticks(), { alerts: ["price > 106", "obi > 0.9"] }));
  assert.equal(panel("chart").filter((line) => /alert/.test(line)).length, 1);
  assert.match(lineWith(panel("chart"), "alert"), /alert 106 ╌╌/);
  assert.match(lineWith(panel("ladder"), " 106 "), /^!/);
});

test("an anchored VWAP sums from its bar, also once that has left the chart", () => {
  const rows = Array.from({ length: 200 }, (_, index) =>
    index === 0 ? [500, 9] : index === 1 ? [200, 198] : [100, 1],
  );
  const candles = rows.map(([price, volume], index) =>
    candle(T0 + index * MINUTE, MINUTE, [price, price, price, price, volume]),
  );
  const app = pressed(appOf(timelineOf(candles), { chart, at: T0 + 2 * MINUTE }), "v", "end");
  // 198 at 200, and 198 at 100.
  assert.match(screenOf(app).panel("chart")[0], /AVWAP 150\.0/);
});

test("the day's profile has its point of control where most was traded since midnight", () => {
  const events = [trade(T0 - MINUTE, 90, 500), trade(T0, 110, 9), trade(T0 + MINUTE, 100, 2)];
  const lines = shown(timelineOf(events), { theme: createTheme({ depth: 1 }) }, "P").panel("chart");
  assert.match(lineWith(lines, "POC"), / 110$/);
});

test("keys make the bars wider and narrower", () => {
  const candles = Array.from({ length: 300 }, (_, index) => candle(T0 + index * MINUTE, MINUTE, [1, 2, 1, 2]));
  const barsAfter = (keys) => shown(timelineOf(candles), {}, ...keys).bars;
  assert.deepEqual(["", "{", "}", "}}", "}~"].map(barsAfter), [54, 108, 27, 18, 54]);
});

test("one key turns the sizes of every panel into the quote asset", () => {
  const timeline = timelineOf(ticks(), { instrument: { name: "BTC-USD" } });
  const { panel, text } = shown(timeline, { chart: DEFAULT_CHART }, "u");
  assert.match(lineWith(panel("ladder"), " 102 "), /\$102 +\$204/);
  assert.match(text, /vol \$100[\s\S]*CVD \+\$300/);
  assert.match(shown(timeline, { view: "footprint" }, "u").text, /\+\$90\.0 +\+\$110 +\+\$100/);
  assert.match(shown(timeline, { view: "heatmap" }, "u").lines[1], /resting \$/);
});
