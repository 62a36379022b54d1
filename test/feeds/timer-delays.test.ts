// Node 24 prints a warning for a negative delay. One arises when the clock moves on between two readings.
import assert from "node:assert/strict";
import { test } from "node:test";
import { DemoMarket } from "../../src/feeds/simulator/demo-market.ts";
import { listingAt } from "../../src/feeds/simulator/listings.ts";
import { TIMINGS } from "../../src/feeds/venues/timings.ts";
import { RequestQueue } from "../../src/feeds/venues/transport/request-queue.ts";

function steppingClock(step) {
  let time = 0;
  return () => (time += step);
}

test("a demo market that has fallen behind runs again at once", ({ mock }) => {
  const market = new DemoMarket(listingAt(0), { time: 0, advanceTo() {} }, { bookRate: 10, tradeRate: 0 });
  mock.method(Date, "now", steppingClock(250));
  const { mock: timer } = mock.method(globalThis, "setTimeout", () => null);
  market.subscribe("trades", {});
  timer.calls[0].arguments[0]();
  assert.equal(timer.calls[1].arguments[1], 0);
});

test("a request whose turn comes while it checks the clock never waits for less than no time", async ({ mock }) => {
  const { mock: timer } = mock.method(globalThis, "setTimeout");
  const queue = new RequestQueue({ pace: 35 }, { ...TIMINGS, elapsed: steppingClock(10) });
  const turn = () => queue.turn(1, { rank: 0, patience: 0 }, new AbortController().signal);
  await Promise.all([turn(), turn()]);
  assert.deepEqual(
    timer.calls.map((call) => call.arguments[1]),
    [25, 15, 5],
  );
});
