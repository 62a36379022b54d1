import assert from "node:assert/strict";
import { test } from "node:test";
import { appOf, screenOf } from "../../support/scenes.ts";
import { marketEvents, STRATEGIES, simulatedTimeline } from "../../support/screen-session.ts";
import { traderOf } from "../../support/timelines.ts";

const events = marketEvents(20);

for (const [view, panels] of [
  ["dashboard", ["chart"]],
  ["heatmap", ["heatmap"]],
  ["footprint", ["footprint", "profile"]],
]) {
  test(`the ${view} says that it is unfinished for exactly as long as it differs from the whole`, () => {
    const frameOf = (timeline, work) => {
      const app = appOf(timeline, { view, timeframe: 5000 });
      app.state.player.allowWork(work);
      return screenOf(app);
    };
    const whole = frameOf(simulatedTimeline(events), Infinity);
    const timeline = simulatedTimeline(events);
    let unfinished = 0;
    for (let frame = frameOf(timeline, 50); frame.text !== whole.text; frame = frameOf(timeline, 500 * ++unfinished)) {
      if (frame.panels.some(({ id }) => id === "notice")) assert.match(frame.text, /Reading…/);
      else
        for (const id of panels)
          if (`${frame.panel(id)}` !== `${whole.panel(id)}`) assert.match(frame.panel(id)[0], /working…/);
    }
    assert.ok(unfinished > 0);
    assert.doesNotMatch(whole.text, /working…/);
  });
}

test("while strategies are on their way, their panels and the scrubber say how far they are", () => {
  const timeline = simulatedTimeline(events);
  timeline.setTrader(traderOf({ strategies: STRATEGIES }));
  timeline.read(500);
  const percent = `strategies +${Math.round(100 * timeline.rerunProgress)}%`;
  const screen = screenOf(appOf(timeline, { isLive: true, progress: timeline.rerunProgress }));
  for (const line of [screen.panel("log")[0], screen.lines.at(-2)]) assert.match(line, new RegExp(percent));
  timeline.read();
  assert.doesNotMatch(screenOf(appOf(timeline)).text, /strategies +\d+%/);
});

test("a live feed whose log is still being read is catching up, and not LIVE", () => {
  const log = events.slice(0, 100);
  const timeline = simulatedTimeline(log);
  log.push(...events.slice(100));
  const health = () => ({ state: "live", detail: "", messagesPerSecond: 4, lag: 30, age: 100 });
  const header = () => screenOf(appOf(timeline, { isLive: true, health })).lines[0];
  assert.match(header(), /SIMULATED +CATCHING UP +\d/);
  timeline.read();
  assert.match(header(), /● LIVE/);
});
