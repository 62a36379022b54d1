import assert from "node:assert/strict";
import { test } from "node:test";
import { Grid } from "../../../src/render/draw/grid.ts";
import { T0, trade } from "../../support/events.ts";
import { appOf } from "../../support/scenes.ts";
import { openScreen } from "../../support/screen.ts";
import { marketEvents, sessionOf, simulatedTimeline } from "../../support/screen-session.ts";
import { timelineOf } from "../../support/timelines.ts";

const market = simulatedTimeline(marketEvents(3));

/** A trade each second from `first` to `last`, at a price of `base` and the second. */
function counting(name, base, first, last) {
  const seconds = Array.from({ length: last - first + 1 }, (_, index) => first + index);
  return timelineOf(seconds.map((second) => ({ ...trade(T0 + second * 1000, base + second), instrument: name })));
}

function mount(t, timelines, options) {
  const app = appOf(timelines, options);
  t.after(() => app.unmount());
  const press = (...keys) =>
    keys.map((name) => app.onInput({ kind: "key", name, text: name.length === 1 ? name : "" }));
  const panels = (width = 120, height = 40) =>
    app.paint(new Grid(width, height)).canvases.filter(({ id, pane }) => id && pane !== null);
  return { app, press, panels, ids: (...size) => panels(...size).map(({ id }) => id) };
}

test("Tab keeps the time through a market that has ended, and one that has not begun", async (t) => {
  const timelines = [counting("LONG", 1000, 0, 100), counting("SHORT", 2000, 0, 30), counting("LATE", 3000, 200, 210)];
  const screen = await openScreen(t, sessionOf(timelines));
  await screen.press("end", "tab");
  assert.match(screen.lines[0], /SHORT +2,030.*00:00:30/);
  assert.equal(screen.footer, "SHORT has no data at 00:01:40. This is its end.");
  await screen.press("tab");
  assert.match(screen.footer, /This is its start/);
  await screen.press("tab");
  assert.match(screen.lines[0], /LONG +1,100.*00:01:40/);
  // A move of the user's own is the new time.
  await screen.press("tab", ",", "shift+tab");
  assert.match(screen.lines[0], /LONG +1,029/);
});

test("Tab there and back returns to the very event, among several of one millisecond", async (t) => {
  const burst = timelineOf([100, 101, 102, 103].map((price) => trade(T0, price)).concat(trade(T0 + 9000, 104)));
  const screen = await openScreen(t, sessionOf([burst, counting("OTHER", 2000, 0, 9)]), { at: T0 });
  await screen.press(",", ",", "tab", "tab");
  assert.equal(screen.scene().cursor.market.lastPrice, 101);
});

test("a split shows two markets under one cursor, and keys act on the pane in focus", async (t) => {
  const session = sessionOf([counting("ONE", 1000, 0, 200), counting("TWO", 2000, 50, 200)]);
  const screen = await openScreen(t, session, { at: "00:00:20", width: 120 });
  await screen.press("|");
  assert.match(screen.text, /TWO begins at 2024-01-01 00:00:50/);
  assert.doesNotMatch(screen.text, /2,050/);
  await screen.press("right");
  assert.match(screen.lines[1], /▶ ONE +1,060 +TWO +2,060/);
  await screen.press("\\", "[", "right");
  assert.match(screen.lines[1], /ONE +1,090 +▶ TWO +2,090/);
  assert.match(screen.lines[2], /^╭ 1m.*╭ 30s/);
  await screen.press("|");
  assert.match(screen.lines[0], /TWO +2,090/);
  assert.match(screen.lines[1], /^╭ 30s/);
});

test("panes go above one another where they do not fit side by side, or when asked", (t) => {
  const { press, panels } = mount(t, market, { view: "heatmap" });
  const corners = (...size) => [0, 1].map((index) => panels(...size).find(({ pane }) => pane === index)?.rect.x);
  press("|");
  assert.deepEqual(
    [corners(120, 40), corners(60, 40), corners(60, 14)],
    [
      [0, 60],
      [0, 0],
      [0, undefined],
    ],
  );
  press("?", ..."above", "enter");
  assert.deepEqual(corners(120, 40), [0, 0]);
});

test("F zooms each panel in turn to the whole pane, and Esc ends it", (t) => {
  const { press, panels, ids } = mount(t, market);
  const all = ids();
  assert.ok(all.length > 2);
  for (const id of all) {
    press("F");
    assert.deepEqual(
      panels().map(({ id, rect }) => [id, rect]),
      [[id, { x: 0, y: 1, width: 120, height: 37 }]],
    );
  }
  press("F");
  assert.deepEqual(ids(), all);
  press("F", "escape");
  assert.deepEqual(ids(), all);
});

test("p hides panels of one view, but never the last", (t) => {
  const { app, press, ids } = mount(t, market);
  const all = ids();
  press("p", "down", "space");
  assert.deepEqual(ids(), all.toSpliced(1, 1));
  for (const _ of all.slice(1)) press("down", "space");
  assert.match(app.text(), /One panel must stay/);
  press("escape");
  assert.deepEqual(ids(), [all[0]]);
});

test("a zoomed panel that the next market does not have gives the pane back", (t) => {
  const { press, ids } = mount(t, [market, counting("TRADES", 1000, 0, 200)], { zoomed: "ladder" });
  assert.deepEqual(ids(), ["ladder"]);
  press("tab");
  assert.ok(ids().includes("chart"));
});
