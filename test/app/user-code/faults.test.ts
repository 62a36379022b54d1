// Users' code that misbehaves, through the built command.
import assert from "node:assert/strict";
import { readdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { test } from "node:test";
import { MINUTE } from "../../../src/core/timeframe.ts";
import { candleCsv, candleWalk } from "../../support/candle-walk.ts";
import { startTapedeck, tapedeck, tapedeckJson } from "../../support/cli.ts";
import { startMockExchange } from "../../support/mock-exchange.ts";
import { scratchFile } from "../../support/scratch.ts";
import { until } from "../../support/until.ts";
import { indicatorFile, strategyFile } from "../../support/user-files.ts";

const LOW_LIMITS = { env: { TAPEDECK_CODE_SECONDS: "2", TAPEDECK_CODE_MB: "96" } };
const LOOP = "for (;;) {}";

const CANDLES = [...candleWalk(300)];
const SOURCE = scratchFile("candles.csv");
writeFileSync(SOURCE, candleCsv(CANDLES));

const linesOf = (text, type) =>
  text
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line))
    .filter((line) => line.type === type);

async function recording(t, flags, options = LOW_LIMITS) {
  const exchange = await startMockExchange("okx");
  const [market] = exchange.markets;
  const tape = scratchFile("day.tape");
  const run = startTapedeck(["record", market.name, "--out", tape, "--json", ...exchange.flags, ...flags], options);
  t.after(() => run.child.kill("SIGKILL"));
  t.after(() => exchange.stop());
  const says = (pattern) =>
    until(
      () => pattern.test(run.output.stderr),
      () => run.output.stderr,
    );
  let trades = 0;
  const tradeEachMinute = (count, price = 100) => {
    for (let left = count; left > 0; left--, trades++) {
      exchange.time += MINUTE;
      market.trade(price, 1);
    }
  };
  const endsWhole = async () => {
    run.child.kill("SIGTERM");
    assert.equal((await run.ended).status, 0, run.output.stderr);
    assert.equal((await tapedeckJson(["info", tape, "--json"])).instruments[0].trades, trades);
  };
  await says(/connected/);
  return { ...run, tape, says, tradeEachMinute, endsWhole };
}

const MISDEEDS = {
  "loops on a bar": [{ onBar: `if (n === 3) ${LOOP}` }, /did not return within 2 s/],
  "loops as it loads": [{ top: LOOP }, /did not return within 2 s/],
  "loops in create": [{ create: LOOP }, /did not return within 2 s/],
  "loops in a timer": [{ onBar: `if (n === 3) setTimeout(() => { ${LOOP} })` }, /did not return within 2 s/],
  exits: [{ onBar: "if (n === 3) process.exit(0)" }, /called process\.exit\(0\)/],
  "rejects a promise": [{ onBar: 'if (n === 3) Promise.reject(new Error("no"))' }, /rejected \(.*bad\.ts:3: no\)/],
  "throws from a timer": [{ onBar: "if (n === 3) setTimeout(() => null.x)" }, /timer or callback \(.*bad\.ts:3: /],
  "takes 1.5 s a bar": [{ onBar: "for (const end = Date.now() + 1500; Date.now() < end; );" }, /too slow/],
  leaks: [{ top: "const kept = [];", onBar: "for (let i = 0; i < 1e5; i++) kept.push({ i, n })" }, /96 MB of memory/],
  "leaks buffers": [{ top: "const kept = [];", onBar: "kept.push(Buffer.alloc(8e6, 1))" }, /96 MB of memory/],
};

for (const [misdeed, [code, reason]] of Object.entries(MISDEEDS)) {
  test(`a strategy that ${misdeed} is named and switched off, and the rest of a recording goes on`, async (t) => {
    // It makes more garbage than any leak here, and must not be blamed for one.
    const sound = strategyFile("sound", {
      onBar: "for (let i = 0; i < 200; i++) globalThis.last = Array(5000).fill(i)",
    });
    const flags = ["-s", strategyFile("bad", code), "-s", sound, "--alert", "price > 105"];
    const { output, says, tradeEachMinute, endsWhole } = await recording(t, flags);
    tradeEachMinute(60);
    await says(/bad is switched off/);
    tradeEachMinute(3, 110);
    const ofType = (type) => linesOf(output.stdout, type);
    const soundOnes = () => ofType("signal").filter(({ strategy }) => strategy === "sound");
    const wholeBars = () => ofType("bar").filter(({ partial }) => !partial);
    await until(
      () => ofType("bar").length === 62 && soundOnes().length >= wholeBars().length && ofType("alert").length > 0,
      () => output.stderr,
    );
    await endsWhole();

    assert.match(output.stderr, reason);
    assert.doesNotMatch(output.stderr, /sound\S* is switched off/);
    assert.equal(ofType("alert").length, 1);
    assert.deepEqual(
      soundOnes().map(({ reason }) => reason),
      wholeBars().map((_, index) => (index % 2 ? "even" : "odd")),
    );
  });
}

test("SIGTERM ends a recording whose strategy is still in its loop", async (t) => {
  const file = strategyFile("bad", { onBar: `console.log("looping"); ${LOOP}` });
  const { says, tradeEachMinute, output, endsWhole } = await recording(t, ["-s", file], {
    env: { TAPEDECK_CODE_SECONDS: "3600" },
  });
  tradeEachMinute(3);
  await says(/looping/);
  tradeEachMinute(3, 110);
  await until(() => linesOf(output.stdout, "bar").length === 5);
  await endsWhole();
});

test("signals are the same live and replayed, also those before a strategy was stopped", async (t) => {
  const flags = ["-s", strategyFile("bad", { onBar: "if (n === 6) process.exit(1)" }), "-s", strategyFile("sound")];
  const { says, tradeEachMinute, output, tape, endsWhole } = await recording(t, [...flags, "--combine", "any"]);
  tradeEachMinute(8);
  await says(/bad is switched off/);
  tradeEachMinute(4);
  await until(() => linesOf(output.stdout, "signal").filter(({ strategy }) => strategy === "sound").length >= 10);
  await endsWhole();

  const replayed = await tapedeckJson(["snapshot", tape, "--json", ...flags, "--combine", "any"]);
  const brief = (signals) => signals.map(({ timestamp, strategy, action }) => [timestamp, strategy, action]);
  const live = linesOf(output.stdout, "signal");
  assert.deepEqual(brief(replayed.signals).slice(0, live.length), brief(live));
  assert.equal(live.filter(({ strategy }) => strategy === "bad").length, 5);
  const [bad] = replayed.strategies;
  assert.deepEqual([bad.mode, bad.signals, bad.account.size > 0], ["failed", 5, true]);
});

test("an alert's indicator that loops is named, and other alerts still ring", async (t) => {
  const file = indicatorFile("bad", { update: `if (n === 3) ${LOOP}` });
  const flags = ["-i", file, "--alert", `${file} > 1000`, "--alert", "sma:2 > 105"];
  const { says, tradeEachMinute, endsWhole } = await recording(t, flags);
  tradeEachMinute(6);
  await says(/bad\.ts is switched off: it did not return/);
  tradeEachMinute(4, 110);
  await says(/alert, sma:2/);
  await endsWhole();
});

test("a strategy's timer does not keep a command from ending", async () => {
  const file = strategyFile("ticks", { top: "setInterval(() => {}, 50);" });
  const commands = [
    ["demo", "--duration", "1s"],
    ["check", SOURCE],
    ["snapshot", SOURCE, "--json"],
    ["export", SOURCE, "--what", "signals"],
  ];
  for (const command of commands) {
    const { status, stderr } = await tapedeck([...command, "-s", file]);
    assert.notEqual(status, null);
    assert.doesNotMatch(stderr, /switched off/);
  }
});

const activityOf = ({ stdout }) => JSON.parse(stdout).verdicts.find(({ id }) => id === "activity");

for (const misdeed of ["loops as it loads", "exits", "rejects a promise"]) {
  test(`in check, a strategy that ${misdeed} fails its verdict`, async () => {
    const [code, reason] = MISDEEDS[misdeed];
    const run = await tapedeck(["check", SOURCE, "-s", strategyFile("bad", code), "--json"], LOW_LIMITS);
    assert.deepEqual([run.status, activityOf(run).result], [1, "fail"]);
    assert.match(activityOf(run).evidence, reason);
  });
}

test("a strategy that prints in a loop is stopped too", async () => {
  const file = strategyFile("bad", { onBar: 'for (;;) console.log("x")' });
  const run = await tapedeck(["check", SOURCE, "-s", file, "--json"], {
    ...LOW_LIMITS,
    stdio: ["ignore", "pipe", "ignore"],
  });
  assert.match(activityOf(run).evidence, /did not return/);
});

test("in a sweep it is that row's fault, and the other rows are as they would be", async () => {
  const sweep = async (onBar) => {
    const args = ["check", SOURCE, "-s", strategyFile("mine", { onBar }), "--sweep", "p=1,2,3,4", "--json"];
    return (await tapedeckJson(args, LOW_LIMITS)).sweep;
  };
  const [sound, faulty] = [
    await sweep(""),
    await sweep(`if (p === 2) process.exit(); if (p === 4 && n === 9) ${LOOP}`),
  ];
  assert.deepEqual(faulty.slice(0, 2), [sound[0], { ...sound[2], rank: 2 }]);
  assert.match(JSON.stringify(faulty[2]), /process\.exit/);
  assert.match(JSON.stringify(faulty[3]), /did not return/);
});

test("export names it, ends, and leaves no file", async () => {
  const uses = [
    ["signals", "-s", strategyFile("bad", { onBar: "if (n === 200) process.exit(0)" })],
    ["indicators", "-i", indicatorFile("bad", { update: `if (n === 200) ${LOOP}` })],
  ];
  for (const use of uses) {
    const out = scratchFile("out.csv");
    const { status, stderr } = await tapedeck(["export", SOURCE, "--out", out, "--what", ...use], LOW_LIMITS);
    assert.match(stderr, /bad\.ts is switched off: it (called|did not return)/);
    assert.deepEqual([status, readdirSync(dirname(out))], [2, []]);
  }
});

test("snapshot names an indicator that loops, and gives the others", async () => {
  const [bad, sound] = [indicatorFile("bad", { update: `if (n === 9) ${LOOP}` }), indicatorFile("sound")];
  const { status, stdout, stderr } = await tapedeck(["snapshot", SOURCE, "--json", "-i", sound, "-i", bad], LOW_LIMITS);
  assert.match(stderr, /bad.*switched off: it did not return/);
  assert.deepEqual([status, ...Object.values(JSON.parse(stdout).indicators)], [0, CANDLES[299].close + 300, null]);
});

test("an indicator that loops as it loads is named before anything starts", async () => {
  const { status, stderr } = await tapedeck(
    ["snapshot", SOURCE, "-i", indicatorFile("bad", { top: LOOP })],
    LOW_LIMITS,
  );
  assert.match(stderr, /Cannot load .*bad\.ts: it did not return/);
  assert.equal(status, 2);
});

test("an indicator cannot change the bars that others get", async () => {
  const vandal = indicatorFile("vandal", { update: "bar.close = 0" });
  const args = ["export", SOURCE, "--what", "indicators", "--format", "json", "-i", vandal, "-i", "sma:1"];
  assert.deepEqual(
    (await tapedeckJson(args)).map((row) => row["sma:1"]),
    CANDLES.map(({ close }) => close),
  );
});

test("a user's indicator has a value for a bar that was open in the past", async () => {
  const at = new Date(CANDLES[0].start + 282 * MINUTE).toISOString();
  const args = ["snapshot", SOURCE, "--json", "-t", "5m", "--at", at, "-i", indicatorFile("sound")];
  assert.deepEqual(Object.values((await tapedeckJson(args)).indicators), [CANDLES[281].close + 57]);
});
