import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { beforeEach, test } from "node:test";
import { snapshot, T0, trade } from "../../support/events.ts";
import { needsOwnHome, newHome, replayScreen } from "../../support/replay-screen.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { openScreen } from "../../support/screen.ts";
import { sessionOf } from "../../support/screen-session.ts";
import { needsSharedData, sharedData } from "../../support/shared-data.ts";
import { timelineOf } from "../../support/timelines.ts";

beforeEach(newHome);

/** Fills of 10 each, a tick apart, in one millisecond. */
const sweep = (second, side, fills) =>
  Array.from({ length: fills }, (_, nth) => trade(T0 + second * 1000, 1000 + (side === "buy" ? nth : -nth), 10, side));

const EVENTS = [
  snapshot(T0, [[999, 1]], [[1001, 1]]),
  ...sweep(10, "buy", 3),
  ...sweep(100, "sell", 5),
  ...sweep(150, "buy", 4),
  ...sweep(200, "sell", 2),
  trade(T0 + 300_000, 1000, 0.001),
];

const open = (t, session = {}, options = {}) =>
  openScreen(t, sessionOf([timelineOf(EVENTS, { alerts: ["price > 1002.5"] })], session), {
    at: "00:00:05",
    ...options,
  });
const listed = (screen) => screen.dialog("Moments").match(/(SELL|BUY) \d+(?= \$)/g);
const banner = (screen) => screen.lines.at(-3).trim();

test("the list is largest first, and is sorted by time and narrowed by words and worth", async (t) => {
  const screen = await open(t);
  await screen.press("f", "right");
  assert.match(screen.dialog("Moments"), /\[sweeps\]/);
  assert.deepEqual(listed(screen), ["SELL 50", "BUY 40", "BUY 30", "SELL 20"]);
  await screen.press("tab");
  assert.deepEqual(listed(screen), ["BUY 30", "SELL 50", "BUY 40", "SELL 20"]);
  await screen.press(">$35k");
  assert.deepEqual(listed(screen), ["SELL 50", "BUY 40"]);
  await screen.press(" buy");
  assert.deepEqual(listed(screen), ["BUY 40"]);
  await screen.press("x", "enter");
  assert.match(screen.dialog("Moments"), /None is like that/);
});

test("n stops at alerts until the list is used, and then follows its filter, live too", async (t) => {
  for (const isLive of [false, true]) {
    const screen = await open(t, { isLive });
    await screen.press("n");
    assert.match(banner(screen), /^› alert: /);
    await screen.press("f", "right", "sell", "enter");
    // After the sweep's last fill, and before anything else.
    assert.deepEqual([screen.scene().cursor.position, banner(screen)], [9, "› sweep: SELL 50 $49.9k 1,000→996 ×5"]);
    assert.match(screen.footer, /n N sweep/);
    await screen.press("n");
    assert.match(banner(screen), /SELL 20/);
    await screen.press("N", "N");
    assert.equal(screen.footer, 'There is no earlier sweep with "sell".');
  }
});

test("> and < go a whole sweep at a time", async (t) => {
  const screen = await open(t);
  const stops = [];
  for (const key of ">>><") stops.push(await screen.press(key).then(() => screen.scene().cursor.position));
  assert.deepEqual(stops, [4, 9, 13, 9]);
  assert.match(banner(screen), /SELL 50/);
});

test("a note is text, is listed, and is there the next time", needsOwnHome, async (t) => {
  const path = scratchFile("trades.csv");
  const rows = EVENTS.slice(1).map(({ time, price, size, side }) => `${time},${price},${size},${side}`);
  const source = ["time,price,size,side", ...rows].join("\n");
  writeFileSync(path, source);
  const first = await replayScreen(t, [path], { at: "00:02" });
  await first.press('"', "\x1b[200~the <b>low</b>\x1b]0;title\x07\x1b[201~", "enter");
  await first.quit();
  const second = await replayScreen(t, [path], { at: "00:04" });
  await second.press("f", "left", "enter");
  assert.deepEqual([second.scene().player.time, second.output.includes("\x1b]0;")], [T0 + 120_000, false]);
  assert.match(banner(second), /^› bookmark: the <b>low<\/b>/);
  assert.equal(readFileSync(path, "utf8"), source);
});

test("a clip holds what is marked, and opens at the moment between the marks", async (t) => {
  const screen = await open(t);
  await screen.press("I", "f", "right", "enter", "g00:03\r", "O", "c", "enter");
  const [{ from, to, view, notes }] = screen.session.exported;
  assert.deepEqual(
    [from, to, view.time].map((time) => (time - T0) / 1000),
    [5, 180, 100],
  );
  assert.match(notes[0].text, /SELL 50/);
});

test("from the hints alone, five keys reach a real capture's largest sweep, and its clip opens on it", {
  skip: needsSharedData.skip || needsOwnHome.skip,
}, async (t) => {
  const screen = await replayScreen(t, [sharedData("ws/binance-usdm-btcusdt-2024-08-08.ndjson.gz")], { paused: false });
  const follow = async (hint, key) => {
    assert.ok(screen.lines.slice(-3).join("\n").includes(hint), `${hint} in\n${screen.text}`);
    await screen.press(key);
  };
  await follow("f find", "f");
  await follow("←→ kind", "right");
  await follow("Enter go there", "enter");
  const theSweep = /sweep: SELL 167 \$10\.3M 61,663→61,595\.9 ×1,035/;
  assert.match(banner(screen), theSweep);
  assert.match(screen.lines[0], /23:58:22/);
  await follow("c clip", "c");
  const path = `${scratchFolder()}/sweep.clip`;
  await screen.press(`\x1b[200~${path}\x1b[201~`, "enter");
  await screen.shows(/Saved\. To open it/);

  const clip = await replayScreen(t, [path], { paused: false });
  assert.match(clip.lines[0], /PAUSED.*23:58:22/);
  assert.match(banner(clip), theSweep);
  const sweeps = clip.scene().cursor.sweeps({ count: 1, leastNotional: 1e7 });
  assert.deepEqual(
    sweeps.map(({ fills, size }) => [fills, Math.round(size)]),
    [[1035, 167]],
  );
});
