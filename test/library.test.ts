// The library's calls, and through them the examples.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { importUserFile } from "../src/app/user-code/import-user-file.ts";
import { HOUR, MINUTE } from "../src/core/timeframe.ts";
import { simulatedEvents } from "../src/feeds/simulator/simulated-events.ts";
import {
  builtInStrategies,
  checkStrategy,
  defineStrategy,
  long,
  openSource,
  runStrategy,
  validateConfiguration,
} from "../src/index.ts";
import { TapeWriter } from "../src/tape/tape-writer.ts";
import { candleCsv, candleWalk } from "./support/candle-walk.ts";
import { T0 } from "./support/events.ts";
import { assertNear } from "./support/near.ts";
import { scratchFile, scratchFolder } from "./support/scratch.ts";

process.env.XDG_CONFIG_HOME = scratchFolder();

function written(name, text) {
  const path = scratchFile(name);
  writeFileSync(path, text);
  return path;
}

const CANDLES = [...candleWalk(1500, HOUR)];
const hours = written("hours.csv", candleCsv(CANDLES));

async function checkExample(name, paths, options) {
  const report = await checkStrategy(openSource(paths), await importUserFile(`examples/${name}.ts`), options);
  assert.deepEqual(
    report.verdicts.filter(({ id, result }) => result === "fail" && !["costs", "luck"].includes(id)),
    [],
  );
  assert.ok(report.trades.length > 3, `only ${report.trades.length} trades`);
  return report;
}

test("a source gives its events, each time that it is read", async () => {
  const source = openSource(hours, { to: "2024-01-01" });
  for (let reading = 0; reading < 2; reading++) {
    const closes = [];
    for await (const event of source) closes.push(event.close);
    assert.deepEqual(
      closes,
      CANDLES.slice(0, 24).map(({ close }) => close),
    );
  }
});

test("a run and a check of a built-in agree, with parameters and fees", async () => {
  const [source, options] = [openSource(hours), { parameters: { timeframe: "1h", bbPeriod: 10 }, fee: 2, cash: 500 }];
  const { signals, fills, equity } = await runStrategy(source, builtInStrategies.bbrs, options);
  const { figures, parameters } = await checkStrategy(source, builtInStrategies.bbrs, options);
  assert.deepEqual(
    [figures.signals, figures.final_equity, parameters.bbPeriod],
    [signals.length, equity.at(-1).equity, 10],
  );
  assertNear(fills[0].fee, (500 * 0.0002) / 1.0002);
});

test("a strategy reads a file's other columns", async () => {
  const path = written(
    "scores.csv",
    `timestamp,open,high,low,close,volume,score\n${[0, 7, 0].map((score, nth) => `${T0 + nth * MINUTE},5,5,5,5,1,${score}\n`).join("")}`,
  );
  const strategy = defineStrategy({
    warmUp: 1,
    create: () => ({ onBar: ({ extras }) => extras.score > 1 && long(`${extras.score}`) }),
  });
  assert.deepEqual(
    (await runStrategy(openSource(path), strategy)).signals.map(({ reason }) => reason),
    ["7"],
  );
});

test("what a program gets wrong is refused by its name", async () => {
  const source = openSource(hours);
  await assert.rejects(runStrategy(source, builtInStrategies.none, { fees: 1 }), /Did you mean "fee"/);
  await assert.rejects(checkStrategy(source, "bbrs"), /what defineStrategy returns/);
  await assert.rejects(runStrategy(source, builtInStrategies.bbrs), /needs 1m bars/);
  await assert.rejects(runStrategy(openSource("missing.csv"), builtInStrategies.none), /missing.csv/);
});

test("a configuration is validated as text or as an object", async () => {
  const { is_valid, errors } = await validateConfiguration({ strategies: ["bbrz"] });
  assert.ok(!is_valid && errors.some(({ message }) => message.includes('Did you mean "bbrs"')));
  assert.equal((await validateConfiguration("{")).errors[0].line, 1);
});

test("the trailing-stop example trades both sides with half its equity, and ends each trade at a stop", async () => {
  const { trades } = await checkExample("trailing-stop", hours, { parameters: { period: 24, trail: 0.005 } });
  assert.deepEqual(
    new Set(trades.map(({ side, reason }) => `${side} ${reason}`)),
    new Set(["long stop", "short stop"]),
  );
  assertNear(trades[0].size * trades[0].entry_price, 5000 / 1.001);
});

test("the profit-table example asks less the longer it has held", async () => {
  const { trades } = await checkExample("profit-table", hours);
  assert.ok(trades.some(({ reason }) => reason === "target"));
  for (const { entry_timestamp, exit_timestamp, entry_price, exit_price, reason } of trades) {
    const age = (exit_timestamp - entry_timestamp) / HOUR;
    if (reason === "signal") assert.equal(age, 48);
    else if (reason === "target" && age !== 6 && age !== 18)
      assertNear(exit_price / entry_price, age < 6 ? 1.03 : age < 18 ? 1.015 : 1.005);
  }
});

test("the passive-entry example enters as a maker and leaves as a taker", async () => {
  const path = scratchFile("ticks.tape");
  const tape = TapeWriter.open(path, { bulk: true });
  tape.declare({ name: "TEST" });
  for (const event of simulatedEvents({
    seed: 1,
    start: T0,
    duration: 6 * MINUTE,
    instrument: "TEST",
    bookRate: 3,
    tradeRate: 5,
  }))
    tape.append(event);
  tape.close();
  const options = { parameters: { lean: 0.02 }, makerFee: 0 };
  await checkExample("passive-entry", path, options);
  const { fills } = await runStrategy(openSource(path), await importUserFile("examples/passive-entry.ts"), options);
  assert.ok(fills.some(({ maker, fee, pnl }) => maker && fee === 0 && pnl === null));
  assert.ok(fills.every(({ maker, pnl }) => pnl === null || !maker));
});

test("the basis example sells a perpetual that has run ahead of spot", async () => {
  const spot = [...candleWalk(400)];
  const perp = spot.map((candle, nth) =>
    nth % 50 === 49
      ? { ...candle, high: 1.01 * candle.high, close: 1.01 * candle.close }
      : { ...candle, high: 1.02 * candle.high },
  );
  const paths = [written("perp.csv", candleCsv(perp)), written("spot.csv", candleCsv(spot))];
  const { trades, instrument } = await checkExample("basis", paths, { parameters: { spot: "spot" } });
  assert.equal(instrument, "perp");
  for (const { side, entry_timestamp } of trades)
    assert.deepEqual([side, (entry_timestamp - T0) % (50 * MINUTE)], ["short", 0]);
});
