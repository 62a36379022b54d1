import assert from "node:assert/strict";
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import fc from "fast-check";
import { openFiles, readOptionsOf } from "../../src/app/sources.ts";
import { seededRandom } from "../../src/core/random.ts";
import { DAY, HOUR, MINUTE, SECOND } from "../../src/core/timeframe.ts";
import { parseIndicator } from "../../src/engine/indicators/catalogue.ts";
import { chooseInPlace, excerptOf } from "../../src/feeds/files/tapes-in-place.ts";
import { simulatedEvents } from "../../src/feeds/simulator/simulated-events.ts";
import { Cursor } from "../../src/history/cursor.ts";
import { listMoments } from "../../src/history/moments.ts";
import { Player } from "../../src/history/player.ts";
import { Timeline } from "../../src/history/timeline.ts";
import { openDatabase } from "../../src/io/open-database.ts";
import { DailyTapes } from "../../src/tape/daily-tapes.ts";
import { IndexCache } from "../../src/tape/index-cache.ts";
import { TapeSet } from "../../src/tape/tape-set.ts";
import { candleWalk } from "../support/candle-walk.ts";
import { tapedeck, tapedeckJson } from "../support/cli.ts";
import { candle, clock, status, T0 } from "../support/events.ts";
import { asPerpetual } from "../support/perpetual-events.ts";
import { readBars } from "../support/pipelines.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { memorySpill, timelineOf, traderOf } from "../support/timelines.ts";
import { allKnownAt } from "./all-known.ts";

const TRADER = { strategies: ["random:timeframe=5s", "orderflow"], alerts: ["cvd crosses 3"] };
const MIDNIGHT = T0 + DAY;
/** Three runs of a recorder: over midnight, later that day with backfill, and over the next midnight. */
const RUNS = [MIDNIGHT - 9 * MINUTE, MIDNIGHT + 2 * HOUR, MIDNIGHT + DAY - 7 * MINUTE];

function eventsOfRun(start, seed) {
  const random = seededRandom(seed);
  const [first, ...rest] = simulatedEvents({
    seed,
    start,
    duration: 20 * MINUTE,
    instrument: "TEST",
    bookRate: 3,
    tradeRate: 3,
  });
  const price = first.bids[0];
  const candles = [2, 1].map((ago) =>
    candle(start - ago * MINUTE, MINUTE, [price, price, price, price], { backfill: true }),
  );
  // The last run's candles come minutes late, on the next day's tape.
  let lateUntil = start === RUNS[2] ? start + 9 * MINUTE : Infinity;
  const events = lateUntil === Infinity ? candles : [{ ...clock(first.time), awaitsBackfill: true }];
  events.push(status(first.time, "connected"), first);
  for (const event of asPerpetual(rest, seed)) {
    if (event.time >= lateUntil) {
      events.push(...candles, clock(event.time));
      lateUntil = Infinity;
    }
    if (event.kind === "clock" && lateUntil < Infinity) continue;
    if (event.kind !== "trade") events.push(event);
    else {
      const [chance, trade] = [random(), { ...event, id: `${seed}${event.id}` }];
      events.push(chance < 0.05 ? { ...trade, time: trade.time - 1500 } : trade);
      if (chance > 0.97) events.push(trade);
    }
  }
  return events;
}

/** Counts the events that are fetched from it. */
function counting(log) {
  const counted = Object.create(log, { fetched: { value: 0, writable: true } });
  counted.chunkAt = (index) => {
    const chunk = log.chunkAt(index);
    counted.fetched += chunk.events.length;
    return chunk;
  };
  return counted;
}

function record(folder, { market = {}, writesTape = "often" } = {}) {
  for (const [nth, start] of RUNS.entries()) {
    const tapes = new DailyTapes(folder, { onDayEnd: () => timeline.keepIndex() });
    tapes.declare({ name: "TEST" });
    const options = { market, trader: traderOf(), spill: memorySpill(), writesTape };
    const timeline = new Timeline({ name: "TEST" }, tapes.log("TEST"), options);
    for (const [index, event] of eventsOfRun(start, nth + 1).entries()) {
      tapes.append(event);
      if (index % 50 === 0) timeline.read();
    }
    timeline.read();
    timeline.close();
    tapes.close();
  }
  return folder;
}

const tapesIn = (folder) =>
  readdirSync(folder)
    .filter((name) => name.endsWith(".tape"))
    .map((name) => join(folder, name));
const recorded = record(scratchFolder());

function copyOf(folder, change) {
  const copy = scratchFolder();
  cpSync(folder, copy, { recursive: true });
  for (const path of tapesIn(copy)) {
    const db = openDatabase(path);
    change(db);
    db.close();
  }
  return copy;
}

/** `fetched` is how many events it took to reach the end, before the strategies ran. */
function open(t, paths, { cacheFolder = scratchFolder(), market = {}, ...options } = {}) {
  const [tapes, cache] = [TapeSet.open(paths), new IndexCache(cacheFolder)];
  const [[instrument, whole]] = chooseInPlace(tapes, readOptionsOf(options));
  const log = counting(whole);
  const timeline = new Timeline(instrument, log, {
    market,
    trader: traderOf(TRADER),
    spill: memorySpill(),
    cache: cache.rowsOf,
  });
  timeline.past.read(Infinity);
  const { fetched } = log;
  timeline.read();
  const close = () => {
    timeline.close();
    cache.close();
    tapes.close();
  };
  t.after(close);
  return { timeline, fetched, close };
}

/** The source as `export` and `check` read it, run from its start with no index. */
async function plainRun(paths, { market = {}, cacheFolder, ...options } = {}) {
  const events = [];
  for await (const batch of (await openFiles(paths, options)).batches()) events.push(...batch);
  return timelineOf(events, { ...TRADER, market });
}

/** Equal, but for the last digits of a running total that was kept from another start. */
function assertAlike(actual, expected, path = "") {
  if (typeof expected === "number" && /cvd$/.test(path))
    assert.ok(Math.abs(actual - expected) < 1e-9, `${path}: ${actual}, ${expected}`);
  else if (expected?.constructor !== Object && !Array.isArray(expected)) assert.deepEqual(actual, expected, path);
  else {
    assert.deepEqual(Object.keys(actual ?? {}).sort(), Object.keys(expected).sort(), path);
    for (const key of Object.keys(expected)) assertAlike(actual[key], expected[key], `${path}.${key}`);
  }
}

function assertSamePast(timeline, plain, compare = assertAlike) {
  const shift = timeline.past.first;
  assert.equal(timeline.edge - shift, plain.edge);
  const known = (from, position, timeframe, by) => {
    const { marks, ...rest } = allKnownAt(new Cursor(from, position + by), timeframe);
    return { ...rest, marks: marks.map((mark) => mark.position - by) };
  };
  const positions = fc.oneof(fc.integer({ min: 1, max: plain.edge }), fc.constant(plain.edge));
  const property = fc.property(
    positions,
    fc.constantFrom(SECOND, 5 * SECOND, MINUTE, 15 * MINUTE),
    (position, timeframe) => {
      compare(known(timeline, position, timeframe, shift), known(plain, position, timeframe, 0));
      const { time } = new Cursor(plain, position);
      assert.equal(timeline.positionAt(time) - shift, plain.positionAt(time));
    },
  );
  fc.assert(property, { seed: 3, numRuns: 20, endOnFailure: true });
}

test("through the recorder's index, across days and restarts, every moment is that of a plain run", async (t) => {
  const { timeline, fetched } = open(t, tapesIn(recorded));
  assert.equal(tapesIn(recorded).length, 3);
  assert.ok(fetched < timeline.edge / 4, `${fetched} of ${timeline.edge} events were read`);
  const plain = await plainRun(tapesIn(recorded));
  assertSamePast(timeline, plain, assert.deepEqual);
  const recordsOf = (source) => listMoments(source).map(({ record }) => record);
  assert.deepEqual(recordsOf(timeline), recordsOf(plain));
  // Once against a run that has kept nothing at all: one that ends where it is looked at.
  const events = plain.past.log.chunkAt(0).events.slice(0, 15_000);
  assert.deepEqual(
    allKnownAt(new Cursor(timeline, 15_000), MINUTE),
    allKnownAt(new Cursor(timelineOf(events, TRADER), 15_000), MINUTE),
  );
});

test("a later day alone, or a range, starts its totals afresh and still uses the index", async (t) => {
  const choices = [
    [tapesIn(recorded).slice(1), {}],
    [tapesIn(recorded), { from: "2024-01-02T00:03:10Z" }],
    [tapesIn(recorded), { from: "2024-01-01T23:55:30Z", to: "2024-01-03T00:04:20Z" }],
  ];
  for (const [paths, options] of choices) {
    const { timeline } = open(t, paths, options);
    assert.ok(
      timeline.past.blocks.some(({ isOwn }) => !isOwn),
      JSON.stringify(options),
    );
    // Of a wall that stood before it began, the whole run's index knows more.
    assertSamePast(timeline, await plainRun(paths, options), ({ walls, ...actual }, expected) =>
      assertAlike({ ...actual, walls: expected.walls }, expected),
    );
  }
});

test("an index made from part of the way through never tells a whole run when its walls began", async (t) => {
  const [paths, cacheFolder] = [tapesIn(copyOf(recorded, (db) => db.exec("DROP TABLE derived"))), scratchFolder()];
  open(t, paths.slice(1), { cacheFolder }).close();
  assertSamePast(open(t, paths, { cacheFolder }).timeline, await plainRun(paths));
});

test("an index that is missing, or is for other options, is made once and cached, and the tapes are unchanged", async (t) => {
  const bare = tapesIn(copyOf(recorded, (db) => db.exec("DROP TABLE derived")));
  for (const [paths, market] of [
    [bare, {}],
    [tapesIn(recorded), { obiDepth: 3, cvdReset: "day" }],
  ]) {
    const [options, before] = [{ cacheFolder: scratchFolder(), market }, paths.map((path) => readFileSync(path))];
    const first = open(t, paths, options);
    assert.ok(first.fetched >= first.timeline.edge);
    first.close();
    const second = open(t, paths, options);
    assert.equal(second.fetched, 0);
    assertSamePast(second.timeline, await plainRun(paths, options), assert.deepEqual);
    assert.deepEqual(
      paths.map((path) => readFileSync(path)),
      before,
    );
  }
});

const DAMAGE = {
  "rows whose bytes have changed": "UPDATE derived SET data = zeroblob(length(data)) WHERE id % 5 = 0",
  "rows that are gone": "DELETE FROM derived WHERE id % 3 = 0 AND kind LIKE 'block%'",
  "the name of another release": "UPDATE derived SET kind = kind || '!' WHERE kind LIKE 'index%'",
};

for (const [name, sql] of Object.entries(DAMAGE)) {
  test(`an index with ${name} gives the same past`, async (t) => {
    const paths = tapesIn(copyOf(recorded, (db) => assert.ok(db.prepare(sql).run().changes > 0)));
    assertSamePast(open(t, paths).timeline, await plainRun(paths), assert.deepEqual);
  });
}

test("the index of another recording is not used", async (t) => {
  const paths = tapesIn(copyOf(recorded, (db) => db.exec("UPDATE instruments SET origin = 'another'")));
  const { timeline, fetched } = open(t, paths);
  assert.ok(fetched >= timeline.edge);
});

test("a cached index that is no database is replaced", async (t) => {
  const [paths, cacheFolder] = [tapesIn(copyOf(recorded, (db) => db.exec("DROP TABLE derived"))), scratchFolder()];
  open(t, paths, { cacheFolder }).close();
  const [file] = readdirSync(cacheFolder);
  writeFileSync(join(cacheFolder, file), "not a database, ".repeat(999));
  const damaged = open(t, paths, { cacheFolder });
  assertSamePast(damaged.timeline, await plainRun(paths), assert.deepEqual);
  damaged.close();
  open(t, paths, { cacheFolder }).close();
  assert.equal(open(t, paths, { cacheFolder }).fetched, 0);
});

test("a folder of daily tapes is read in place, and an import carries its index", async (t) => {
  const env = { XDG_CACHE_HOME: scratchFolder() };
  const flags = ["--json", "--instrument", "TEST", "--from", "2024-01-02", "--to", "2024-01-03T00:05Z"];
  const { cvd, timestamp } = await tapedeckJson(["snapshot", recorded, ...flags], { env });
  const { market } = await plainRun(tapesIn(recorded), { from: "2024-01-02", to: "2024-01-03T00:05Z" });
  assertAlike({ cvd, timestamp }, { cvd: market.cvd, timestamp: market.time });
  assert.equal(existsSync(join(env.XDG_CACHE_HOME, "tapedeck", "imports")), false);

  const out = scratchFile("all.tape");
  assert.equal((await tapedeck(["import", recorded, "--out", out])).status, 0);
  const { timeline, fetched } = open(t, [out]);
  assert.equal(fetched, 0);
  assertSamePast(timeline, await plainRun([out]), assert.deepEqual);
});

test("while a tape with no index is being read, its end shows at once, without what depends on all its past", async (t) => {
  const paths = tapesIn(copyOf(recorded, (db) => db.exec("DROP TABLE derived")));
  const tapes = TapeSet.open(paths);
  t.after(() => tapes.close());
  const log = tapes.log("TEST");
  const timeline = new Timeline({ name: "TEST" }, log, { market: {}, trader: traderOf(TRADER), spill: memorySpill() });
  timeline.excerpt = (until, length) => excerptOf(log, timeline.edge, until, length);
  timeline.read(100);
  const source = { timelines: [timeline], isLive: false, progress: 0 };
  const player = new Player(source);
  player.toEnd();

  const plain = await plainRun(paths);
  const [shown, right] = [allKnownAt(player.cursor, MINUTE), allKnownAt(new Cursor(plain, plain.edge), MINUTE)];
  assert.deepEqual(
    [shown.market.book, shown.market.trades, player.time],
    [right.market.book, right.market.trades, plain.endTime],
  );
  assert.deepEqual(shown.columns.at(-2).bar, { ...right.columns.at(-2).bar, cvd: null });
  assert.deepEqual([shown.market.cvd, new Set(shown.indicators.flat(2))], [null, new Set([null])]);
  assert.match(player.stepEvents(-1), /still being read/);

  timeline.read();
  source.progress = null;
  player.tick(0);
  assert.deepEqual(allKnownAt(player.cursor, MINUTE), right);
});

test("far into a long past, an average that forgets starts from recent bars, and is the same to twelve digits", () => {
  const candles = [...candleWalk(20_000)];
  // A hole, so that a stretch of time holds fewer bars than it might.
  candles.splice(19_000, 900);
  const timeline = timelineOf(candles);
  const cursor = new Cursor(timeline, timeline.edge);
  const columns = cursor.columns(MINUTE, 50);
  for (const spec of ["ema:26", "bollinger_bands:20:2", "macd:12:26:9", "sma:50", "supertrend"].map((text) =>
    parseIndicator(text),
  )) {
    const indicator = spec.create();
    const right = readBars(candles, MINUTE)
      .closed.map((bar) => indicator.update(bar).slice())
      .slice(-50)
      .flat();
    const shown = cursor.indicator(spec, columns).flat();
    right.forEach((value, at) => {
      assert.ok(
        value === shown[at] || Math.abs(value - shown[at]) < 1e-12 * candles.at(-1).close,
        `${spec.name}: ${shown[at]}, ${value}`,
      );
    });
  }
  assert.ok(timeline.bars.closedBars(MINUTE, cursor.time, 600).length < 3000);
});
