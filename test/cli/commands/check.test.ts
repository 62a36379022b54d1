import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { HOUR } from "../../../src/core/timeframe.ts";
import { candleCsv, candleWalk } from "../../support/candle-walk.ts";
import { tapedeck, tapedeckJson } from "../../support/cli.ts";
import { T0 } from "../../support/events.ts";
import { assertNear } from "../../support/near.ts";
import { scratchFile } from "../../support/scratch.ts";

const hours = scratchFile("hours.csv");
writeFileSync(hours, candleCsv(candleWalk(1000, HOUR)));

async function checked(...args) {
  const { status, stdout, stderr } = await tapedeck(["check", hours, "--json", ...args]);
  assert.equal(stderr, "");
  const report = JSON.parse(stdout);
  const results = Object.fromEntries(report.verdicts.map(({ id, result }) => [id, result]));
  assert.equal(status, Object.values(results).includes("fail") ? 1 : 0);
  return { ...report, results };
}

test("the incremental example runs, and its JSON has the promised keys", async () => {
  const { strategy, parameters, figures, trades, results } = await checked(
    "-s",
    "examples/ema-cross.ts:fast=8",
    "--cash",
    "500",
  );
  assert.deepEqual([strategy, parameters.fast, parameters.timeframe], ["ema-cross", 8, "1h"]);
  assert.deepEqual([results.determinism, results["start-point"], results["look-ahead"]], ["pass", "pass", "n/a"]);
  assert.equal(figures.trades, trades.length);
  for (const key of ["return_net", "return_gross", "buy_and_hold", "max_drawdown", "win_rate"])
    assert.equal(typeof figures[key], "number");
  const [{ entry_timestamp, entry_price, exit_timestamp, exit_price, reason, pnl }] = trades;
  assert.ok(entry_timestamp < exit_timestamp && reason === "signal");
  assertNear(pnl, (500 * exit_price * 0.999) / (entry_price * 1.001) - 500);
});

test("the example that looks ahead is caught, and passes with the cure that it names", async () => {
  assert.equal((await checked("-s", "examples/looks-ahead.ts")).results["look-ahead"], "fail");
  const cured = scratchFile("cured.ts");
  writeFileSync(cured, readFileSync("examples/looks-ahead.ts", "utf8").replace("index + reach + 1", "index + 1"));
  assert.equal((await checked("-s", cured)).results["look-ahead"], "pass");
});

test("every strategy in the guide to writing one runs, signals and is sound", async () => {
  const blocks = [...readFileSync("docs/writing-a-strategy.md", "utf8").matchAll(/```ts\n(import .*?)```/gs)];
  assert.ok(blocks.length >= 2);
  for (const [, code] of blocks) {
    const path = scratchFile("guide.ts");
    writeFileSync(path, code);
    const { results, figures } = await checked("-s", path);
    assert.ok(figures.trades > 0, code);
    for (const id of ["warm-up", "determinism", "look-ahead", "start-point"])
      assert.notEqual(results[id], "fail", id + code);
  }
});

test("state at a file's top level fails determinism, and leaves the figures those of one run", async () => {
  const path = scratchFile("stray.js");
  writeFileSync(
    path,
    `import { defineStrategy } from "tapedeck";
    let bars = 0;
    export default defineStrategy({ timeframe: "1h", warmUp: 1, create: () => ({ onBar: () => ++bars % 100 === 0 && "entry" }) });`,
  );
  const { results, figures } = await checked("-s", path);
  assert.deepEqual([results.determinism, figures.signals], ["fail", 10]);
});

test("what a strategy logs goes to standard error, and leaves the JSON whole", async () => {
  const path = scratchFile("chatty.ts");
  writeFileSync(path, `console.log("hello");\n${readFileSync("examples/ema-cross.ts", "utf8")}`);
  const { stdout, stderr } = await tapedeck(["check", hours, "-s", path, "--json"]);
  assert.equal(JSON.parse(stdout).strategy, "chatty");
  assert.match(stderr, /^hello$/m);
});

test("the page has the curve, the figures, the trades and eleven verdicts, in ASCII if asked", async () => {
  const { stdout } = await tapedeck(["check", hours, "-s", "bbrs:timeframe=1h", "--ascii"]);
  assert.match(stdout, /^bbrs:timeframe=1h on hours\n2024-01-01 00:00 to 2024-02-11 16:00 UTC . 1,000 candles of 1h/);
  for (const part of ["Equity", "buy and hold", "max drawdown", "Last trades"]) assert.ok(stdout.includes(part), part);
  assert.equal(stdout.match(/^. (pass|warn|fail|n\/a) /gm).length, 11);
  assert.match(stdout, /^[ -~\n]*$/);
  assert.doesNotMatch(stdout, /\?|NaN/);
});

test("wrong usage and an unfit source end with status 2 and say what to do", async () => {
  const faults = [
    [[], /Name the strategy/],
    [["-s", "bbrs"], /bbrs needs 1m bars.*bbrs:timeframe=1h/],
    [["-s", "none", "--fee", "-1"], /must be a number from 0/],
    [["-s", "bbrs", "--sweep", "bbPerod=5,9"], /Did you mean "bbPeriod"/],
  ];
  for (const [args, message] of faults) {
    const { status, stderr, stdout } = await tapedeck(["check", hours, ...args]);
    assert.deepEqual([status, stdout], [2, ""]);
    assert.match(stderr, message);
  }
});

test("a sweep ranks on the first 70% of the time, and its two parts make up the whole run", async () => {
  const grid = ["--sweep", "fast=3,8", "--sweep", "slow=12,20,400"];
  const { sweep, split_timestamp, ready_timestamp } = await tapedeckJson([
    "check",
    hours,
    "-s",
    "examples/ema-cross.ts",
    ...grid,
    "--json",
  ]);
  assert.equal(split_timestamp, T0 + 700 * HOUR);
  assert.deepEqual(
    sweep.map(({ rank }) => rank),
    [1, 2, 3, 4, null, null],
  );
  assert.equal(sweep[5].error, "needs 2,000 bars of 1h");
  const returns = sweep.slice(0, 4).map((row) => row.in_sample.return_net);
  assert.deepEqual(
    returns,
    returns.toSorted((a, b) => b - a),
  );

  // The slowest to warm up starts where it would alone.
  const { parameters, in_sample, out_of_sample } = sweep.find((row) => row.parameters.slow === 20);
  const strategy = `examples/ema-cross.ts:fast=${parameters.fast},slow=20`;
  const { figures: first, ready_timestamp: ready } = await checked("-s", strategy, "--to", String(split_timestamp));
  const { figures: whole } = await checked("-s", strategy);
  assert.deepEqual([ready, ready_timestamp], [T0 + 100 * HOUR, T0 + 100 * HOUR]);
  assert.deepEqual(
    [in_sample.return_net, in_sample.max_drawdown, in_sample.trades, in_sample.buy_and_hold],
    [first.return_net, first.max_drawdown, first.trades, first.buy_and_hold_after_warm_up],
  );
  assertNear((1 + in_sample.return_net) * (1 + out_of_sample.return_net) - 1, whole.return_net);
  assert.equal(in_sample.trades + out_of_sample.trades, whole.trades);
});

test("a sweep of two keys prints a table and a heat grid for each part", async () => {
  const { stdout } = await tapedeck([
    "check",
    hours,
    "-s",
    "bbrs",
    "--sweep",
    "timeframe=1m,1h,2h",
    "--sweep",
    "bbPeriod=10,20",
  ]);
  assert.match(stdout, /# +timeframe +bbPeriod +In sample +drawdown +trades +Out of sample/);
  assert.match(stdout, /In sample +bbPeriod across +Out of sample/);
  assert.match(stdout, /2 variants could not run/);
});

const others = scratchFile("others.csv");
writeFileSync(others, candleCsv(candleWalk(800, HOUR, 2)));

test("a basket gives a run for each strategy and market, in the order given, and pools them", async () => {
  const strategies = ["-s", "random:timeframe=1h", "-s", "bbrs:timeframe=1h"];
  const { runs, pooled } = JSON.parse((await tapedeck(["check", others, hours, ...strategies, "--json"])).stdout);
  assert.deepEqual(
    runs.map(({ strategy, instrument, paper }) => `${strategy} ${instrument} ${paper.cash}`),
    ["random others 2500", "random hours 2500", "bbrs others 2500", "bbrs hours 2500"],
  );
  const total = (key) => runs.reduce((sum, { figures }) => sum + figures[key], 0);
  assertNear(pooled.figures.return_net, total("return_net") / 4);
  assert.equal(pooled.figures.trades, total("trades"));
  assert.ok(
    pooled.figures.max_drawdown > 0 &&
      pooled.figures.max_drawdown < Math.max(...runs.map(({ figures }) => figures.max_drawdown)),
  );
});

test("one file of two instruments is swept as a basket, with a walk forward and the winner's verdicts", async () => {
  const both = scratchFile("both.csv");
  const rows = (path, symbol) =>
    readFileSync(path, "utf8")
      .trim()
      .split("\n")
      .slice(1)
      .map((row) => `${row},${symbol}\n`);
  writeFileSync(
    both,
    `timestamp,open,high,low,close,volume,symbol\n${[...rows(hours, "AAA"), ...rows(others, "BBB")].sort().join("")}`,
  );
  const args = [
    "check",
    both,
    "-s",
    "random:timeframe=1h",
    "--sweep",
    "seed=1..3",
    "--rank",
    "sharpe",
    "--walk-forward",
    "2",
    "--json",
  ];
  const { runs, pooled } = await tapedeckJson(args);
  const [best] = pooled.sweep;
  const parts = runs.map(
    ({ sweep }) => sweep.find(({ parameters }) => parameters.seed === best.parameters.seed).in_sample.return_net,
  );
  assertNear(best.in_sample.return_net, (parts[0] + parts[1]) / 2);
  assert.equal(best.in_sample.sharpe, Math.max(...pooled.sweep.map(({ in_sample }) => in_sample.sharpe)));
  assertNear((1 + best.in_sample.return_net) * (1 + best.out_of_sample.return_net) - 1, pooled.figures.return_net);
  assert.deepEqual([pooled.walk_forward.folds.length, pooled.verdicts.at(-1).id], [2, "selection"]);
});

test("a misspelt detail ends the check with the strategy's line", async () => {
  const path = scratchFile("typo.ts");
  writeFileSync(path, readFileSync("examples/trailing-stop.ts", "utf8").replace("trailingStop:", "trailingstop:"));
  const { status, stderr } = await tapedeck(["check", hours, "-s", path]);
  assert.equal(status, 2);
  assert.match(stderr, /typo\.ts:1[78]: (long|short) has no detail "trailingstop"\. Did you mean "trailingStop"\?/);
});
