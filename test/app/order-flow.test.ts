import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { exportSource } from "../../src/app/export.ts";
import { takeInventory } from "../../src/app/inventory.ts";
import { moments } from "../../src/app/moments.ts";
import { openNotes } from "../../src/app/notes.ts";
import { resolveSettings } from "../../src/app/settings.ts";
import { snapshot as takeSnapshot } from "../../src/app/snapshot.ts";
import { openFiles } from "../../src/app/sources.ts";
import { reportText } from "../../src/cli/info-text.ts";
import { HOUR, MINUTE, SECOND } from "../../src/core/timeframe.ts";
import { tapedeck } from "../support/cli.ts";
import { candle, clock, delta, liquidation, snapshot, T0, ticker, trade } from "../support/events.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { needsSharedData, sharedData } from "../support/shared-data.ts";
import { tapeOf } from "../support/tapes.ts";

for (const name of ["CACHE", "CONFIG", "DATA"]) process.env[`XDG_${name}_HOME`] = scratchFolder();

const funding = { fundingRate: 0.0001, fundingInterval: 8 * HOUR, nextFundingTime: T0 + 8 * HOUR };
const tape = tapeOf([
  snapshot(
    T0,
    [
      [99, 30],
      [98, 30],
      [90, 1],
    ],
    [
      [101, 1],
      [102, 40],
    ],
  ),
  ticker(T0, { markPrice: 101, indexPrice: 100, ...funding }),
  trade(T0 + 1000, 99, 20, "sell"),
  delta(T0 + 1001, [[99, 0]], []),
  trade(T0 + 1002, 98, 1, "sell"),
  ticker(T0 + 2000, { markPrice: 101 }),
  liquidation(T0 + 2500, 98, 2, "sell"),
  ticker(T0 + 3000, { openInterest: 500 }),
  trade(T0 + 4000, 101, 25, "buy"),
  trade(T0 + 2 * MINUTE, 101, 1, "sell"),
]);

/** Lines of CSV, with times counted from T0. */
async function exported(path, what, options = {}) {
  const out = scratchFile("table.csv");
  await exportSource([path], { what, out, ...options });
  const lines = readFileSync(out, "utf8").trimEnd().split("\n");
  return lines.map((line) => line.replace(/,[^,]*/, "").replace(/\b1704\d{9}\b/g, (time) => time - T0));
}

async function stateOf(path, options = {}) {
  const flags = { json: true, levels: 1, ...options };
  return JSON.parse(await takeSnapshot([path], flags, await resolveSettings(flags), { look: {} }));
}

test("sweeps, walls, features, tickers and liquidations are tables", async (t) => {
  t.mock.method(process.stderr, "write", () => true);
  assert.deepEqual(await exported(tape, "sweeps"), [
    "timestamp,end_timestamp,side,size,notional,fills,first_price,last_price",
    "1000,1002,sell,21,2078,2,99,98",
    "4000,4000,buy,25,2525,1,101,101",
    "120000,120000,sell,1,101,1,101,101",
  ]);
  assert.deepEqual(await exported(tape, "walls", { wallSize: 10 }), [
    "timestamp,end_timestamp,side,price,peak_size,traded,outcome",
    "0,,bid,98,30,1,resting",
    "0,1001,bid,99,30,20,eaten",
    "0,,ask,102,40,0,resting",
  ]);
  assert.deepEqual(await exported(tape, "features", { notional: 49 }), [
    "timestamp,mid,microprice,spread,obi_1,obi_10,obi,ofi,vamp,volatility",
    `0,99.5,${(98 + 101 * 30) / 31},3,${29 / 31},${-10 / 72},${-10 / 72},-30,99.5,`,
  ]);
  assert.deepEqual(await exported(tape, "perp"), [
    "timestamp,mark,index,funding_rate,funding_hours,next_funding_timestamp,open_interest",
    "0,101,100,0.0001,8,28800000,",
    "3000,101,100,0.0001,8,28800000,500",
  ]);
  assert.deepEqual(await exported(tape, "liquidations"), ["timestamp,side,price,size,notional", "2500,sell,98,2,196"]);
  assert.deepEqual(
    (await exported(tape, "indicators", { indicator: ["obi_2", "oi_change", "liquidations"] })).slice(0, 2),
    ["timestamp,obi_2,oi_change,liquidations", `0,${-10 / 72},0,2`],
  );
});

test("a perpetual's backfilled history is exported in order of time, ahead of the live values", async (t) => {
  t.mock.method(process.stderr, "write", () => true);
  const path = tapeOf([
    { ...clock(T0 + MINUTE), awaitsBackfill: true },
    ticker(T0 + MINUTE, { markPrice: 7, openInterest: 9 }),
    ticker(T0, { openInterest: 8, backfill: true }),
    clock(T0 + MINUTE + SECOND),
  ]);
  assert.deepEqual((await exported(path, "perp")).slice(1), ["0,,,,,,8", "60000,7,,,,,9"]);
});

test("a snapshot has a perpetual's values and names the stale ones, and on spot has none", async () => {
  const { basis, ...perp } = (await stateOf(tape)).perp;
  assert.deepEqual(perp, {
    ...{ mark: 101, index: 100, funding_rate: 0.0001, funding_hours: 8, next_funding_timestamp: T0 + 8 * HOUR },
    ...{ open_interest: 500, stale: ["mark", "index", "open_interest"] },
  });
  assert.equal(basis.toFixed(9), "0.010000000");
  assert.equal((await stateOf(tapeOf([trade(T0, 100)]))).perp, null);
});

test("a snapshot says how long a strategy takes, what it holds, and its gaps and errors", async () => {
  const minutes = [0, 1, 2, 60, 61].map((minute) => candle(T0 + minute * MINUTE, MINUTE, [1, 2, 1, 2]));
  const [{ latency, memory, gaps, errors }] = (await stateOf(tapeOf(minutes), { strategy: ["bbrs:timeframe=1m"] }))
    .strategies;
  assert.deepEqual([gaps, errors, typeof memory.bars, latency.slow], [1, 0, "number", latency.p99_ms > 1]);
  assert.ok(latency.p50_ms > 0 && latency.p99_ms >= latency.p50_ms);
});

test("info counts a perpetual's data, and tells CVD's range from its last value", async () => {
  const report = await takeInventory(await openFiles([tape], {}));
  const [{ tickers, funding_rates, liquidations }] = report.instruments;
  assert.deepEqual([tickers, funding_rates, liquidations], [3, 1, 1]);
  assert.match(reportText(report), /CVD +\+3 at the end, lowest -21, highest \+4\n/);
});

test("moments are printed by time or by size, with a bookmark's text made harmless", async () => {
  openNotes([tape]).set({ instrument: null, time: T0 + 1500, text: "here\u001b[2J" });
  const text = await moments([tape], { kind: ["wall", "bookmark"], wallSize: 10 });
  assert.match(
    text,
    /^TEST, in UTC\n2024-01-01 00:00:01.001 {2}wall {6}bid 30 \$2.97k at 99 eaten .*\n.*01.500 {2}bookmark {2}here/,
  );
  assert.ok(!text.includes("\u001b"));
  const top = JSON.parse(await moments([tape], { top: 3, json: true, wallSize: 10 }));
  assert.deepEqual(
    top.map(({ kind, notional }) => `${kind} ${notional}`),
    ["wall 2970", "sweep 2525", "sweep 2078"],
  );
});

test("a mistyped kind of moment is refused with the nearest", async () => {
  const { status, stderr } = await tapedeck(["moments", tape, "--kind", "walls,swep"]);
  assert.equal(status, 2);
  assert.match(stderr, /Did you mean.*sweep/);
});

test(
  "on real captures, the default list leads to the sell-off and to the wall that was eaten",
  needsSharedData,
  async () => {
    const listOf = (name) =>
      moments([sharedData(`ws/binance-${name}-btcusdt-2024-08-08.ndjson.gz`)], { kind: ["sweep", "wall"] });
    assert.match(await listOf("usdm"), /23:58:22.322 +sweep +SELL 167 \$10.3M 61,663→61,595.9 ×1,035/);
    assert.match(await listOf("spot"), /00:01:25.010 +wall +ask 11.6 \$712k at 61,570 eaten/);
  },
);
