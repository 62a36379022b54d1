import assert from "node:assert/strict";
import { test } from "node:test";
import { ALLOWANCE, CALLS, newHeartbeat, RUNNING } from "../../../src/app/user-code/sandbox/protocol.ts";
import { usualLimits, Watchdog } from "../../../src/app/user-code/sandbox/watchdog.ts";

/** A watchdog on made-up gauges. `calls` returns its verdict, and the seconds that had passed by then. */
function watched() {
  const heartbeat = newHeartbeat();
  const gauges = { clock: 0, processor: 0, memory: 0 };
  const watchdog = new Watchdog(heartbeat, usualLimits({}), { ...gauges });
  const look = (clock, processor) => {
    gauges.clock += clock;
    gauges.processor += processor;
    return watchdog.look({ ...gauges });
  };
  const enter = (allowance) => {
    heartbeat.earned[1] += allowance;
    Object.assign(heartbeat.now, { [RUNNING]: 1, [ALLOWANCE]: allowance, [CALLS]: heartbeat.now[CALLS] + 1 });
  };
  const calls = ({ count, each, allowance = 100, share = 1 }) => {
    for (let call = 0, due = 100; call < count; call++) {
      enter(allowance);
      for (due -= each; due <= 0; due += 100) {
        const verdict = look(100, 100 * share);
        if (verdict) return { reason: verdict.reason, seconds: Math.round(gauges.clock / 1000) };
      }
    }
    return null;
  };
  return { gauges, look, enter, calls };
}

test("a loop is stopped after 5 s, and a call that sleeps after 30 s", () => {
  const reason = "it did not return within 5 s";
  assert.deepEqual(watched().calls({ count: 1, each: 1e6 }), { reason, seconds: 5 });
  assert.deepEqual(watched().calls({ count: 1, each: 1e6, share: 0 }), { reason, seconds: 31 });
});

test("calls that take longer than the market gives them are stopped, however well the earlier ones did", () => {
  const { calls } = watched();
  assert.equal(calls({ count: 100_000, each: 0.01 }), null);
  assert.match(calls({ count: 4, each: 1500 }).reason, /too slow to keep up/);
  assert.match(watched().calls({ count: 1000, each: 50, allowance: 30 }).reason, /too slow to keep up/);
});

test("code that is busy all the time, but within its allowance, runs for ever", () => {
  assert.equal(watched().calls({ count: 100_000, each: 80 }), null);
});

test("a machine that gives it a twentieth of a core does not stop it", () => {
  assert.equal(watched().calls({ count: 10_000, each: 20 * 20, share: 1 / 20 }), null);
  assert.equal(watched().calls({ count: 1, each: 20 * 1000, share: 1 / 20 }), null);
});

test("a night's sleep in the middle of a call does not stop it", () => {
  const { enter, look } = watched();
  enter(1);
  assert.deepEqual([look(100, 100), look(8 * 3_600_000, 0), look(100, 100)], [null, null, null]);
});

test("one call that fills the memory is stopped before it returns", () => {
  const { enter, look, gauges } = watched();
  gauges.memory = 2 ** 30;
  enter(100);
  assert.equal(look(100, 100), null);
  gauges.memory += 600 * 2 ** 20;
  assert.match(look(100, 100).reason, /more than 512 MB/);
});
