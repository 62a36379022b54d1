import assert from "node:assert/strict";
import { test } from "node:test";
import { liveTape, Monitor } from "../../src/app/live/monitor.ts";
import { Replay } from "../../src/app/replay.ts";
import { resolveSettings } from "../../src/app/settings.ts";
import { openFiles, runOneInstrument } from "../../src/app/sources.ts";
import { Timelines } from "../../src/app/timelines.ts";
import { TraderPlan } from "../../src/app/trader-plan.ts";
import { HOUR, MINUTE, SECOND } from "../../src/core/timeframe.ts";
import { simulatedEvents } from "../../src/feeds/simulator/simulated-events.ts";
import { T0 } from "../support/events.ts";
import { startMockExchange } from "../support/mock-exchange.ts";
import { keepBusy, monitorUser } from "../support/monitor.ts";
import { assertNear } from "../support/near.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { needsPty } from "../support/screen-pty.ts";
import { tapeOf } from "../support/tapes.ts";
import { cursorAt } from "../support/timelines.ts";
import { until } from "../support/until.ts";

Object.assign(process.env, { XDG_CACHE_HOME: scratchFolder(), XDG_CONFIG_HOME: scratchFolder() });

async function replayOf(t, paths, options) {
  const replay = new Replay(options, await resolveSettings(options));
  t.after(() => replay.close());
  await replay.open(paths);
  await replay.timelines.until(() => replay.progress === null);
  return replay;
}

const closedBars = (timeline) =>
  cursorAt(timeline)
    .columns(5 * SECOND, 100)
    .flatMap(({ bar }) => (bar?.closed ? bar : []));

test("a replay shows the merged market first, with the bars of an export, cached or not", async (t) => {
  t.mock.method(process.stderr, "write", () => true);
  const names = ["okx:BTC-USDT", "bybit:BTCUSDC"];
  const tapes = names.map((instrument, seed) =>
    tapeOf([...simulatedEvents({ seed, start: T0, duration: MINUTE, instrument })]),
  );
  const exported = await runOneInstrument(await openFiles(tapes, { merge: true }), {}, (pipeline) => {
    const bars = [];
    pipeline.observe({ timeframes: [5 * SECOND], onBars: ([bar]) => bars.push(bar) });
    return bars;
  });
  assert.ok(exported.length >= 10);
  for (let opening = 0; opening < 2; opening++) {
    const { timelines } = await replayOf(t, tapes, { merge: true });
    const [merged, ...members] = timelines.shown;
    assert.deepEqual(merged.instrument.members.names.toSorted(), names.toSorted());
    assert.deepEqual(closedBars(merged), exported);
    assertNear(merged.market.cvd, members[0].market.cvd + members[1].market.cvd);
    assert.match(timelines.drainUnheard().join(), /merged counts USD[TC] and USD[TC] as one dollar/);
  }
});

test("a live merge is recorded: it goes on without a member that has a gap, and after a restart", async (t) => {
  t.mock.method(process.stderr, "write", () => true);
  const exchange = await startMockExchange("okx");
  t.after(() => exchange.stop());
  const [one, eth] = exchange.markets;
  const other = exchange.list("BTC", { symbol: "BTC-USDC" });
  const options = { ...exchange.urls, record: scratchFile("merged.tape"), keep: HOUR, alert: ["trade size > 5"] };
  const [rung, greet] = [[], exchange.onSubscribe];
  async function run(work) {
    const settings = await resolveSettings(options);
    const timelines = new Timelines(settings, new TraderPlan(options, settings));
    const entry = ({ name }, { kind }) => kind === "alert" && rung.push(name);
    const monitor = new Monitor(options, timelines, liveTape([], options), { entry });
    try {
      await monitor.start();
      const members = await Promise.all([one, other, eth].map(({ name }) => monitor.add(name, [])));
      await until(() => members.every(({ market }) => market.book.status === "ok" && !market.awaitsBackfill));
      await assert.rejects(monitor.merge([one.name, eth.name]), /cannot be merged: .* is BTC, and .* is ETH/);
      const merged = await monitor.merge([one.name, other.name]);
      await until(() => monitor.health("merged").state === "live");
      await work(merged, members, timelines);
    } finally {
      await monitor.stop();
    }
  }

  await run(async (merged, members, timelines) => {
    one.trade(100, 2);
    other.trade(101, 7);
    await until(() => merged.market.cvd === 9 && rung.length === 2);
    const { bestBidSize } = members[0].market.book.levels;
    assert.equal(merged.market.book.levels.bestBidSize, 2 * bestBidSize);
    exchange.onSubscribe = () => {};
    other.change([[98, 1]]);
    other.update([[97, 1]]);
    await until(() => merged.market.leftOut.includes(other.name));
    assert.deepEqual([merged.market.book.status, merged.market.book.levels.bestBidSize], ["ok", bestBidSize]);
    assert.match(timelines.drainUnheard().join(), /merged goes on without okx:BTC-USDC/);
    exchange.onSubscribe = greet;
  });
  exchange.time += MINUTE;
  await run(async (merged) => {
    one.trade(102, 1);
    await until(() => merged.market.cvd === 10);
  });
  assert.deepEqual(rung.toSorted(), ["merged", other.name]);
  const [recorded] = (await replayOf(t, [options.record], { instrument: "merged" })).timelines.shown;
  assert.deepEqual(
    recorded.market
      .recentTrades()
      .map(({ member, size }) => [member, size])
      .toSorted(),
    [
      [other.name, 7],
      [one.name, 1],
      [one.name, 2],
    ],
  );
});

test("attach --merge shows the merged market, and the monitor remembers it", needsPty, async (t) => {
  const user = await monitorUser(t);
  const other = user.exchange.list("BTC", { symbol: "BTC-USDC" });
  keepBusy(t, user.btc);
  keepBusy(t, other);
  const screen = user.attach(user.btc.name, other.name, "--merge");
  await screen.shows(/merged.*LIVE/);
  user.btc.trade(100, 2);
  other.trade(100, 3);
  await screen.shows(/CVD \+?5\b/);
  await screen.hangUp();
  await user.run("stop");
  await user.start();
  const [{ markets }] = await user.status();
  assert.deepEqual(markets.map(({ name }) => name).sort(), ["merged", other.name, user.btc.name]);
});
