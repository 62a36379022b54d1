// The built command on live markets: a loopback Binance plays the real day's minutes at their own pace.
import assert from "node:assert/strict";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { sum } from "../../src/core/sum.ts";
import { DAY, MINUTE, SECOND } from "../../src/core/timeframe.ts";
import { startTapedeck, tapedeck, tapedeckJson } from "../../test/support/cli.ts";
import { scratchFile, scratchFolder } from "../../test/support/scratch.ts";
import type { Pty } from "../../test/support/screen-pty.ts";
import { until } from "../../test/support/until.ts";
import { startWebhookServer } from "../../test/support/webhook-server.ts";
import { figure, type Goal, percentile } from "../measure.ts";
import { looped, REAL_DAY, realLap, record } from "../support/real-day.ts";
import { type RealExchange, startRealExchange } from "../support/real-exchange.ts";
import { cpuTimeOf, openScreen, ownMegabytesOf, peakMegabytesOf } from "../support/screen-process.ts";

const WARM_UP = 15 * SECOND;
const MEASURED = 10 * SECOND;
// Larger than any real trade. A probe's number is in its size, which the alert gives back as its value.
const PROBE_SIZE = 100_000;
const PROBES = 120;
const PROBE_INTERVAL = 50;

const lap = await realLap();
const cleanUps: (() => void)[] = [];

async function cpuShare(pid: number): Promise<number> {
  const before = cpuTimeOf(pid);
  await sleep(MEASURED);
  return (100 * (cpuTimeOf(pid) - before)) / MEASURED;
}

function delays(what: string, samples: readonly number[], goal: Goal): void {
  figure(`${what}: median`, percentile(samples, 0.5), "ms");
  figure(`${what}: p99`, percentile(samples, 0.99), "ms", goal);
}

/** Flags for a run, and a way to time large trades from the exchange's socket to that run's webhook. */
async function alertProbe(): Promise<{ flags: string[]; time(exchange: RealExchange): Promise<number[]> }> {
  const { url, bodies, times } = await startWebhookServer({ after: (cleanUp: () => void) => cleanUps.push(cleanUp) });
  async function time(exchange: RealExchange): Promise<number[]> {
    const first = bodies.length;
    const sent: number[] = [];
    while (sent.length < PROBES) {
      exchange.probe(PROBE_SIZE + sent.push(performance.now()));
      await sleep(PROBE_INTERVAL);
    }
    await until(
      () => bodies.length === first + PROBES,
      () => `${bodies.length - first} of ${PROBES} alerts were posted`,
    );
    return sent.map((_, n) => times[first + n] - sent[bodies[first + n].value - PROBE_SIZE - 1]);
  }
  return { flags: ["--alert", `trade size > ${PROBE_SIZE}`, "--webhook", url.href], time };
}

/** From a key to the end of the first frame that shows its effect: the help, opened again and again. */
async function timeKeys(screen: Pty, count: number): Promise<number[]> {
  const samples: number[] = [];
  while (samples.length < count) {
    const [from, start] = [screen.output.length, performance.now()];
    const signal = AbortSignal.timeout(MINUTE);
    screen.type("?");
    while (!/Keys.*\[\?2026l/s.test(screen.output.slice(from))) await once(screen.relay.stdout, "data", { signal });
    samples.push(performance.now() - start);
    await screen.shows(/Keys/);
    screen.type("escape");
    await until(() => !/Keys/.test(screen.text));
    await sleep(100);
  }
  return samples;
}

async function oneMarket(): Promise<void> {
  const [exchange, probe] = [await startRealExchange(lap, { markets: 1 }), await alertProbe()];
  const screen = openScreen(["live", ...exchange.markets, ...exchange.flags, ...probe.flags]);
  await screen.shows(/LIVE/);
  await sleep(WARM_UP);
  let bytes = 0;
  screen.relay.stdout.on("data", (chunk: Buffer) => {
    bytes += chunk.length;
  });
  const [what, pid] = ["1 market, with its screen at 160×48", await screen.pid];
  figure(`${what}: CPU`, await cpuShare(pid), "% core", { under: 5 });
  figure(`${what}: output`, bytes / MEASURED, "KB/s", { under: 10 });
  figure(`${what}: peak memory`, peakMegabytesOf(pid), "MB", { under: 200 });
  await screen.shows(/LIVE/);
  delays("1 market, frame to webhook", await probe.time(exchange), { under: 250 });
  await screen.hangUp();
  exchange.stop();
}

async function attached(): Promise<void> {
  const exchange = await startRealExchange(lap, { markets: 1 });
  const screen = openScreen(["attach", ...exchange.markets, ...exchange.flags]);
  try {
    await screen.shows(/LIVE/);
    await sleep(WARM_UP);
    const pids = [await screen.pid, (await tapedeckJson(["status", "--json"]))[0].pid];
    let bytes = 0;
    screen.relay.stdout.on("data", (chunk: Buffer) => {
      bytes += chunk.length;
    });
    const what = "1 market, a monitor and its screen at 160×48";
    const shares = await Promise.all(pids.map(cpuShare));
    figure(`${what}: CPU`, sum(shares), "% core", { under: 5 });
    figure(`${what}: CPU of the monitor alone`, shares[1], "% core");
    figure(`${what}: output`, bytes / MEASURED, "KB/s", { under: 10 });
    figure(`${what}: peak memory of each, added`, sum(pids.map(peakMegabytesOf)), "MB");
    figure(`${what}: memory, with shared pages counted once`, sum(pids.map(ownMegabytesOf)), "MB", { under: 200 });
  } finally {
    await screen.hangUp();
    await tapedeck(["stop"]);
    exchange.stop();
  }
}

async function manyMarkets(): Promise<void> {
  const [exchange, tape] = [await startRealExchange(lap, { markets: 100 }), scratchFile("many.tape")];
  const { child, ended } = startTapedeck(["record", ...exchange.markets, "--out", tape, ...exchange.flags]);
  await until(() => exchange.subscribed === 100);
  await sleep(WARM_UP);
  figure("100 markets, no screen: CPU", await cpuShare(child.pid), "% core", { under: 25 });
  figure("100 markets, no screen: peak memory", peakMegabytesOf(child.pid), "MB", { under: 300 });
  child.kill("SIGINT");
  await ended;
  exchange.stop();
  const { instruments } = await tapedeckJson(["info", tape, "--json"]);
  assert.equal(instruments.filter(({ book_status, gaps }) => book_status === "ok" && gaps === 0).length, 100);
}

async function merged(): Promise<void> {
  const exchange = await startRealExchange(lap, { markets: 10 });
  const screen = openScreen(["live", ...exchange.markets, "--merge", ...exchange.flags]);
  await screen.shows(/merged.*LIVE/);
  await sleep(WARM_UP);
  const [what, pid] = ["10 markets merged, with a screen at 160×48", await screen.pid];
  figure(`${what}: CPU`, await cpuShare(pid), "% core", { under: 20 });
  figure(`${what}: peak memory`, peakMegabytesOf(pid), "MB");
  await screen.hangUp();
  exchange.stop();
}

async function surge(): Promise<void> {
  const [exchange, probe] = [await startRealExchange(lap, { markets: 20, tradeRate: 1500 }), await alertProbe()];
  const screen = openScreen(["live", ...exchange.markets, ...exchange.flags, ...probe.flags]);
  await screen.shows(/LIVE/);
  await sleep(WARM_UP / 2);
  const [what, pid] = ["20 markets of 1,500 trades a second", await screen.pid];
  const [cpuBefore, start] = [cpuTimeOf(pid), performance.now()];
  delays(`${what}, frame to webhook`, await probe.time(exchange), { under: 250 });
  figure(`${what}: CPU`, (100 * (cpuTimeOf(pid) - cpuBefore)) / (performance.now() - start), "% core");
  const keys = await timeKeys(screen, 50);
  figure(`${what}, key to frame: median`, percentile(keys, 0.5), "ms");
  figure(`${what}, key to frame: p95`, percentile(keys, 0.95), "ms", { under: 50 });
  figure(`${what}: peak memory`, peakMegabytesOf(pid), "MB");
  await screen.hangUp();
  exchange.stop();
}

/** The probes begin with the subscription, and the candles of the ten minutes away come in the middle of them. */
async function restart(): Promise<void> {
  const folder = scratchFolder();
  record(folder, looped(lap, { start: Date.now() - DAY - 10 * MINUTE }));
  for (const [what, command] of Object.entries({ "no screen": ["record", "--out"], screen: ["live", "--record"] })) {
    const [exchange, probe] = [
      await startRealExchange(lap, { markets: 1, candleDelay: 3 * SECOND }),
      await alertProbe(),
    ];
    const screen = openScreen([...command, folder, ...exchange.markets, ...exchange.flags, ...probe.flags]);
    await until(() => exchange.subscribed === 1);
    const samples = await probe.time(exchange);
    delays(`Restart on ${REAL_DAY}, ${what}, frame to webhook`, samples, { under: 250 });
    const slowFor = (samples.findLastIndex((delay) => delay >= 250) + 1) * PROBE_INTERVAL;
    figure(`Restart on ${REAL_DAY}, ${what}: under 250 ms from`, slowFor, "ms on");
    await screen.hangUp();
    exchange.stop();
  }
}

// Run directly, this file takes the names of the parts to run.
const wanted = process.argv.slice(2);
for (const run of [oneMarket, attached, manyMarkets, merged, surge, restart])
  if (wanted.length === 0 || wanted.includes(run.name)) await run();
for (const cleanUp of cleanUps) cleanUp();
