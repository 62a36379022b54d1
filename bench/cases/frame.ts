// What a 160×48 frame of each view costs on a real day, from the tick of the clock to the bytes for the terminal.
import assert from "node:assert/strict";
import { Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { Box, render, Text } from "ink";
import { createElement, type ReactElement } from "react";
import { gridText } from "../../dist/render/draw/print.js";
import { toggleSplit } from "../../dist/tui/app/arrange.js";
import type { ScreenState } from "../../dist/tui/app/screen-state.js";
import { VIEW_NAMES, type ViewName } from "../../dist/tui/views/scene.js";
import { Emulator } from "../../test/support/screen-emulator.ts";
import { cpuTime, figure, peakMegabytes } from "../measure.ts";
import { FrameRig, realDay } from "../support/frame-rig.ts";
import { REAL_DAY } from "../support/real-day.ts";

const SIZE = { width: 160, height: 48 };
// Two minutes, so that bars close and the chart moves along.
const FRAMES = 1200;
const WARM_UP_FRAMES = 1200;
const INK_FRAMES = 40;
const INK_WARM_UP_FRAMES = 5;
// Ink draws at most thirty frames a second.
const INK_PAUSE_MS = 40;

interface Cost {
  readonly ms: number;
  readonly bytes: number;
}

function costOf(rig: FrameRig, frames: number): Cost {
  const start = cpuTime();
  let bytes = 0;
  for (let frame = 0; frame < frames; frame++) bytes += rig.next().length;
  return { ms: (cpuTime() - start) / frames, bytes: bytes / frames };
}

/** With a row to spare, since Ink clears a terminal that its frame fills. */
async function textAfter(writes: readonly string[]): Promise<string> {
  const emulator = new Emulator({ ...SIZE, height: SIZE.height + 1 }, () => {});
  emulator.write(writes.join("").replaceAll("\n", "\r\n"));
  await emulator.flush();
  return emulator.text;
}

/** Ink is handed its rows ready painted, so only our side pays for the market and the painters. */
async function inkCostOf(screens: readonly string[]): Promise<Cost & { text: string }> {
  const writes: string[] = [];
  const sink = new Writable({ decodeStrings: false, write: (text, _, done) => done(void writes.push(text)) });
  const stdout = Object.assign(sink, { isTTY: true, columns: SIZE.width, rows: SIZE.height + 1 }) as NodeJS.WriteStream;
  const rowsOf = (screen: string): ReactElement =>
    createElement(Box, { flexDirection: "column" }, ...screen.split("\n").map((row) => createElement(Text, null, row)));
  const app = render(rowsOf(screens[0]), { stdout, patchConsole: false });
  let start = { cpu: 0, writes: 0 };
  for (const [index, screen] of screens.entries()) {
    if (index === INK_WARM_UP_FRAMES) start = { cpu: cpuTime(), writes: writes.length };
    app.rerender(rowsOf(screen));
    await sleep(INK_PAUSE_MS);
  }
  const ms = (cpuTime() - start.cpu) / INK_FRAMES;
  const bytes = Buffer.byteLength(writes.slice(start.writes).join("")) / INK_FRAMES;
  const text = await textAfter(writes);
  app.unmount();
  return { ms, bytes, text };
}

const [day, twin] = await realDay();
const SET_UPS: [name: string, view: ViewName, setUp?: (state: ScreenState) => unknown][] = [
  ...VIEW_NAMES.map((view): [string, ViewName] => [view, view]),
  ["dashboard and heatmap, split", "dashboard", toggleSplit],
  [
    "dashboard with a fixed ladder and the profile",
    "dashboard",
    ({ pane }) => Object.assign(pane, { look: { ...pane.look, ladder_form: "fixed", profile: true } }),
  ],
  ["heatmap by 100 ms", "heatmap", ({ pane }) => Object.assign(pane, { look: { ...pane.look, column_length: 100 } })],
];
const costs = SET_UPS.map(([name, view, setUp]) => {
  const rig = new FrameRig(view === "compare" ? [day, twin] : day, view, SIZE);
  setUp?.(rig.state);
  costOf(rig, WARM_UP_FRAMES);
  const cost = costOf(rig, FRAMES);
  figure(`${REAL_DAY}, ${name}: CPU a frame`, cost.ms, "ms", { under: name === "dashboard" ? 2.5 : 5 });
  figure(`${REAL_DAY}, ${name}: bytes a frame`, cost.bytes, "B");
  rig.state.player.togglePause();
  rig.next();
  return { ...cost, paused: costOf(rig, 20).bytes };
});
figure("paused: bytes a frame, in any view", Math.max(...costs.map(({ paused }) => paused)), "B", { under: 1 });
figure("peak memory, with the generator and the TypeScript loader", peakMegabytes(), "MB");

const rig = new FrameRig(day, "dashboard", SIZE);
const frames = Array.from({ length: INK_WARM_UP_FRAMES + INK_FRAMES }, () => ({
  bytes: rig.next().toString(),
  screen: gridText(rig.grid ?? assert.fail(), true),
}));
const ours = await textAfter(frames.map(({ bytes }) => bytes));
const ink = await inkCostOf(frames.map(({ screen }) => screen));
assert.equal(ink.text, ours, "Both sides must leave the same text on the terminal.");
figure("the dashboard as Ink <Text> rows: CPU a frame", ink.ms, "ms");
figure("the dashboard as Ink <Text> rows: CPU, beside ours", ink.ms / costs[0].ms, "×", { atLeast: 30 });
figure("the dashboard as Ink <Text> rows: bytes, beside ours", ink.bytes / costs[0].bytes, "×", { atLeast: 20 });
