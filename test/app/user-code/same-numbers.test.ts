// What a sandbox works out equals what the same code gives on the timeline's own thread.
import assert from "node:assert/strict";
import { test } from "node:test";
import { ChartSandbox } from "../../../src/app/user-code/chart-sandbox.ts";
import { loadStrategy } from "../../../src/app/user-code/load-strategy.ts";
import { TraderSandbox } from "../../../src/app/user-code/trader-sandbox.ts";
import { MINUTE, SECOND } from "../../../src/core/timeframe.ts";
import { parseCombineRule } from "../../../src/engine/strategies/combination.ts";
import { simulatedEvents } from "../../../src/feeds/simulator/simulated-events.ts";
import { Timeline } from "../../../src/history/timeline.ts";
import { T0 } from "../../support/events.ts";
import { arrayLog, cursorAt, memorySpill, timelineOf, traderOf } from "../../support/timelines.ts";
import { until } from "../../support/until.ts";
import { indicatorFromFile, strategyFile } from "../../support/user-files.ts";

const simulated = simulatedEvents({
  seed: 3,
  start: T0,
  duration: 20 * MINUTE,
  instrument: "TEST",
  bookRate: 3,
  tradeRate: 2,
});
const EVENTS = [...simulated].flatMap((event, index) =>
  event.kind === "trade" && index % 20 === 0 ? [event, event] : event,
);

const setupWith = (strategy) =>
  traderOf({
    strategies: [strategy, "random:timeframe=5s"],
    alerts: ["obi > 0.1 for 2s"],
    combine: parseCombineRule("all"),
  });

const recordsOf = (timeline) => timeline.traderHistory.between(-1, Infinity);

const caughtUp = (timeline) => until(() => timeline.read() && timeline.isCaughtUp);

/** A timeline over a log that the test fills, with a user's strategy in a sandbox. */
async function sandboxed(t, text) {
  const [events, said] = [[], []];
  const sandbox = new TraderSandbox((message) => said.push(message));
  const trader = setupWith(await sandbox.describe(text));
  const startTrader = (setup, context) => sandbox.start(setup, context);
  const log = arrayLog(events);
  const timeline = new Timeline({ name: "TEST" }, log, { market: {}, spill: memorySpill(), trader, startTrader });
  t.after(() => timeline.close());
  return { events, said, log, timeline, trader };
}

const localTimeline = async (text) =>
  timelineOf(EVENTS, { ...setupWith(await loadStrategy(text)), alerts: ["obi > 0.1 for 2s"] });

test("a trader gives the same records at the same positions, also with repeated trades", async (t) => {
  const text = `${strategyFile("mine", { onBar: "if (bar.delta > 0) return null" })}:timeframe=5s`;
  const { events, timeline } = await sandboxed(t, text);
  for (const end of [1, 700, 701, 4000, Infinity]) {
    events.push(...EVENTS.slice(events.length, end));
    await caughtUp(timeline);
  }
  const wanted = recordsOf(await localTimeline(text));
  assert.ok(new Set(wanted.map(({ kind }) => kind)).size >= 5);
  assert.deepEqual(recordsOf(timeline), wanted);
});

test("a trader that begins on a trimmed log is warmed up as it would be here", async (t) => {
  const text = `${strategyFile("mine")}:timeframe=5s`;
  const { events, log, timeline, trader } = await sandboxed(t, text);
  const local = await localTimeline(text);
  events.push(...EVENTS);
  await caughtUp(timeline);
  log.first = local.past.log.first = 3000;
  timeline.setTrader(trader);
  local.setTrader(local.traderSetup);
  await Promise.all([timeline, local].map(caughtUp));
  assert.ok(recordsOf(local).some(({ record }) => record.backfill));
  assert.deepEqual(recordsOf(timeline), recordsOf(local));
});

test("after a fault, every signal, fill and account is as if the culprit had fallen silent there", async (t) => {
  const failing = (how) => `${strategyFile("mine", { onBar: how })}:timeframe=5s`;
  const { events, said, timeline } = await sandboxed(t, failing("if (n === 101) process.exit(3)"));
  events.push(...EVENTS);
  await caughtUp(timeline);
  const quiet = await localTimeline(failing("if (n >= 101) return null"));
  const money = (each) => recordsOf(each).filter(({ kind }) => kind !== "strategy" && kind !== "notice");
  assert.deepEqual(money(timeline), money(quiet));
  assert.equal(said.length, 1);
  assert.deepEqual(
    recordsOf(timeline).flatMap(({ kind, record }) => (kind === "notice" ? record.message.split(",")[0] : [])),
    ["mine:timeframe=5s is switched off: it called process.exit(3)"],
  );
});

test("after a fault, the culprit's orders and adjustments are given again too", async (t) => {
  const managing = `if (n % 4 === 0) return { action: "long", reason: "", limit: bar.close, size: 0.5 };
    return { action: "adjust", target: bar.close * 1.00002, stop: bar.close * 0.9999 }`;
  const failing = (how) => `${strategyFile("mine", { onBar: `${how}; ${managing}` })}:timeframe=5s`;
  const { events, timeline } = await sandboxed(t, failing("if (n === 101) process.exit(3)"));
  events.push(...EVENTS);
  await caughtUp(timeline);
  const quiet = await localTimeline(failing("if (n >= 101) return null"));
  const money = (each) =>
    recordsOf(each).filter(
      ({ kind, record }) => (kind === "fill" || kind === "account") && record.strategy.startsWith("mine"),
    );
  assert.ok(money(quiet).some(({ record }) => record.reason === "target"));
  assert.deepEqual(money(timeline), money(quiet));
});

test("a strategy that takes 3 ms a bar is warned of once, and its thread's memory is known", async (t) => {
  const onBar = "for (const until = performance.now() + 3; performance.now() < until; );";
  const { events, said, timeline } = await sandboxed(t, `${strategyFile("mine", { onBar })}:timeframe=30s`);
  events.push(...EVENTS);
  await caughtUp(timeline);
  await until(() => said.length > 0);
  assert.match(said.join("\n"), /^mine:timeframe=30s is slow: a bar takes [\d.]+ ms[^\n]*$/);
  assert.ok(timeline.latency("mine:timeframe=30s").heapBytes > 1e6);
});

test("an indicator has the same values wherever the cursor goes, open bars included", async (t) => {
  const spec = await indicatorFromFile("examples/momentum.ts:3");
  const sandbox = new ChartSandbox(() => {});
  t.after(() => sandbox.close());
  const options = { market: {}, spill: memorySpill(), trader: traderOf(), startIndicator: sandbox.start };
  const [timeline, local] = [new Timeline({ name: "TEST" }, arrayLog(EVENTS), options), timelineOf(EVENTS)];
  timeline.read();
  for (const seconds of [400.5, 1199.5, 3.5, 777.7, 776.2]) {
    const valuesOn = (each) => {
      const cursor = cursorAt(each, T0 + seconds * SECOND);
      return cursor.indicator(spec, cursor.columns(2 * SECOND, 20));
    };
    assert.deepEqual(await sandbox.whenKnown(() => valuesOn(timeline)), valuesOn(local));
  }
});
