// Ten times the file should take about ten times the time, and the same memory. Each file is read in a process of its
// own, which is this script with the file's path, so that the peak is that file's.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { HOUR } from "../../src/core/timeframe.ts";
import { openSource } from "../../src/feeds/files/open-source.ts";
import { cpuTime, figure, peakMegabytes } from "../measure.ts";

const YEAR_OF_MINUTES = 525_600;

interface Reading {
  readonly events: number;
  readonly ms: number;
  readonly longestStep: number;
  readonly megabytes: number;
}

async function read(path: string): Promise<Reading> {
  const start = cpuTime();
  let [events, latest, longestStep, stepStart] = [0, 0, 0, Number.POSITIVE_INFINITY];
  for await (const batch of (await openSource([path])).batches()) {
    for (const { time } of batch) {
      assert(time >= latest);
      latest = time;
    }
    events += batch.length;
    longestStep = Math.max(longestStep, performance.now() - stepStart);
    stepStart = performance.now();
  }
  return { events, ms: cpuTime() - start, longestStep, megabytes: peakMegabytes() };
}

function readApart(path: string, runs = 1): Reading {
  const once = (): Reading =>
    JSON.parse(execFileSync(process.execPath, [...process.execArgv, process.argv[1], path]).toString());
  const [fastest] = Array.from({ length: runs }, once).sort((a, b) => a.ms - b.ms);
  rmSync(path);
  return fastest;
}

async function compare(name: string, make: (scale: number) => string | Promise<string>): Promise<void> {
  const [small, large] = [readApart(await make(1)), readApart(await make(10))];
  assert(Math.abs(large.events / small.events - 10) < 2);
  figure(`${name}: ${large.events.toLocaleString("en-US")} events`, (1000 * large.events) / large.ms, "events/s");
  figure(`${name}: ten times the file, time`, large.ms / small.ms, "×", { under: 12 });
  figure(
    `${name}: ten times the file, memory (${Math.round(large.megabytes)} MB)`,
    large.megabytes / small.megabytes,
    "×",
    { under: 1.5 },
  );
  figure(`${name}: longest step without yielding`, large.longestStep, "ms");
}

if (process.argv[2]) console.log(JSON.stringify(await read(process.argv[2])));
else {
  const { candleCsv, candleTable, collectorDatabase } = await import("../support/generated-files.ts");
  const year = readApart(candleCsv(YEAR_OF_MINUTES), 5);
  assert.equal(year.events, YEAR_OF_MINUTES);
  figure("A year of 1-minute candles in CSV, CPU time", year.ms, "ms");
  figure("The same with ISO dates", readApart(candleCsv(YEAR_OF_MINUTES, { isoDates: true })).ms, "ms");
  const fromParquet = readApart(await candleTable(YEAR_OF_MINUTES, "parquet"), 5);
  assert.equal(fromParquet.events, YEAR_OF_MINUTES);
  figure(`The same from Parquet (${Math.round(fromParquet.ms)} ms), against CSV`, fromParquet.ms / year.ms, "×", {
    under: 1,
  });
  figure("The same from Feather", readApart(await candleTable(YEAR_OF_MINUTES, "feather")).ms, "ms");
  await compare("Candle Parquet", (scale) => candleTable(scale * YEAR_OF_MINUTES, "parquet"));
  await compare("Candle CSV", (scale) => candleCsv(scale * 200_000));
  await compare("Candle CSV, newest first", (scale) => candleCsv(scale * 200_000, { newestFirst: true }));
  await compare("SQLite", (scale) => collectorDatabase(scale * 2.4 * HOUR));
}
