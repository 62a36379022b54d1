import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate as nextTurn } from "node:timers/promises";
import { TIMINGS } from "../../../../src/feeds/venues/timings.ts";
import { RequestQueue } from "../../../../src/feeds/venues/transport/request-queue.ts";

function queueOn(t, protocol) {
  t.mock.timers.enable({ apis: ["setTimeout", "Date"] });
  const queue = new RequestQueue(protocol, { ...TIMINGS, elapsed: () => Date.now() });
  const served = [];
  const ask = (name, weight, rank, signal = new AbortController().signal) =>
    queue.turn(weight, { rank, patience: Infinity }, signal).then(() => served.push({ name, at: Date.now() }));
  const pass = async (time) => {
    for (let left = time; left > 0; left -= 100) {
      await nextTurn();
      t.mock.timers.tick(100);
    }
    await nextTurn();
  };
  return { served, ask, pass };
}

test("no minute holds more weight than the venue allows, and a snapshot never waits behind backfills", async (t) => {
  const { served, ask, pass } = queueOn(t, { pace: 100, most: 1200, per: 60_000 });
  for (let n = 0; n < 100; n++) ask("page", 25, 1);
  await pass(30_000);
  ask("snapshot", 25, 0);
  await pass(120_000);
  assert.deepEqual([served.length, served.find(({ name }) => name === "snapshot").at], [101, 30_000]);
  const inMinuteFrom = (from) => served.filter(({ at }) => at >= from && at <= from + 60_000).length;
  assert.ok(served.every(({ at }) => 25 * inMinuteFrom(at) <= 1200));
});

test("the lowest rank goes first, and one that is cancelled takes no turn", async (t) => {
  const { served, ask, pass } = queueOn(t, { pace: 100 });
  const cancel = new AbortController();
  for (const [name, rank] of Object.entries({ first: 5, long: 4, short: 1, "as short": 1 })) ask(name, 1, rank);
  const cancelled = assert.rejects(ask("cancelled", 1, 0, cancel.signal), { name: "AbortError" });
  cancel.abort();
  await Promise.all([cancelled, pass(1000)]);
  assert.deepEqual(
    served.map(({ name, at }) => `${name} ${at}`),
    ["first 0", "short 100", "as short 200", "long 300"],
  );
});
