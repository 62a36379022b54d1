// Recording comes first, through the real commands.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { test } from "node:test";
import { HOUR, MINUTE } from "../../../../src/core/timeframe.ts";
import { startTapedeck, tapedeck, tapedeckJson } from "../../../support/cli.ts";
import { MOCK_START, startMockExchange } from "../../../support/mock-exchange.ts";
import { scratchFile, scratchFolder } from "../../../support/scratch.ts";
import { until } from "../../../support/until.ts";
import { startWebhookServer } from "../../../support/webhook-server.ts";
import { readTape } from "../../../tape/tapes.ts";

const NEVER = new Promise(() => {});
const isForCandles = ({ path }) => /klines|candles/.test(path);

async function exchangeFor(t, venue, bases) {
  const exchange = await startMockExchange(venue, bases);
  t.after(() => exchange.stop());
  return exchange;
}

function record(t, exchange, out, flags = []) {
  const run = startTapedeck([
    "record",
    ...exchange.markets.map(({ name }) => name),
    "--out",
    out,
    ...exchange.flags,
    ...flags,
  ]);
  t.after(() => run.child.kill("SIGKILL"));
  run.stop = async (signal) => {
    run.child.kill(signal);
    await Promise.all([run.ended, until(() => exchange.clients.length === 0)]);
  };
  return run;
}

async function onTape(path, kind) {
  const events = existsSync(path) ? await readTape(path).catch(() => []) : [];
  return events.filter((event) => event.kind === kind);
}

test("100 markets' trades are on disk while no snapshot or candle has come, and a killed tape reads whole", async (t) => {
  const bases = Array.from({ length: 100 }, (_, n) => `COIN${n}`);
  const exchange = await exchangeFor(t, "binance", bases);
  exchange.onRest = ({ path }) => (path.endsWith("/exchangeInfo") ? undefined : NEVER);
  const tape = scratchFile("day.tape");
  const run = record(t, exchange, tape, ["-s", "meta-trend"]);
  await until(() => exchange.markets.every(({ isSubscribed }) => isSubscribed));
  for (const market of exchange.markets) market.trade(100, 2);
  await until(async () => (await onTape(tape, "trade")).length === 100);
  await run.stop("SIGKILL");

  const { instruments, skipped } = await tapedeckJson(["info", tape, "--json"]);
  assert.deepEqual([instruments.map(({ cvd }) => cvd), skipped], [Array(100).fill(2), {}]);
  assert.ok(exchange.requests.filter(({ path }) => path.endsWith("/exchangeInfo")).length <= 6);
});

for (const [kind, place] of Object.entries({
  tape: () => scratchFile("day.tape"),
  folder: () => `${scratchFolder()}/`,
})) {
  test(`after 7 hours away and a kill during the backfill, a ${kind} gets every minute once`, async (t) => {
    const exchange = await exchangeFor(t, "binance", ["BTC"]);
    const [btc] = exchange.markets;
    const out = place();
    const tape = kind === "tape" ? out : `${out}2024-01-01.tape`;
    const webhook = await startWebhookServer(t);
    const flags = ["--json", "-s", "meta-trend", "--alert", "price > 150", "--webhook", webhook.url.href];
    const tradeAt = async (price) => {
      await until(() => btc.isSubscribed);
      btc.trade(price, 1);
      await until(async () => (await onTape(tape, "trade")).at(-1)?.price === price);
    };
    const isBackfilled = async () => {
      const clocks = await onTape(tape, "clock");
      return !clocks.at(-1).awaitsBackfill;
    };

    const first = record(t, exchange, out, flags);
    await tradeAt(100);
    await until(isBackfilled);
    await first.stop("SIGINT");

    for (let time = MOCK_START + 20_000; time < MOCK_START + 7 * HOUR; time += MINUTE) btc.pastTrade(time, 101, 2);
    exchange.time += 7 * HOUR;
    exchange.onRest = (request) => (isForCandles(request) ? NEVER : undefined);
    const second = record(t, exchange, out, flags);
    await tradeAt(200);
    await until(() => webhook.bodies.length === 1);
    await second.stop("SIGKILL");

    exchange.time += 2 * MINUTE;
    exchange.onRest = () => undefined;
    const third = record(t, exchange, out, flags);
    await tradeAt(102);
    await until(isBackfilled);
    await third.stop("SIGINT");

    const { stdout } = await tapedeck(["export", out, "--what", "candles", "--format", "ndjson"]);
    const linesOf = (text) =>
      text
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line));
    const figures = ({ timestamp, start = timestamp, high, low, volume }) => [start, high, low, volume];
    assert.deepEqual(linesOf(stdout).map(figures), btc.candles(MINUTE).map(figures));
    const printed = linesOf(third.output.stdout).filter(({ type }) => type === "bar");
    assert.deepEqual(printed.map(figures), btc.candles(MINUTE).slice(0, -1).map(figures));
    assert.deepEqual([(await tapedeckJson(["info", out, "--json"])).skipped, webhook.bodies.length], [{}, 1]);
  });
}
