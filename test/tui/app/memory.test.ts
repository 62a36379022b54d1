import assert from "node:assert/strict";
import { test } from "node:test";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { paintFrame } from "../../../src/tui/app/paint-frame.ts";
import { ScreenState } from "../../../src/tui/app/screen-state.ts";
import { Compositor } from "../../../src/tui/terminal/compositor.ts";
import { T0, trade } from "../../support/events.ts";
import { screenOptions } from "../../support/screen.ts";
import { sessionOf } from "../../support/screen-session.ts";
import { timelineOf } from "../../support/timelines.ts";

setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc");

test("over 20,000 frames of ever-new prices, the heap levels off", async () => {
  const { InkLayers } = await import("../../../src/tui/app/ink/ink-layers.tsx");
  const events = Array.from({ length: 20_001 }, (_, index) => trade(T0 + index, 10_000 + index));
  const size = { width: 40, height: 12 };
  const state = new ScreenState(sessionOf([timelineOf(events)]), screenOptions({ view: "watchlist" }), size);
  const [compositor, ink] = [new Compositor(), new InkLayers()];
  const heapAfter = (frames) => {
    for (let frame = 0; frame < frames; frame++) {
      state.player.stepEvents(1);
      assert.notEqual(
        compositor.compose(size, (grid) => paintFrame(grid, state, ink)),
        "",
      );
    }
    collectGarbage();
    return process.memoryUsage().heapUsed;
  };
  const settled = heapAfter(5000);
  // One short string kept for each frame would be more than this.
  assert.ok(heapAfter(15_000) - settled < 500_000);
});
