import assert from "node:assert/strict";
import { test } from "node:test";
import { HOUR, MINUTE, SECOND } from "../../../src/core/timeframe.ts";
import { SIMULATED_INSTRUMENT, simulatedEvents } from "../../../src/feeds/simulator/simulated-events.ts";
import { studyOf } from "../../research/regress/bars.ts";
import { T0 } from "../../support/events.ts";
import { runPipeline } from "../../support/pipelines.ts";
import { auditMarket } from "./audit.ts";

const simulate = (options) => [...simulatedEvents({ seed: 1, start: T0, duration: 5 * MINUTE, ...options })];
const only = (kind, events) => events.filter((event) => event.kind === kind);

const HOURS = 3;
const events = simulate({ duration: HOURS * HOUR });

test("the same seed gives the same market, and another seed another", () => {
  assert.deepEqual(simulate({ duration: MINUTE }), simulate({ duration: MINUTE }));
  assert.notDeepEqual(simulate({ duration: MINUTE }), simulate({ duration: MINUTE, seed: 2 }));
});

test("the book never crosses, every number is on its grid, and trades take what rests at the touch", () => {
  auditMarket(events, SIMULATED_INSTRUMENT);
  auditMarket(simulate({ bookRate: 0.01, tradeRate: 0.05, duration: 24 * HOUR }), SIMULATED_INSTRUMENT);
  auditMarket(simulate({ bookRate: 2000, tradeRate: 500, duration: 5 * SECOND }), SIMULATED_INSTRUMENT);
});

test("the rates are those of a day of 600,000 updates and about 300,000 trades, and either can be 0", () => {
  assert.equal(only("book", events).length, (600_000 * HOURS) / 24);
  assert.ok(Math.abs(only("trade", events).length / ((300_000 * HOURS) / 24) - 1) < 0.1);
  assert.ok(events.at(-1).time < T0 + HOURS * HOUR);
  assert.deepEqual([...new Set(simulate({ bookRate: 0 }).map(({ kind }) => kind))], ["trade"]);
  assert.deepEqual([...new Set(simulate({ tradeRate: 0 }).map(({ kind }) => kind))], ["book"]);
});

test("trade sizes are heavy-tailed", () => {
  const sizes = Float64Array.from(only("trade", events), ({ size }) => size).sort();
  assert.ok(sizes[Math.floor(0.999 * sizes.length)] > 30 * sizes[sizes.length >> 1]);
});

test("the spread is tight, depth thickens away from the touch, and walls stand for minutes", () => {
  const { market } = runPipeline([]);
  const totals = { updates: 0, oneTick: 0, near: 0, far: 0 };
  const standingSince = new Map();
  let longestWall = 0;
  for (const event of only("book", events)) {
    market.apply(event);
    const { asks, spread } = market.book.levels;
    totals.updates++;
    totals.oneTick += spread === 1 ? 1 : 0;
    totals.near += asks.volume(20);
    totals.far += asks.volume(120) - asks.volume(100);
    for (let at = 0; at < event.asks.length; at += 2) {
      const [price, size] = event.asks.subarray(at);
      longestWall = Math.max(longestWall, event.time - (standingSince.get(price) ?? event.time));
      if (size < 7) standingSince.delete(price);
      else if (!standingSince.has(price)) standingSince.set(price, event.time);
    }
  }
  assert.ok(totals.oneTick > 0.8 * totals.updates);
  assert.ok(totals.far > 1.2 * totals.near);
  assert.ok(longestWall > 5 * MINUTE);
});

test("OBI and delta lead the price, but mildly", () => {
  // The largest deltas are those that a wall absorbs, so it is the side that tells.
  for (const feature of ["obi", "sign(delta)"]) {
    const { summary } = studyOf(`forward_5(logret_5()) ~ ${feature}`, events, { lags: 5 }, SECOND);
    assert.ok(summary.coefficients[1].t > 2, `${feature} has a t of ${summary.coefficients[1].t}`);
    assert.ok(summary.rSquared < 0.1);
  }
});
