// biome-ignore-all lint/suspicious/noControlCharactersInRegex: these tests read escape codes.
import assert from "node:assert/strict";
import { test } from "node:test";
import { VIEW_NAMES } from "../../../src/tui/views/scene.ts";
import { candle, T0, trade } from "../../support/events.ts";
import { openScreen } from "../../support/screen.ts";
import { marketEvents, STRATEGIES, sessionOf, simulatedTimeline } from "../../support/screen-session.ts";
import { timelineOf } from "../../support/timelines.ts";

const timeline = simulatedTimeline(marketEvents(10), { strategies: STRATEGIES, alerts: ["obi > 0.3"] });
const open = (t, options) => openScreen(t, sessionOf([timeline]), { at: "00:08", timeframe: 5000, ...options });
const EVERY_VIEW = ["2", "3", "4", "5", "6", "1", "x", "left", "o"];
const count = (text, part) => text.split(part).length - 1;

function contrastWithWhite(color) {
  const linear = (channel) => (((color >> channel) & 255) / 255) ** 2.2;
  return 1.05 / (0.2126 * linear(16) + 0.7152 * linear(8) + 0.0722 * linear(0) + 0.05);
}

test("a hundred updates at 80×24 never clear the screen or scroll it", async (t) => {
  const screen = await open(t, { at: "00:01" });
  const start = screen.output.length;
  let scrolls = 0;
  screen.xterm.onScroll(() => scrolls++);
  await screen.press(...Array(100).fill("right"));
  const written = screen.output.slice(start);
  assert.doesNotMatch(written, /\x1b\[\d?J|\x1bc|\n/);
  assert.equal(scrolls, 0);
  assert.ok(count(written, "\x1b[?2026h") >= 100);
  assert.equal(count(written, "\x1b[?2026h"), count(written, "\x1b[?2026l"));
  assert.deepEqual(screen.cells, (await open(t, { at: "00:09:20" })).cells);
});

test("the scrollback is whole after a start, a resize and a quit", async (t) => {
  const lines = Array.from({ length: 100 }, (_, index) => `line ${index}`);
  const screen = await open(t, { before: `${lines.join("\r\n")}\r\n` });
  await screen.resize(60, 15);
  await screen.resize(80, 24);
  screen.listener.data("q");
  await screen.ended;
  await screen.flush();
  assert.deepEqual(screen.history.filter(Boolean), lines);
  assert.ok(!screen.output.includes("\x1b[3J"));
});

test("after each resize, down to nothing and back, the screen equals a fresh start", async (t) => {
  const screen = await open(t, { width: 120, height: 40 });
  await screen.press("g");
  for (const [width, height] of [
    [80, 24],
    [0, 0],
    [1, 1],
    [39, 40],
    [120, 40],
  ]) {
    await screen.resize(width, height);
    if (width === 39) assert.equal(screen.text.trim(), "Too small: needs 40×12. q quits.");
    if (width < 40) continue;
    const fresh = await open(t, { width, height });
    await fresh.press("g");
    assert.deepEqual(screen.cells, fresh.cells);
  }
});

test("on a terminal that says it is light, text keeps its own colour and prices are legible", async (t) => {
  const candles = [candle(T0, 60_000, [10, 20, 10, 20]), candle(T0 + 60_000, 60_000, [20, 20, 12, 12])];
  const screen = await openScreen(t, sessionOf([timelineOf(candles)]), { at: "00:02" });
  assert.ok(screen.output.includes("\x1b]11;?"));
  const dark = screen.cells;
  await screen.press("\x1b]11;rgb:ffff/ffff/ffff\x1b\\");
  const { cells } = screen;
  assert.notDeepEqual(cells, dark);
  assert.equal(cells[screen.lines[0].indexOf("TEST")].color, -1);
  for (const { glyph, color } of cells.filter((cell) => /[\w▲▼]/.test(cell.glyph) && cell.color >= 0)) {
    assert.ok(contrastWithWhite(color) >= 3, `${glyph} in #${color.toString(16)}`);
  }
});

test("without colour no view writes a colour code, and sides and candles differ by glyph", async (t) => {
  const screen = await open(t, { depth: 1, width: 120, height: 40 });
  await screen.press(...EVERY_VIEW, "i", "down", "enter");
  const codes = [...screen.output.matchAll(/\x1b\[([\d;]*)m/g)].flatMap(([, list]) => list.split(";"));
  assert.deepEqual(
    codes.filter((code) => Number(code) > 7),
    [],
  );

  const bodyOf = async (event) =>
    (await openScreen(t, sessionOf([timelineOf([event])]), { depth: 1 })).lines.slice(2, -2);
  const glyphsOf = async (event) => new Set((await bodyOf(event)).join("").replace(/[\d\s]/g, ""));
  const [up, down] = [candle(T0, 60_000, [10, 20, 10, 20]), candle(T0, 60_000, [20, 20, 10, 10])];
  assert.notDeepEqual(await glyphsOf(up), await glyphsOf(down));
  assert.notDeepEqual(await bodyOf(trade(T0, 10, 1, "buy")), await bodyOf(trade(T0, 10, 1, "sell")));
});

test("with 16 or 256 colours, no code asks for more", async (t) => {
  for (const [depth, tooRich] of [
    [4, /[34]8;[25];/],
    [8, /[34]8;2;\d+;\d+;\d+/],
  ]) {
    const screen = await open(t, { depth });
    await screen.press(...EVERY_VIEW, "?");
    assert.doesNotMatch(screen.output, tooRich);
    assert.ok(new Set(screen.cells.map(({ color }) => color)).size > 3);
  }
});

test("in ASCII every view is drawn with no byte above 127, and no glyph is lost", async (t) => {
  const screen = await open(t, { ascii: true, width: 160, height: 48 });
  for (const key of EVERY_VIEW) {
    await screen.press(key);
    assert.doesNotMatch(screen.lines.slice(0, -1).join("\n"), /\?/);
  }
  assert.doesNotMatch(screen.output, /[^\x00-\x7f]/);
});

test("all panels share one named zone, and show the same bars and signals as under UTC", async (t) => {
  const withoutTimes = (text) => text.replace(/\d\d:\d\d/g, "hh:mm");
  for (const view of VIEW_NAMES) {
    const [utc, india] = [
      await open(t, { view, width: 140 }),
      await open(t, { view, width: 140, zone: "Asia/Kolkata" }),
    ];
    assert.match(india.lines[0], /05:38:00\S* UTC\+5:30/);
    assert.deepEqual(india.text.match(/(?<![:\d])00:\d\d/g), null, india.text);
    // A time axis names the day at midnight, which falls elsewhere.
    const insides = ({ lines }) =>
      withoutTimes(lines.filter((line) => line.startsWith("│") && !/Jan|╰─/.test(line)).join("\n"));
    assert.equal(insides(india), insides(utc));
  }
});

test("escape codes in an instrument's name or a message are drawn as text", async (t) => {
  const events = [trade(T0, 10)];
  const session = sessionOf([timelineOf(events, { instrument: { name: "A\x1b]0;x\x07\x1b[3JB" } })]);
  const screen = await openScreen(t, session);
  session.listener.message("venue\x1b[3J says\r\nno");
  await screen.shows(/venue\[3J says no$/);
  await screen.press("e");
  assert.match(screen.dialog("Export"), /A\]0;x\[3JB/);
  assert.doesNotMatch(screen.output, /\x1b\[3J|\x1b\]0|\x07/);
});
