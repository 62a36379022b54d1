import assert from "node:assert/strict";
import { test } from "node:test";
import { DAY, HOUR, MINUTE } from "../../../../src/core/timeframe.ts";
import { MOCK_START } from "../../../support/mock-exchange.ts";
import { readBars } from "../../../support/pipelines.ts";
import { until } from "../../../support/until.ts";
import { mockAndFeed } from "../../../support/watched-feed.ts";

function closedBars(events) {
  return readBars(events, MINUTE).closed.flatMap(({ start, volume }) => (volume > 0 ? [[start, volume]] : []));
}

/** A feed whose elapsed time and venue time move only by `pass`, and whose machine clock is `machine(venue time)`. */
async function timedFeed(t, machine = (time) => time) {
  let elapsed = 0;
  let nudges = 0;
  // Each look at the clock moves it by far less than a millisecond, as a real one's would.
  const timings = { elapsed: () => elapsed + ++nudges / 1e6, now: () => machine(MOCK_START + elapsed), tick: 2 };
  const watched = await mockAndFeed(t, "okx", { timings });
  await watched.start(watched.btc);
  const pass = (time) => {
    elapsed += time;
    watched.exchange.time += time;
  };
  return { ...watched, pass, clock: () => watched.of("clock").at(-1)?.time };
}

const MACHINES = {
  "is right": (time) => time,
  "is a minute ahead": (time) => time + MINUTE,
  "is a minute behind": (time) => time - MINUTE,
  "jumps back and forth": (time) => time + ((time / 10_000) % 2 === 0 ? HOUR : -2 * DAY),
};

for (const [fault, machine] of Object.entries(MACHINES)) {
  test(`a quiet market's bars close on time, and are the same, when the machine's clock ${fault}`, async (t) => {
    const { btc, exchange, events, pass, clock, of, markets } = await timedFeed(t, machine);
    for (let step = 1; step <= 10; step++) {
      if (step <= 5) btc.trade(100, step);
      await until(() => of("trade").length === Math.min(step, 5));
      pass(10_000);
      await until(() => clock() >= exchange.time - 1);
      assert.ok(clock() <= exchange.time);
    }
    assert.deepEqual(closedBars(events), [
      [MOCK_START - 30_000, 1 + 2 + 3],
      [MOCK_START + 30_000, 4 + 5],
    ]);
    assert.equal(markets.get(btc.name).counts.lateTrades, 0);
  });
}

test("the clock stands still from the start of an outage that is not yet noticed, so its bars can be filled", async (t) => {
  const { btc, exchange, events, pass, of, statuses, feed } = await timedFeed(t);
  btc.trade(100, 1);
  await until(() => of("trade").length === 1);
  exchange.isMute = true;
  const [{ socket }] = exchange.clients;
  const probes = async (count) => {
    for (let probe = 0; probe < count; probe++) await new Promise((resolve) => socket.once("ping", resolve));
  };
  pass(1);
  await probes(3);
  btc.pastTrade(MOCK_START + MINUTE, 100, 2);
  pass(3 * MINUTE);
  await probes(3);
  exchange.isMute = false;
  socket.terminate();
  await until(() => statuses().length === 3 && of("candle").length > 0);
  await feed.stop();
  assert.ok(of("status")[1].time <= MOCK_START + 1);
  assert.deepEqual(closedBars(events), [
    [MOCK_START - 30_000, 1],
    [MOCK_START + 30_000, 2],
  ]);
});

test("a lone absurd time is counted and skipped, and reaches neither the bars nor the clock", async (t) => {
  const { btc, exchange, events, feed, of, pass, clock, inStep, warnings } = await timedFeed(t);
  const absurd = [MOCK_START * 1000, MOCK_START + 400 * DAY, 0];
  for (const time of absurd) {
    btc.trade(100, 1000, "buy", time);
    btc.trade(100, 1);
  }
  exchange.now = () => MOCK_START + 2 * DAY;
  btc.update([[99, 1]]);
  await inStep(btc);
  pass(1000);
  await until(() => clock() > MOCK_START);
  assert.deepEqual(
    of("trade").map(({ size }) => size),
    [1, 1, 1],
  );
  assert.ok(events.every(({ time }) => time >= MOCK_START && time <= MOCK_START + 1000));
  await feed.stop();
  assert.equal(warnings.at(-1), "Skipped in all: absurd time (4).");
});

test("health gives the lag by the machine's clock, and the age of the data", async (t) => {
  const { btc, feed, pass } = await timedFeed(t, (time) => time + 250);
  pass(4000);
  const { state, lag, age } = feed.health(btc.name);
  assert.deepEqual({ state, lag, age }, { state: "live", lag: 250, age: 4000 });
});
