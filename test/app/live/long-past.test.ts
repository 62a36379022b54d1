import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { importSource } from "../../../src/app/import.ts";
import { liveTape, Monitor } from "../../../src/app/live/monitor.ts";
import { resolveSettings } from "../../../src/app/settings.ts";
import { Timelines } from "../../../src/app/timelines.ts";
import { TraderPlan } from "../../../src/app/trader-plan.ts";
import { HOUR, MINUTE } from "../../../src/core/timeframe.ts";
import { simulatedEvents } from "../../../src/feeds/simulator/simulated-events.ts";
import { startTapedeck, tapedeckJson } from "../../support/cli.ts";
import { MOCK_START, startMockExchange } from "../../support/mock-exchange.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { tapeOf } from "../../support/tapes.ts";
import { timelineOf } from "../../support/timelines.ts";
import { until } from "../../support/until.ts";

Object.assign(process.env, { XDG_CACHE_HOME: scratchFolder(), XDG_CONFIG_HOME: scratchFolder() });

const MARKET = "okx:BTC-USDT";
const past = [...simulatedEvents({ seed: 2, start: MOCK_START - 3 * HOUR, duration: 2 * HOUR, instrument: MARKET })];

test("onto a long tape, the present is there and alerts ring as its replay does, before strategies have moved", async (t) => {
  t.mock.method(process.stderr, "write", () => true);
  const [exchange, record] = [await startMockExchange("okx"), scratchFile("long.tape")];
  await importSource([tapeOf(past)], { out: record });
  // The past trades near 60,000, so the first is true from the start and has rung, and the others are not yet.
  const alert = ["price > 50", "price < 1000", "sma:3 < 50000"];
  const options = { ...exchange.urls, record, alert, keep: HOUR };
  const settings = await resolveSettings(options);
  const stuck = () => ({ position: 0, advance: () => true, latency: () => null, stop() {} });
  const timelines = new Timelines(settings, new TraderPlan(options, settings), stuck);
  const rung = [];
  const monitor = new Monitor(options, timelines, liveTape([MARKET], options), {
    entry: (_, { record }) => rung.push(record),
  });
  t.after(() => monitor.stop().then(() => exchange.stop()));
  await monitor.start();
  const timeline = await monitor.add(MARKET, []);
  // Bars that wait for the backfill count as past, and ring nothing.
  const { market } = timeline;
  await until(() => market.time >= MOCK_START && market.book.status === "ok" && !market.awaitsBackfill);
  for (const price of [101, 102, 103]) {
    exchange.markets[0].trade(price, 1);
    exchange.time += MINUTE;
  }
  await until(() => timeline.market.lastPrice === 103);

  const isKept = ({ isOwn, position }) => !isOwn || position >= past.length;
  assert.ok(timeline.past.blocks.every(isKept), "the past was read again");
  const events = [];
  timeline.past.scan(0, timeline.edge, (event) => events.push(event) > 0);
  const replayed = [...timelineOf(events, { alerts: alert }).traderHistory.log.knownAt(Infinity)].reverse();
  assert.deepEqual(
    rung.map(({ rule }) => rule),
    alert.slice(1),
  );
  assert.deepEqual(
    rung,
    replayed.slice(1).map((entry) => entry.record),
  );
});

test("a recording goes on when the temporary folder cannot be written", async (t) => {
  const [exchange, out] = [await startMockExchange("okx"), scratchFile("day.tape")];
  const [market] = exchange.markets;
  const env = { TMPDIR: join(scratchFolder(), "not there") };
  const flags = ["--out", out, "--json", "-t", "1s", "-s", "random:timeframe=1s", "--dashboard", scratchFolder()];
  const run = startTapedeck(["record", MARKET, ...exchange.flags, ...flags], { env });
  t.after(() => run.child.kill("SIGKILL"));
  t.after(() => exchange.stop());
  await until(
    () => market.isSubscribed && run.output.stderr.includes("connected"),
    () => run.output.stderr,
  );
  // Enough bars and signals for several pages of history.
  for (let second = 0; second < 1000; second++) {
    exchange.time += 1000;
    market.trade(100 + second / 100, 1);
  }
  await until(
    () => run.output.stdout.includes('"close":109.98'),
    () => run.output.stderr,
  );
  run.child.kill("SIGTERM");
  assert.equal((await run.ended).status, 0, run.output.stderr);
  assert.equal((await tapedeckJson(["info", out, "--json"])).instruments[0].trades, 1000);
});
