// The built command on one-minute candles: start-up, the CSV and every verdict are in the time.
import { spawnSync } from "node:child_process";
import { appendFileSync, copyFileSync, writeFileSync } from "node:fs";
import { DAY, MINUTE } from "../../src/core/timeframe.ts";
import { SIMULATED_INSTRUMENT, simulatedEvents } from "../../src/feeds/simulator/simulated-events.ts";
import { TapeWriter } from "../../src/tape/tape-writer.ts";
import { candleCsv, candleWalk } from "../../test/support/candle-walk.ts";
import { BIN, isolatedEnv } from "../../test/support/cli.ts";
import { scratchFile } from "../../test/support/scratch.ts";
import { bestOf, figure } from "../measure.ts";

const TELL_USAGE = 'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))';
const YEAR = (365 * DAY) / MINUTE;

function candleFile(name: string, years: number): string {
  const [path, walk] = [scratchFile(name), candleWalk(years * YEAR)];
  const header = candleCsv([]);
  writeFileSync(path, header);
  for (let day = 0; day < 365 * years; day++) {
    appendFileSync(path, candleCsv(Array.from({ length: 1440 }, () => walk.next().value)).slice(header.length));
  }
  return path;
}

/** The command's peak memory in MB, and its processor time in seconds. */
function check(...args: string[]): { peak: number; cpu: number } {
  const { status, stderr } = spawnSync(process.execPath, ["--import", TELL_USAGE, BIN, "check", ...args], {
    encoding: "utf8",
    env: isolatedEnv(),
  });
  if (status !== 0 && status !== 1) throw new Error(stderr);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(stderr.trim().split("\n").at(-1) ?? "");
  return { peak: maxRSS / 1024, cpu: (userCPUTime + systemCPUTime) / 1e6 };
}

async function measure(
  what: string,
  runs: number,
  args: string[],
  seconds?: number,
  megabytes?: number,
): Promise<number> {
  const { ms, result } = await bestOf(runs, () => check(...args));
  figure(what, ms / 1000, "s", { under: seconds });
  figure("  processor time", result.cpu, "s");
  figure("  peak memory", result.peak, "MB", { under: megabytes });
  return result.cpu / (ms / 1000);
}

const year = candleFile("year.csv", 1);
for (const strategy of ["meta-trend", "bbrs", "multi-timeframe", "false-breakout", "market-regime"]) {
  await measure(`check -s ${strategy}, a year of 1m candles`, 2, [year, "-s", strategy], 1.5, 300);
}

const decade = candleFile("decade.csv", 10);
for (const strategy of ["meta-trend", "bbrs"]) {
  await measure(`check -s ${strategy}, ten years of 1m candles`, 1, [decade, "-s", strategy], 12, 300);
}

const coins = [..."ABCDEFGHIJ"].map((letter) => scratchFile(`COIN${letter}.csv`));
for (const coin of coins) copyFileSync(year, coin);
const cores = await measure("check -s meta-trend, a basket of ten coin-years", 1, [...coins, "-s", "meta-trend"]);
figure("  cores kept busy", cores, "", { atLeast: 1.6 });

const grid = ["--sweep", "period1=7,10,14,20", "--sweep", "multiplier1=2..5"];
await measure("a sweep of 16 variants of meta-trend, with the winner's verdicts", 1, [
  year,
  "-s",
  "meta-trend",
  ...grid,
]);

const day = scratchFile("day.tape");
const tape = TapeWriter.open(day, { bulk: true });
tape.declare(SIMULATED_INSTRUMENT);
for (const event of simulatedEvents({ seed: 1, start: Date.UTC(2024, 0, 1), duration: DAY })) tape.append(event);
tape.close();
await measure("check -s orderflow, a simulated day of book and trades", 1, [day, "-s", "orderflow"], undefined, 200);
