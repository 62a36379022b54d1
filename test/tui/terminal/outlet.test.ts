import assert from "node:assert/strict";
import { test } from "node:test";
import { Outlet } from "../../../src/tui/terminal/outlet.ts";
import { until } from "../../support/until.ts";

function link(room = Infinity) {
  const state = { room, received: [], readies: 0 };
  const write = (bytes) => {
    const taken = Math.min(state.room, bytes.length);
    state.room -= taken;
    state.received.push(...bytes.subarray(0, taken));
    return taken;
  };
  const outlet = new Outlet({ write }, () => state.readies++);
  return { state, outlet, text: () => Buffer.from(state.received).toString() };
}

test("a frame that the terminal takes in parts arrives whole, and nothing is ready until it has", async () => {
  const { state, outlet, text } = link(4);
  outlet.send("╭──╮");
  assert.equal(outlet.isReady, false);
  state.room = Infinity;
  await until(() => state.readies === 1);
  assert.equal(text(), "╭──╮");
  assert.equal(outlet.isReady, true);
});

test("a link that takes everything is still paced by the terminal's answers", () => {
  const { outlet } = link();
  outlet.sendAndAsk("");
  outlet.answered();
  let frames = 0;
  for (; outlet.isReady && frames < 100; frames++) outlet.send("x".repeat(5000));
  assert.equal(frames, 2);
  outlet.answered();
  assert.equal(outlet.isReady, true);
});

test("a long silence brings another question and no frame, so a lost answer is made up for", (t) => {
  t.mock.timers.enable({ apis: ["setTimeout"] });
  const { outlet, text } = link();
  outlet.answered();
  outlet.send("x".repeat(20_000));
  t.mock.timers.tick(10_000);
  assert.equal(outlet.isReady, false);
  assert.ok(text().endsWith("x\x1b[5n\x1b[5n"));
  outlet.answered();
  assert.equal(outlet.isReady, true);
});

test("a terminal that never answers is asked once, and is not waited for", () => {
  const { outlet, text } = link();
  outlet.sendAndAsk("");
  for (let frame = 0; frame < 10; frame++) outlet.send("x".repeat(5000));
  assert.equal(outlet.isReady, true);
  assert.equal(text().split("\x1b[5n").length, 2);
});

test("the last words go ahead of what was never sent", () => {
  const { state, outlet, text } = link(2);
  outlet.send("frame");
  state.room = Infinity;
  outlet.finish("|bye");
  assert.equal(text(), "fr|bye");
});
