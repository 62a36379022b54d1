// Node 24 prints a warning for a negative delay. One arises when the clock moves on between two readings.
import assert from "node:assert/strict";
import { syncBuiltinESMExports } from "node:module";
import { test } from "node:test";
import timers from "node:timers/promises";
import { startDemoExchange } from "../../src/feeds/simulator/demo-exchange.ts";
import { DemoMarket } from "../../src/feeds/simulator/demo-market.ts";
import { listingAt } from "../../src/feeds/simulator/listings.ts";
import { TIMINGS } from "../../src/feeds/venues/timings.ts";
import { RestClient } from "../../src/feeds/venues/transport/rest-client.ts";
import { loadVenue } from "../../src/feeds/venues/venues.ts";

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

test("a request whose turn comes while it checks the clock waits for no time", async (context) => {
  const exchange = await startDemoExchange({ seed: 1 });
  const sleep = context.mock.method(timers, "setTimeout", async () => {});
  syncBuiltinESMExports();
  context.after(() => {
    sleep.mock.restore();
    syncBuiltinESMExports();
    return exchange.stop();
  });
  const okx = await loadVenue("okx");
  const venue = { ...okx, rest: { ...okx.rest, pace: 35 } };
  const client = new RestClient(
    venue,
    { restUrl: exchange.restUrl, direct: true },
    { ...TIMINGS, elapsed: steppingClock(10) },
  );
  const request = () => client.request({ path: "/api/v5/public/instruments" }, new AbortController().signal);
  await request();
  await request();
  assert.deepEqual(
    sleep.mock.calls.map((call) => call.arguments[0]),
    [0],
  );
});
