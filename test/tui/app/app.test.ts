import assert from "node:assert/strict";
import { test } from "node:test";
import { Grid } from "../../../src/render/draw/grid.ts";
import { VIEW_NAMES } from "../../../src/tui/views/scene.ts";
import { snapshot, T0, trade } from "../../support/events.ts";
import { appOf } from "../../support/scenes.ts";
import { openScreen } from "../../support/screen.ts";
import { marketEvents, STRATEGIES, sessionOf, simulatedTimeline } from "../../support/screen-session.ts";
import { timelineOf } from "../../support/timelines.ts";

const { InkRoot } = await import("../../../src/tui/ink/canvas.tsx");

const market = simulatedTimeline(marketEvents(3), { strategies: STRATEGIES });

function mount(t, timeline, options) {
  const app = appOf(timeline, options);
  t.after(() => app.unmount());
  return app;
}

test("a market that plays is painted without React, in every view and behind a dialog", (t) => {
  const renders = t.mock.method(InkRoot.prototype, "render").mock;
  for (const view of VIEW_NAMES) {
    const app = mount(t, market, { view, at: T0 + 30_000 });
    app.onInput({ kind: "key", name: "g", text: "g" });
    renders.resetCalls();
    const frames = Array.from({ length: 20 }, () => {
      app.state.player.stepBars(1, 5000);
      return app.text();
    });
    assert.equal(new Set(frames).size, 20);
    assert.equal(renders.callCount(), 1, view);
  }
});

test("the layout follows the data and the window in the same frame", (t) => {
  const events = [trade(T0, 100)];
  const timeline = timelineOf(events);
  const app = mount(t, timeline, { at: T0 });
  const idsAt = (width) => app.paint(new Grid(width, 24)).canvases.flatMap(({ id }) => id ?? []);
  assert.deepEqual(idsAt(80), ["chart", "trades", "scrubber"]);
  events.push(snapshot(T0 + 1, [[99, 1]], [[101, 1]]));
  timeline.read();
  assert.deepEqual(idsAt(80), ["chart", "ladder", "trades", "scrubber"]);
  assert.deepEqual(idsAt(60), ["chart", "scrubber"]);
});

test("a dialog keeps what was typed while the window is too small for it", async (t) => {
  const screen = await openScreen(t, sessionOf([market]));
  await screen.press("g", "-5m");
  await screen.resize(20, 5);
  assert.doesNotMatch(screen.text, /Go to/);
  await screen.resize(80, 24);
  assert.match(screen.dialog("Go to"), /> -5m /);
});

test("a fault in a component ends the screen, and is thrown to the command", async (t) => {
  const screen = await openScreen(t, sessionOf([market], { workspaces: { names: () => assert.fail("no names") } }));
  screen.listener.data("w");
  await assert.rejects(screen.ended, /no names/);
  assert.equal(screen.isRaw, false);
});
