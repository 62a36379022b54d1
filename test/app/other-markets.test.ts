// A strategy with limit orders and another market gives the same fills however it is run.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { Attachment } from "../../src/app/background/attachment.ts";
import { ControlClient } from "../../src/app/background/control-client.ts";
import { MonitorFolder } from "../../src/app/background/monitor-folder.ts";
import { exportSource } from "../../src/app/export.ts";
import { Monitor } from "../../src/app/live/monitor.ts";
import { Replay } from "../../src/app/replay.ts";
import { resolveSettings } from "../../src/app/settings.ts";
import { Timelines } from "../../src/app/timelines.ts";
import { TraderPlan } from "../../src/app/trader-plan.ts";
import { loadStrategy } from "../../src/app/user-code/load-strategy.ts";
import { seededRandom } from "../../src/core/random.ts";
import { HOUR, SECOND } from "../../src/core/timeframe.ts";
import { Cursor } from "../../src/history/cursor.ts";
import { openRecording } from "../../src/tape/open-recording.ts";
import { candleCsv, candleWalk } from "../support/candle-walk.ts";
import { tapedeck, tapedeckJson } from "../support/cli.ts";
import { startMockExchange } from "../support/mock-exchange.ts";
import { monitorUser } from "../support/monitor.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { until } from "../support/until.ts";

Object.assign(process.env, { XDG_CACHE_HOME: scratchFolder(), XDG_CONFIG_HOME: scratchFolder() });

const FOLLOWER = scratchFile("follower.ts");
writeFileSync(
  FOLLOWER,
  `import { defineStrategy, long, short } from "tapedeck";
  export default defineStrategy({
    timeframe: "2s",
    parameters: { other: "okx:ETH-USDT" },
    warmUp: 1,
    otherMarkets: ({ other }) => [other],
    create: ({ other }) => ({
      onBar({ close, end }, _book, { markets }) {
        const bar = markets[other];
        const details = { size: 0.1, limit: close, expires: 2, metadata: { age: bar && end - bar.end } };
        return bar && (bar.close > bar.open ? long : short)("as the other", details);
      },
    }),
  });`,
);
const OPTIONS = { strategy: [FOLLOWER] };
const brief = (fills) => fills.map(({ time, timestamp = time, side, price }) => [timestamp, side, price]);
const fillsOn = (timeline, label = "follower") =>
  brief(new Cursor(timeline, timeline.edge).fills(label, Infinity).reverse());

function play(exchange, market, from, seconds) {
  const random = seededRandom(market.name.charCodeAt(4));
  for (let tick = 1; tick <= 2 * seconds; tick++) {
    exchange.time = from + (tick * SECOND) / 2;
    market.update([[100, Math.ceil(random() * 900)]]);
    market.trade(99 + Math.round(200 * random()) / 100, 1, random() < 0.5 ? "buy" : "sell");
  }
}

test("live, with the other market's data a minute late, the fills are those of its replay, export and check", async (t) => {
  const [exchange, tape, settings] = [
    await startMockExchange("okx"),
    scratchFile("two.tape"),
    await resolveSettings({}),
  ];
  t.after(() => exchange.stop());
  const [btc, eth] = exchange.markets;
  const timelines = new Timelines(settings, await new TraderPlan(OPTIONS, settings).load(assert.fail));
  const monitor = new Monitor({ ...OPTIONS, ...exchange.urls, keep: HOUR }, timelines, (listener) =>
    openRecording(tape, listener),
  );
  let live = [];
  try {
    await monitor.start();
    const [own, other] = await Promise.all([btc, eth].map(({ name }) => monitor.add(name, [])));
    await until(() => btc.isSubscribed && eth.isSubscribed);
    const from = exchange.time;
    play(exchange, btc, from, 60);
    await until(() => own.market.counts.trades === 120);
    play(exchange, eth, from, 60);
    await until(() => other.market.counts.trades === 120);
  } finally {
    await monitor.stop(async () => {
      const own = timelines.get(btc.name);
      await until(() => own.isCaughtUp);
      live = fillsOn(own);
    });
  }
  assert.ok(live.length > 10, `only ${live.length} fills`);

  const replay = new Replay({ ...OPTIONS, instrument: btc.name }, settings);
  t.after(() => replay.close());
  await replay.open([tape]);
  await replay.timelines.until(() => replay.progress === null);
  assert.deepEqual(
    replay.timelines.shown.map((timeline) => fillsOn(timeline)),
    [live],
  );

  const out = scratchFile("fills.json");
  await exportSource([tape], { ...OPTIONS, what: "fills", out });
  assert.deepEqual(brief(JSON.parse(readFileSync(out, "utf8"))), live);

  const { trades, instrument } = JSON.parse((await tapedeck(["check", tape, "-s", FOLLOWER, "--json"])).stdout);
  const checked = trades.flatMap((trade) => [
    [trade.entry_timestamp, trade.entry_price],
    [trade.exit_timestamp, trade.exit_price],
  ]);
  assert.deepEqual([instrument, checked], [btc.name, live.slice(0, -1).map(([time, , price]) => [time, price])]);
});

test("attached to a monitor, the fills are those of its tapes", async (t) => {
  const user = await monitorUser(t);
  const { btc, eth } = user;
  const strategy = [`${FOLLOWER}:timeframe=1s`];
  await user.start(btc.name, eth.name, "-s", ...strategy);
  const random = seededRandom(1);
  const timer = setInterval(() => {
    for (const market of [btc, eth]) market.trade(99 + Math.round(200 * random()) / 100, 1);
  }, 100);
  t.after(() => clearInterval(timer));

  process.env.XDG_DATA_HOME = join(user.env.HOME, ".local/share");
  const folder = new MonitorFolder("default");
  const attachment = new Attachment(folder, await ControlClient.connect(folder), await resolveSettings({}));
  t.after(() => attachment.close());
  await attachment.open(btc.name);
  const seen = () => fillsOn(attachment.timelines.get(btc.name), "follower:timeframe=1s");
  await until(() => seen().length >= 3);
  const attached = seen();
  await user.run("stop");

  const out = scratchFile("fills.json");
  await exportSource([join(user.folder, "tapes")], { strategy, what: "fills", out });
  assert.deepEqual(brief(JSON.parse(readFileSync(out, "utf8"))).slice(0, attached.length), attached);
});

test("another market's bar is its last closed one, never a later one, and a missing market is named", async () => {
  const [own, other] = [scratchFile("own.csv"), scratchFile("other.csv")];
  const candles = [...candleWalk(6, HOUR)];
  writeFileSync(own, candleCsv(candles));
  writeFileSync(other, candleCsv([1, 2, 5].map((index) => candles[index])));
  const strategy = ["-s", `${FOLLOWER}:timeframe=1h,other=other`];
  const signals = await tapedeckJson(["export", own, other, "--what", "signals", "--format", "json", ...strategy]);
  assert.deepEqual(
    signals.map(({ metadata }) => metadata.age / HOUR),
    [0, 0, 1, 2, 0],
  );

  const { status, stderr } = await tapedeck(["check", own, ...strategy]);
  assert.equal(status, 2);
  assert.match(stderr, /names other in otherMarkets, but the source holds only own/);

  const replay = new Replay({ strategy: [strategy[1]] }, await resolveSettings({}));
  await replay.open([own]);
  await replay.timelines.until(() => replay.progress === null);
  await replay.close();
  assert.match(replay.timelines.drainUnheard().join(), /switched off: it names other in otherMarkets/);
});

test("a parameter may hold a market's name, colon and all", async () => {
  const { otherMarkets, needs } = await loadStrategy(`${FOLLOWER}:other=bybit:BTCUSDT:timeframe=1h`);
  assert.deepEqual([otherMarkets, needs[0].timeframe], [["bybit:BTCUSDT"], HOUR]);
});
