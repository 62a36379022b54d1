import assert from "node:assert/strict";
import { test } from "node:test";
import { liveTape, Monitor } from "../../src/app/live/monitor.ts";
import { resolveSettings } from "../../src/app/settings.ts";
import { Timelines } from "../../src/app/timelines.ts";
import { TraderPlan } from "../../src/app/trader-plan.ts";
import { HOUR, SECOND } from "../../src/core/timeframe.ts";
import { startMockExchange } from "../support/mock-exchange.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { until } from "../support/until.ts";

Object.assign(process.env, { XDG_CACHE_HOME: scratchFolder(), XDG_CONFIG_HOME: scratchFolder() });

const ONCE = "okx:BTC-USDT price > 105 once";
const SWEEPS = "sweep > $1k cooldown 1m";

/** A user's runs on one tape, which share what a background monitor would save. */
async function recorder(t) {
  t.mock.method(process.stderr, "write", () => true);
  const [exchange, record, rung] = [await startMockExchange("okx"), scratchFile("day.tape"), []];
  const store = { armed: [], save: (armed) => Object.assign(store, { armed: JSON.parse(JSON.stringify(armed)) }) };
  const [btc, eth] = exchange.markets;
  let monitor = null;
  t.after(() => monitor.stop().then(() => exchange.stop()));
  const setAlerts = (texts) => {
    monitor.timelines.plan.setAlerts(texts);
    monitor.timelines.rerun();
  };
  async function restart(alert) {
    await monitor?.stop();
    const options = { ...exchange.urls, record, alert, strategy: ["none"], keep: HOUR };
    const settings = await resolveSettings(options);
    const timelines = new Timelines(settings, await new TraderPlan(options, settings).load(assert.fail));
    const entry = ({ name }, { kind, record }) => kind === "alert" && rung.push([name, record.rule, record.value]);
    monitor = new Monitor(options, timelines, liveTape([], options), { entry }, store);
    await monitor.start();
    exchange.time += SECOND;
    for (const { name } of [btc, eth]) {
      const timeline = await monitor.add(name, []);
      const { market } = timeline;
      await until(() => market.time >= exchange.time && market.book.status === "ok" && !market.awaitsBackfill);
    }
  }
  async function trade(market, prices, size = 1) {
    for (const price of prices) {
      exchange.time += SECOND;
      market.trade(price, size);
      const timeline = monitor.timelines.get(market.name);
      await until(() => timeline.market.lastPrice === price && timeline.isCaughtUp);
    }
  }
  const logged = () =>
    [...monitor.timelines.get(btc.name).traderHistory.log.knownAt(Infinity)]
      .flatMap(({ kind, record }) => (kind === "alert" && record.rule === ONCE ? record.value : []))
      .reverse();
  return { exchange, btc, eth, rung, restart, setAlerts, trade, logged };
}

test("once rings one time on its market: not used up by the past, nor set again by a change or a restart", async (t) => {
  const { btc, eth, rung, restart, setAlerts, trade, logged } = await recorder(t);
  await restart([]);
  await trade(btc, [106, 100]);
  setAlerts([ONCE]);
  await trade(eth, [100, 200]);
  await trade(btc, [107, 100, 108, 100]);
  setAlerts([ONCE, "price < 1"]);
  await trade(btc, [109, 100]);
  await restart([ONCE]);
  await trade(btc, [110, 100]);
  assert.deepEqual(rung, [[btc.name, ONCE, 107]]);
  assert.deepEqual(logged(), [106, 107]);

  setAlerts([]);
  setAlerts([ONCE]);
  await trade(btc, [111]);
  assert.deepEqual(rung.slice(1), [[btc.name, ONCE, 111]]);
});

test("a cooldown holds for each market by itself, and through a restart", async (t) => {
  const { exchange, btc, eth, rung, restart, trade } = await recorder(t);
  const sweep = async (market, size) => {
    await trade(market, [100], size);
    await trade(market, [101]);
  };
  await restart([SWEEPS]);
  await sweep(btc, 11);
  await sweep(eth, 12);
  await restart([SWEEPS]);
  await sweep(btc, 13);
  exchange.time += 60 * SECOND;
  await sweep(btc, 14);
  assert.deepEqual(rung, [
    [btc.name, SWEEPS, 1100],
    [eth.name, SWEEPS, 1200],
    [btc.name, SWEEPS, 1400],
  ]);
});
