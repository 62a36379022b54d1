// The built command on a year of one-minute candles: start-up, the CSV and all nine verdicts are in the time.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { DAY } from "../../src/core/timeframe.ts";
import { SIMULATED_INSTRUMENT, simulatedEvents } from "../../src/feeds/simulator/simulated-events.ts";
import { TapeWriter } from "../../src/tape/tape-writer.ts";
import { candleCsv, candleWalk } from "../../test/support/candle-walk.ts";
import { BIN, isolatedEnv } from "../../test/support/cli.ts";
import { scratchFile } from "../../test/support/scratch.ts";
import { bestOf, figure } from "../measure.ts";

const TELL_PEAK = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

const year = scratchFile("year.csv");
writeFileSync(year, candleCsv(candleWalk(365 * 24 * 60)));

/** Returns the command's peak memory, in MB. */
function check(source: string, ...args: string[]): number {
  const { status, stderr } = spawnSync(process.execPath, ["--import", TELL_PEAK, BIN, "check", source, ...args], {
    encoding: "utf8",
    env: isolatedEnv(),
  });
  if (status !== 0 && status !== 1) throw new Error(stderr);
  return Number(stderr.trim().split("\n").at(-1)) / 1024;
}

for (const strategy of ["meta-trend", "bbrs", "multi-timeframe", "false-breakout", "market-regime"]) {
  const { ms, result: peak } = await bestOf(2, () => check(year, "-s", strategy));
  figure(`check -s ${strategy}, a year of 1m candles`, ms / 1000, "s", { under: 3 });
  figure("  peak memory", peak, "MB");
}

const grid = ["--sweep", "period1=7,10,14,20", "--sweep", "multiplier1=2,3,4,5"];
const { ms, result: peak } = await bestOf(1, () => check(year, "-s", "meta-trend", ...grid));
figure("a sweep of 16 variants of meta-trend", ms / 1000, "s");
figure("  peak memory", peak, "MB");

const day = scratchFile("day.tape");
const tape = TapeWriter.open(day, { bulk: true });
tape.declare(SIMULATED_INSTRUMENT);
for (const event of simulatedEvents({ seed: 1, start: Date.UTC(2024, 0, 1), duration: DAY })) tape.append(event);
tape.close();
const onTicks = await bestOf(1, () => check(day, "-s", "orderflow"));
figure("check -s orderflow, a simulated day of book and trades", onTicks.ms / 1000, "s");
figure("  peak memory", onTicks.result, "MB", { under: 200 });
