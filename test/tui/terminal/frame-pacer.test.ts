import assert from "node:assert/strict";
import { test } from "node:test";
import { FramePacer } from "../../../src/tui/terminal/frame-pacer.ts";

function pacerOn(t, fps) {
  t.mock.timers.enable({ apis: ["setTimeout", "setImmediate", "Date"] });
  t.mock.method(performance, "now", () => Date.now());
  const frames = [];
  return { frames, pacer: new FramePacer(fps, () => frames.push(Date.now())) };
}

test("a change every millisecond makes ten frames a second at 10 fps", (t) => {
  const { pacer, frames } = pacerOn(t, 10);
  for (let time = 0; time < 1000; time++) {
    pacer.soon();
    t.mock.timers.tick(1);
  }
  assert.equal(frames.length, 10);
});

test("the keys of one read get one frame, without waiting for its turn", (t) => {
  const { pacer, frames } = pacerOn(t, 1);
  pacer.now();
  t.mock.timers.tick(1);
  pacer.soon();
  pacer.now();
  pacer.now();
  t.mock.timers.tick(1);
  assert.equal(frames.length, 2);
  t.mock.timers.tick(5000);
  assert.equal(frames.length, 2);
});

test("heavy frames come less often, down to half the rate", (t) => {
  const { pacer, frames } = pacerOn(t, 10);
  for (const bytes of [0, 400, 1200, 50_000]) {
    const drawn = frames.length;
    pacer.restAfter(bytes);
    pacer.soon();
    while (frames.length === drawn) t.mock.timers.tick(1);
  }
  assert.deepEqual(
    frames.slice(1).map((time, i) => time - frames[i]),
    [100, 150, 200],
  );
});
