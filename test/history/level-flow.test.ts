import assert from "node:assert/strict";
import { test } from "node:test";
import { SECOND } from "../../src/core/timeframe.ts";
import { addedOf, levelFlow, pulledOf } from "../../src/history/level-flow.ts";
import { delta, snapshot, status, T0, trade } from "../support/events.ts";
import { marketEvents, simulatedTimeline } from "../support/screen-session.ts";
import { cursorAt, timelineOf } from "../support/timelines.ts";

const changesOf = (events) =>
  [...levelFlow(cursorAt(timelineOf(events)), T0, T0 + SECOND, 1)]
    .map(([price, flow]) => [price, addedOf(flow), pulledOf(flow)])
    .sort(([a], [b]) => a - b);

test("what trades without its level shrinking was added, and what shrinks without trading was pulled", () => {
  const events = [
    snapshot(T0, [[99, 5]], [[101, 5]]),
    trade(T0 + 1, 101, 7),
    trade(T0 + 2, 99, 1, "sell"),
    delta(T0 + 3, [[99, 1]], [[101, 4]]),
  ];
  assert.deepEqual(changesOf(events), [
    [99, 0, 3],
    [101, 6, 0],
  ]);
});

test("snapshots are compared, but for the levels that pass out of their depth or into it", () => {
  const events = [
    snapshot(
      T0,
      [
        [99, 5],
        [98, 7],
      ],
      [
        [101, 5],
        [102, 1],
      ],
    ),
    snapshot(
      T0 + 1,
      [
        [100, 2],
        [99, 5],
      ],
      [
        [102, 1],
        [103, 9],
      ],
    ),
  ];
  assert.deepEqual(changesOf(events), [
    [100, 2, 0],
    [101, 0, 5],
  ]);
});

test("the snapshot after a gap adds and pulls nothing", () => {
  assert.deepEqual(
    changesOf([snapshot(T0, [[99, 5]], [[101, 5]]), status(T0 + 1, "gap"), snapshot(T0 + 2, [[99, 1]], [[101, 9]])]),
    [],
  );
});

test("a stretch is the same however little each frame may work, and wherever the cursor was before", () => {
  const events = marketEvents(3);
  const ask = (timeline, time) => levelFlow(cursorAt(timeline, time), T0 + 50 * SECOND, T0 + 130 * SECOND, 5);
  const visited = simulatedTimeline(events);
  for (const time of [T0 + 170 * SECOND, T0 + 70 * SECOND, T0 + 100 * SECOND]) {
    let [flow, frames] = [null, 0];
    for (; flow === null; frames++) {
      visited.budget.allow(100);
      flow = ask(visited, time);
    }
    assert.ok(frames > 1 && flow.size > 0);
    assert.deepEqual(flow, ask(simulatedTimeline(events), time));
  }
});
