import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { exportSource } from "../../src/app/export.ts";
import { runLines } from "../../src/app/live/live-lines.ts";
import { Replay } from "../../src/app/replay.ts";
import { resolveSettings } from "../../src/app/settings.ts";
import { openFiles, runOneInstrument } from "../../src/app/sources.ts";
import { seededRandom } from "../../src/core/random.ts";
import { HOUR, SECOND } from "../../src/core/timeframe.ts";
import { hasCandle } from "../../src/engine/flow/bar.ts";
import { byWallStart } from "../../src/engine/flow/walls.ts";
import { parseStrategy } from "../../src/engine/strategies/catalogue.ts";
import { liquidationJson, sweepJson, wallJson } from "../../src/export/flow-json.ts";
import { alertJson, barJson, signalJson } from "../../src/export/json-shapes.ts";
import { Cursor } from "../../src/history/cursor.ts";
import { Check } from "../../src/research/check/check.ts";
import { startMockExchange } from "../support/mock-exchange.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { until } from "../support/until.ts";

const cache = scratchFolder();
Object.assign(process.env, { XDG_CACHE_HOME: cache, XDG_CONFIG_HOME: scratchFolder() });

const TIMEFRAME = 2 * SECOND;
const OPTIONS = {
  timeframe: TIMEFRAME,
  strategy: ["random:timeframe=2s", "orderflow:timeframe=5s", "meta-trend:timeframe=1s"],
  indicator: ["sma:3", "ofi", "volatility", "open_interest", "basis"],
  wallSize: 400,
  alert: ["sma:3 crosses 100", "cvd crosses 5", "obi > 0.5 for 2s", "signal exit"],
};

// After a restart, an alert on a level may ring before the strategies have caught up and rung theirs.
const byRule = (alerts) => alerts.toSorted((a, b) => a.rule.localeCompare(b.rule));

/** Seconds of a price that wanders about 100 and a book that leans at random, as fast as the socket takes them. */
function play(exchange, random, seconds) {
  const market = exchange.markets.at(-1);
  for (let second = 0; second < seconds; second++) {
    exchange.time += SECOND;
    market.update([[100, Math.ceil(random() * 900)]], [[100.1, Math.ceil(random() * 900)]]);
    const trade = market.trade(
      99 + Math.round(200 * random()) / 100,
      Math.ceil(random() * 9),
      random() < 0.5 ? "buy" : "sell",
    );
    if (random() < 0.05) market.repeat(trade);
    if (random() < 0.3) market.trade(trade.price, 1, trade.side);
    if (random() < 0.1) market.liquidate(trade.price, trade.size, trade.side);
    if (random() < 0.2) market.tick({ mark: trade.price, openInterest: Math.ceil(random() * 9000) });
  }
}

/** Records one run for each list of stretches. A message is lost between two stretches, and time between two runs. */
async function record(tape, seed, runs) {
  const [exchange, random, lines] = [await startMockExchange("okx"), seededRandom(seed), []];
  const market = exchange.listPerpetual("BTC");
  const options = { ...OPTIONS, ...exchange.urls, record: tape, json: true, keep: HOUR, levels: 50 };
  const statuses = (wanted) => lines.filter(({ status }) => status === wanted).length;
  try {
    for (const { away, stretches } of runs) {
      const [stop, connected] = [new AbortController(), statuses("connected")];
      const print = (line) => lines.push(line);
      const run = runLines([market.name], options, await resolveSettings(options), { print, signal: stop.signal });
      await until(() => market.isSubscribed && market.isTickerSubscribed && statuses("connected") > connected);
      for (const [index, seconds] of stretches.entries()) {
        if (index > 0) {
          const [gaps, subscriptions] = [statuses("gap"), exchange.subscriptions.length];
          market.change([[99.9, index]]);
          market.update([[99.9, 3]]);
          await until(
            () => statuses("gap") > gaps && exchange.subscriptions.length > subscriptions && market.isSubscribed,
          );
        }
        play(exchange, random, seconds);
        await until(() =>
          lines.some(({ type, timestamp }) => type === "bar" && timestamp >= exchange.time - 2 * TIMEFRAME),
        );
      }
      stop.abort();
      await run;
      await until(() => !market.isSubscribed);
      exchange.time += away * SECOND;
    }
  } finally {
    await exchange.stop();
  }
  const of = (wanted) => lines.filter(({ type }) => type === wanted);
  const own = ({ type, instrument, simulated, timeframe, partial, backfill, ...row }) => row;
  return { bars: of("bar").map(own), signals: of("signal").map(own), alerts: byRule(of("alert").map(own)) };
}

/** All that the painters can read at the end of a replay. */
async function onScreen(path) {
  const settings = await resolveSettings(OPTIONS);
  const replay = new Replay(OPTIONS, settings);
  try {
    await replay.open([path]);
    await replay.timelines.until(() => replay.progress === null);
    const [timeline] = replay.timelines.shown;
    const cursor = new Cursor(timeline, timeline.edge);
    const columns = cursor.columns(TIMEFRAME, 10_000);
    const closed = columns.flatMap(({ bar }, index) => (bar?.closed && hasCandle(bar) ? index : []));
    const [averages, ...features] = settings.indicators.map((spec) => cursor.indicator(spec, columns));
    const log = [...timeline.traderHistory.log.knownAt(cursor.position)].reverse();
    const of = (wanted) => log.filter(({ kind }) => kind === wanted).map(({ record }) => record);
    return {
      bars: closed.map((index) => barJson(columns[index].bar)),
      averages: closed.map((index) => averages[index][0]),
      features: closed.map((index) => features.map((values) => values[index][0])),
      sweeps: cursor.sweeps({ count: Infinity }).reverse().map(sweepJson),
      walls: cursor.walls(0).sort(byWallStart).map(wallJson),
      liquidations: cursor.liquidations({ count: Infinity }).reverse().map(liquidationJson),
      signals: of("signal").map(signalJson),
      alerts: byRule(of("alert").map(alertJson)),
      fills: of("fill"),
    };
  } finally {
    await replay.close();
  }
}

async function exported(path, what) {
  const out = scratchFile("table.json");
  await exportSource([path], { ...OPTIONS, what, out });
  return JSON.parse(readFileSync(out, "utf8"));
}

async function checked(path, text) {
  const [source, signals] = [await openFiles([path], {}), []];
  const setup = { strategies: [parseStrategy(text)], onSignal: (signal) => signals.push(signalJson(signal)) };
  const check = await runOneInstrument(source, {}, (pipeline) => new Check(pipeline, setup));
  return { signals, ...check.report(source.skipped) };
}

const run = fc.record({
  away: fc.integer({ min: 0, max: 200 }),
  stretches: fc.array(fc.integer({ min: 60, max: 120 }), { minLength: 1, maxLength: 2 }),
});

test("one stream, with restarts and gaps, gives the same numbers in lines, on screen, in exports and in check", async (t) => {
  t.mock.method(process.stderr, "write", () => true);
  const property = fc.asyncProperty(fc.nat(), fc.array(run, { minLength: 2, maxLength: 3 }), async (seed, runs) => {
    const tape = scratchFile("stream.tape");
    const printed = await record(tape, seed, runs);
    const screen = await onScreen(tape);
    for (const [kind, rows] of Object.entries(screen)) assert.ok(rows.length > 5, `only ${rows.length} ${kind}`);
    assert.deepEqual(printed, { bars: screen.bars, signals: screen.signals, alerts: screen.alerts });

    // A packed tape is imported while it plays, and the second time comes from the cache.
    const packed = scratchFile("stream.tape.gz");
    writeFileSync(packed, gzipSync(readFileSync(tape)));
    assert.deepEqual(await onScreen(packed), screen);
    assert.ok(readdirSync(join(cache, "tapedeck", "imports")).some((name) => name.endsWith(".tape")));
    assert.deepEqual(await onScreen(packed), screen);

    assert.deepEqual(
      (await exported(tape, "candles")).filter(({ closed }) => closed),
      screen.bars,
    );
    assert.deepEqual(
      (await exported(tape, "indicators")).map((row) => OPTIONS.indicator.map((name) => row[name])),
      screen.features.map((features, bar) => [screen.averages[bar], ...features]),
    );
    assert.ok(screen.features.at(-1)[2] > 0);
    for (const what of ["sweeps", "walls", "liquidations"]) {
      assert.deepEqual(await exported(tape, what), JSON.parse(JSON.stringify(screen[what])), what);
    }
    assert.deepEqual(await exported(tape, "signals"), screen.signals);
    for (const { rule, value } of screen.alerts) if (rule.startsWith("sma")) assert.ok(screen.averages.includes(value));

    for (const text of OPTIONS.strategy) {
      const { signals, trades } = await checked(tape, text);
      const isOwn = ({ strategy }) => strategy === text;
      assert.deepEqual(signals, screen.signals.filter(isOwn));
      assert.deepEqual(
        trades.flatMap(({ entry, exit }) => [entry, exit]).map(({ time, price }) => [time, price]),
        screen.fills
          .filter(isOwn)
          .slice(0, 2 * trades.length)
          .map(({ time, price }) => [time, price]),
      );
      assert.equal(trades.length, Math.floor(screen.fills.filter(isOwn).length / 2));
    }
  });
  await fc.assert(property, { seed: 11, numRuns: 4, endOnFailure: true });
});
