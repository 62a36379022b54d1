import assert from "node:assert/strict";
import { test } from "node:test";
import { VIEW_NAMES } from "../../../src/tui/views/scene.ts";
import { candle, T0 } from "../../support/events.ts";
import { openScreen } from "../../support/screen.ts";
import { marketEvents, STRATEGIES, sessionOf, simulatedTimeline } from "../../support/screen-session.ts";
import { timelineOf } from "../../support/timelines.ts";

const timeline = simulatedTimeline(marketEvents(20), { strategies: STRATEGIES });
const other = simulatedTimeline(marketEvents(20, { seed: 8, instrument: "OTHER" }));
const open = (t, options) => openScreen(t, sessionOf([timeline]), { at: "00:15", ...options });

const HOUR = 3_600_000;
const hourly = () =>
  timelineOf(Array.from({ length: 200 }, (_, n) => candle(T0 + n * HOUR, HOUR, [500 + n, 800 + n, 200 + n, 501 + n])));

test("the number keys each show their own view, the same as starting in it", async (t) => {
  const screen = await open(t, { view: "watchlist" });
  const seen = new Set();
  for (const [index, view] of VIEW_NAMES.entries()) {
    await screen.press(`${index + 1}`);
    assert.equal(screen.text, (await open(t, { view })).text);
    seen.add(screen.text);
  }
  assert.equal(seen.size, VIEW_NAMES.length);
});

test("[ and ] go through the timeframes, and through the one that was asked for", async (t) => {
  const screen = await open(t, { timeframe: 120_000 });
  const titles = [];
  for (const key of "[[]]]") {
    await screen.press(key);
    titles.push(/^╭ (\w+)/.exec(screen.lines[1])[1]);
  }
  assert.deepEqual(titles, ["1m", "30s", "1m", "2m", "5m"]);
});

test("a candle file opens at its own timeframe, and keys that need more than candles say so", async (t) => {
  const screen = await openScreen(t, sessionOf([hourly()]));
  assert.match(screen.lines[1], /^╭ 1h/);
  const reasons = { "[": /has 1h candles/, z: /groups prices/, o: /needs a book/, "/": /live feed/, tab: /only one/ };
  for (const [key, reason] of Object.entries(reasons)) {
    await screen.press(key);
    assert.match(screen.footer, reason);
  }
});

test("z and Z group by 1, 2, 5 and 10 ticks, each instrument for itself, and * gives that back", async (t) => {
  const screen = await openScreen(t, sessionOf([timeline, other]), { grouping: 1 });
  const groupings = [];
  for (const key of ["Z", "z", "z", "z", "Z", "tab", "shift+tab", "*"]) {
    await screen.press(key);
    groupings.push(screen.scene().grouping);
    if (groupings.length === 1) assert.match(screen.footer, /one tick/);
  }
  assert.deepEqual(groupings, [1, 2, 5, 10, 5, null, 5, null]);
});

test("the crosshair shows an earlier bar's values without moving time, and Esc puts it away", async (t) => {
  const screen = await openScreen(t, sessionOf([hourly()]), { at: T0 + 100 * HOUR, width: 120 });
  const before = screen.text;
  await screen.press("x", "left", "left", "left");
  // Three back from the hundredth candle.
  assert.match(screen.text, /596\D+896\D+296\D+597/);
  assert.equal(screen.lines[0], before.split("\n")[0]);
  await screen.press("escape");
  assert.equal(screen.text, before);
});

test("at the edge of the chart, the crosshair takes time with it", async (t) => {
  const screen = await open(t);
  await screen.press("x", "right");
  assert.match(screen.lines[0], /00:16:00/);
});

test("o goes round the three forms of the OBI pane", async (t) => {
  const screen = await open(t, { width: 120, height: 40 });
  const texts = [screen.text];
  for (const key of "ooo") texts.push(await screen.press(key).then(() => screen.text));
  assert.equal(new Set(texts).size, 3);
  assert.equal(texts[3], texts[0]);
});

test("Tab shows the next instrument at the same time", async (t) => {
  const screen = await openScreen(t, sessionOf([timeline, other]), { at: "00:07" });
  await screen.press("tab");
  assert.match(screen.lines[0], /OTHER.*00:07:00/);
  await screen.press("up");
  assert.match(screen.lines[0], /REEL-SIM.*00:07:00/);
});

test("a key with no use says so, and a paste is never taken for keys", async (t) => {
  const screen = await open(t);
  await screen.press("é");
  assert.equal(screen.footer, "é does nothing here. ? lists the keys.");
  await screen.press("\x1b[200~lq\x1b[201~");
  assert.match(screen.footer, /nowhere to paste/);
  assert.match(screen.lines[0], /00:15:00/);
});

test("the footer keeps the most useful keys that fit, and always the help", async (t) => {
  const screen = await open(t, { width: 40 });
  assert.match(screen.footer, /^space play .*\? help$/);
  await screen.resize(250, 24);
  assert.match(screen.footer, /timeframe.*\? help {2}q quit$/);
  assert.equal(screen.footer.split("  ").length, 12);
});
