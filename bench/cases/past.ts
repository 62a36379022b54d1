// The past at hand: a real day, alone and at the end of thirty. Each figure is of the built package, in a process of
// its own. The 29 earlier days have a real day's number of checkpoints and bars but few events, which no opening reads.
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import type { MarketEvent } from "../../src/core/events.ts";
import { barStart, DAY, HOUR, SECOND } from "../../src/core/timeframe.ts";
import { openDatabase } from "../../src/io/open-database.ts";
import { BIN, isolatedEnv, tapedeck, tapedeckJson } from "../../test/support/cli.ts";
import { delta, snapshot, trade } from "../../test/support/events.ts";
import { startMockExchange } from "../../test/support/mock-exchange.ts";
import { scratchFile, scratchFolder } from "../../test/support/scratch.ts";
import { needsPty } from "../../test/support/screen-pty.ts";
import { figure, percentile } from "../measure.ts";
import { looped, REAL_DAY, REAL_MARKET, realLap, record } from "../support/real-day.ts";
import { cpuTimeOf, inkAlone, msUntilShown, peakOfScreen } from "../support/screen-process.ts";

const SEEKER = fileURLToPath(new URL("../support/seeker.js", import.meta.url));
const RUNS = 5;
const lastDay = barStart(Date.now(), DAY) - DAY;
const data = scratchFolder();
const folder = join(data, "tapedeck", "monitors", "default", "tapes");

function* lightDays(start: number, end: number): Generator<MarketEvent> {
  yield snapshot(start, [[61_000, 1]], [[62_000, 1]]);
  for (let time = start; time < end; time += SECOND / 2) {
    const price = 61_600 + Math.round(9000 * Math.sin(time / 7e5)) / 100;
    yield delta(time, [[61_000, 1 + (time % 7)]], []);
    yield trade(time, price, 0.001 * (1 + (time % 13)), time % 3 === 0 ? "buy" : "sell");
  }
}

const probe = (what: string, source: string, env = {}) =>
  JSON.parse(execFileSync(process.execPath, [SEEKER, what, source], { encoding: "utf8", env: isolatedEnv(env) }));

async function medianOf(measure: () => Promise<number>): Promise<number> {
  const samples = [];
  for (let run = 0; run < RUNS; run++) samples.push(await measure());
  return percentile(samples, 0.5);
}

async function firstFrame(what: string, args: readonly string[], shown: RegExp, env = {}): Promise<void> {
  const isWhole = (text: string): boolean => shown.test(text) && !/working…|Reading…/.test(text);
  // In turns with Ink alone, so that a busy spell of the machine falls on both alike.
  const ratio = await medianOf(async () => (await msUntilShown([BIN, ...args], isWhole, env)) / (await inkAlone()));
  figure(`${what}: first whole frame, beside Ink alone`, ratio, "×", { under: 1.5 });
}

mkdirSync(folder, { recursive: true, mode: 0o700 });
const lap = await realLap();
const day = record(folder, lightDays(lastDay - 29 * DAY, lastDay), looped(lap, { start: lastDay })).at(-1);
const [hour] = record(scratchFolder(), looped(lap, { duration: HOUR }));

const bare = scratchFile("bare.tape");
copyFileSync(day, bare);
const db = openDatabase(bare);
db.exec("DROP TABLE derived; VACUUM");
db.close();
figure(`${REAL_DAY}: its tape without the index`, statSync(bare).size / 1e6, "MB");
figure("its index, beside that", statSync(day).size / statSync(bare).size - 1, "×", { under: 0.5 });
const firstPass = probe("read", bare, { XDG_CACHE_HOME: scratchFolder() });
figure("first pass with no index, with three strategies", firstPass.cpuMs / 1000, "s of CPU", { under: 6 });
figure("three strategies over it, behind the screen", probe("read", day).cpuMs / 1000, "s of CPU");
for (const view of ["heatmap", "footprint"])
  figure(`${view} of the whole day`, probe(view, day).ms, "ms", { under: 300 });
figure("the list of its moments, from the key", probe("moments", day).ms, "ms of CPU", { under: 300 });
figure("dashboard and heatmap side by side: CPU a frame", probe("split", day).ms, "ms", { under: 5 });

const peaks = [];
for (const [span, source] of [
  ["a day", day],
  ["30 days", folder],
]) {
  const { seekMs } = probe("seek", source);
  figure(`${span}: seek straight after opening, median`, percentile(seekMs, 0.5), "ms");
  figure(`${span}: seek straight after opening, p99`, percentile(seekMs, 0.99), "ms", { under: 16 });
  if (needsPty.skip) continue;
  await firstFrame(span, ["replay", source, "--paused", "--at", "2100-01-01"], /23:59:5[\d.]+ UTC/);
  peaks.push(await peakOfScreen(source));
  figure(`${span}: peak memory of replay, scrubbed`, peaks.at(-1), "MB", {
    under: source === day ? 200 : 1.5 * peaks[0],
  });
}
for (const [span, source] of [
  ["an hour", hour],
  ["30 days", folder],
]) {
  const ms = await medianOf(async () => {
    const start = performance.now();
    await tapedeckJson(["snapshot", source, "-s", "none", "--json"]);
    return performance.now() - start;
  });
  figure(`${span}: snapshot -s none`, ms, "ms");
}

if (!needsPty.skip) {
  const [exchange, env] = [await startMockExchange("binance"), { XDG_DATA_HOME: data }];
  exchange.now = Date.now;
  const trading = setInterval(() => exchange.markets[0].trade(100, 1), 100);
  try {
    const { status, stderr } = await tapedeck(["start", REAL_MARKET, "--keep", "40d", ...exchange.flags], { env });
    if (status !== 0) throw new Error(stderr);
    const [{ pid }] = await tapedeckJson(["status", "--json"], { env });
    // Until its strategies have caught up.
    for (let before = -1000; cpuTimeOf(pid) - before > 300; await sleep(1000)) before = cpuTimeOf(pid);
    await firstFrame("attach, with 30 days behind", ["attach"], /● LIVE/, env);
  } finally {
    clearInterval(trading);
    await tapedeck(["stop"], { env });
    await exchange.stop();
  }
}
