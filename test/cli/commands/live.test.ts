import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { MINUTE } from "../../../src/core/timeframe.ts";
import { startTapedeck, tapedeck, tapedeckJson } from "../../support/cli.ts";
import { startMockExchange } from "../../support/mock-exchange.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { until } from "../../support/until.ts";
import { startWebhookServer } from "../../support/webhook-server.ts";

const linesOf = (text) =>
  text
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));

async function watch(t, command, ...flags) {
  const exchange = await startMockExchange("okx");
  const [market] = exchange.markets;
  const run = startTapedeck([command, market.name, ...exchange.flags, ...flags]);
  t.after(() => run.child.kill("SIGKILL"));
  t.after(() => exchange.stop());
  await until(
    () => run.output.stderr.includes("connected"),
    () => run.output.stderr,
  );
  return { exchange, market, ...run };
}

test("with no terminal it prints lines, posts alerts and keeps the dashboard files current", async (t) => {
  const [webhook, folder] = [await startWebhookServer(t), scratchFolder()];
  const flags = ["--alert", "price > 105", "--webhook", webhook.url.href, "--dashboard", folder];
  const { exchange, market, child, output, ended } = await watch(t, "live", ...flags);
  market.trade(100, 1);
  market.trade(106, 2, "sell");
  exchange.time += MINUTE;
  market.trade(104, 1);
  await until(() => output.stdout.includes('"bar"') && webhook.bodies.length > 0);
  const file = join(folder, "ohlc_data.json");
  await until(() => existsSync(file) && JSON.parse(readFileSync(file, "utf8")).at(-1)?.[4] === 104);
  child.kill("SIGINT");
  assert.equal((await ended).status, 0);

  const [connected, alert, bar] = linesOf(output.stdout);
  assert.deepEqual([connected.type, connected.status, connected.instrument], ["status", "connected", market.name]);
  assert.deepEqual([alert.type, alert.rule, alert.value], ["alert", "price > 105", 106]);
  assert.deepEqual([bar.type, bar.high, bar.volume, bar.delta], ["bar", 106, 3, -1]);
  assert.deepEqual(webhook.bodies, [alert]);
});

test("a second recording adds to the tape, with the time between as a gap", async (t) => {
  const out = scratchFile("day.tape");
  for (const run of [1, 2]) {
    const { exchange, market, child, output, ended } = await watch(t, "record", "--out", out, "--json");
    market.pastTrade(0, 1, 1);
    if (run === 2) for (const _ of "abc") market.pastTrade(0, 1, 1);
    exchange.time += run * 5 * MINUTE;
    market.trade(100, 1);
    exchange.time += MINUTE;
    market.trade(101, 1);
    await until(() => output.stdout.includes('"close":100'));
    child.kill("SIGTERM");
    assert.match((await ended).stderr, /recorded 1 book updates, 2 trades/);
  }
  const [{ trades, gaps }] = (await tapedeckJson(["info", out, "--json"])).instruments;
  assert.deepEqual([trades, gaps], [4, 1]);
});

test("a wrong symbol and an unreachable venue each end with one message, and leave no file", async () => {
  const exchange = await startMockExchange("okx");
  const out = scratchFile("day.tape");
  const wrong = await tapedeck(["record", "okx:BTC-USTD", "--out", out, ...exchange.flags]);
  await exchange.stop();
  const unreachable = await tapedeck(["live", "okx:BTC-USDT", ...exchange.flags]);
  assert.match(wrong.stderr, /^tapedeck: .*BTC-USDT.*\n$/);
  assert.match(unreachable.stderr, /^tapedeck: .*reach.*\n$/);
  assert.deepEqual([wrong.status, unreachable.status, existsSync(out)], [2, 2, false]);
});

test("the demo marks what it prints and what it records as simulated", async () => {
  const out = scratchFile("demo.tape");
  const { child, output, ended } = startTapedeck(["demo", "--json", "--record", out]);
  await until(() => output.stdout.includes('"type":"signal"') && output.stdout.split('"connected"').length > 2);
  child.kill("SIGINT");
  assert.ok(linesOf((await ended).stdout).every(({ simulated }) => simulated));
  assert.match((await tapedeck(["info", out])).stdout, /SIMULATED/);
});

test("with no terminal, the demo prints one frame and a hint", async () => {
  const { status, stdout, stderr } = await tapedeck([]);
  assert.match(stdout, /SIMULATED[\s\S]*(entry|exit)/);
  assert.match(stderr, /ssh -t/);
  assert.equal(status, 0);
});
