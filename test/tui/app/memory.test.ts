import assert from "node:assert/strict";
import { test } from "node:test";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { Compositor } from "../../../src/tui/terminal/compositor.ts";
import { T0, trade } from "../../support/events.ts";
import { appOf } from "../../support/scenes.ts";
import { timelineOf } from "../../support/timelines.ts";

setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc");

test("over 20,000 frames of ever-new prices, the heap levels off", (t) => {
  const events = Array.from({ length: 20_001 }, (_, index) => trade(T0 + index, 10_000 + index));
  const app = appOf(timelineOf(events), { view: "watchlist", at: T0 });
  t.after(() => app.unmount());
  const compositor = new Compositor();
  const heapAfter = (frames) => {
    for (let frame = 0; frame < frames; frame++) {
      app.state.player.stepEvents(1);
      assert.notEqual(
        compositor.compose({ width: 40, height: 12 }, (grid) => app.paint(grid)),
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
