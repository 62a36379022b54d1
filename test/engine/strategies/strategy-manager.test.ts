import assert from "node:assert/strict";
import { test } from "node:test";
import { HOUR, MINUTE } from "../../../src/core/timeframe.ts";
import { Sma } from "../../../src/engine/indicators/sma.ts";
import { parseCombineRule } from "../../../src/engine/strategies/combination.ts";
import { LatencyMeter } from "../../../src/engine/strategies/latency-meter.ts";
import { entry } from "../../../src/engine/strategies/strategy.ts";
import { candle, clock, snapshot, status, T0, trade } from "../../support/events.ts";
import { assertNear } from "../../support/near.ts";
import { runPipeline } from "../../support/pipelines.ts";
import { minutes, runTrader, scripted, testStrategy } from "../../support/trader.ts";

const flat = (count) => Array(count).fill(100);
const minuteOf = ({ time }) => (time - T0) / MINUTE;
const always = (options = {}, settings = "") =>
  testStrategy({ create: () => ({ onBar: () => "entry" }), ...options }, settings);

test("the Nth bar of a warm-up is the first that may signal", () => {
  const { signals, reports } = runTrader(minutes(flat(4)), { strategies: [always({ warmUp: 3 })] });
  assert.deepEqual(signals.map(minuteOf), [3, 4]);
  assert.deepEqual(
    signals.map(({ streak }) => streak),
    [1, 2],
  );
  assert.deepEqual(
    reports.map(({ mode, bars }) => `${mode} ${bars}`),
    ["warming 1", "warming 2", "running 3", "running 4"],
  );
  assert.equal(reports.at(-1).signalRate, 1);
});

test("a strategy never sees the unfinished last bar", () => {
  assert.deepEqual(
    runTrader(minutes(flat(22)), { strategies: [always({ timeframe: "15m" })] }).signals.map(minuteOf),
    [15],
  );
});

test("a bar that the last candle completes is seen", () => {
  assert.deepEqual(
    runTrader(minutes(flat(15)), { strategies: [always({ timeframe: "15m" })] }).signals.map(minuteOf),
    [15],
  );
});

test("the bar inside which a live feed began is not seen", () => {
  const events = [status(T0 + 30_000, "connected"), trade(T0 + 31_000, 100), trade(T0 + 61_000, 100), clock(T0 + HOUR)];
  assert.deepEqual(runTrader(events, { strategies: [always()] }).signals.map(minuteOf), [2]);
});

test("of bars that close together the longer comes first, and every timeframe must be warm", () => {
  const seen = [];
  const strategy = testStrategy({
    otherTimeframes: () => [{ timeframe: "2m", warmUp: 2 }],
    create: () => ({
      onOtherBar: (_, timeframe) => seen.push(timeframe / MINUTE),
      onBar: () => seen.push("own") && "entry",
    }),
  });
  const { signals, reports } = runTrader(minutes(flat(4)), { strategies: [strategy] });
  assert.deepEqual(seen, ["own", 2, "own", "own", 2, "own"]);
  assert.deepEqual(signals.map(minuteOf), [4]);
  assert.deepEqual([reports[0].bars, reports[0].warmUp, reports[0].timeframe], [0, 2, 2 * MINUTE]);
});

test("a strategy may read the trusted book and every trade", () => {
  const create = () => {
    let trades = 0;
    return { onTrade: () => trades++, onBar: (_, book) => entry(`${trades} trades, mid ${book?.mid}`) };
  };
  const events = [
    snapshot(T0, [[99, 1]], [[101, 1]]),
    ...[1, 2, 2].map((id) => trade(T0 + 1, 100, 1, "buy", String(id))),
    trade(T0 + MINUTE, 100),
    status(T0 + MINUTE + 1, "gap"),
    clock(T0 + HOUR),
  ];
  const { signals } = runTrader(events, { strategies: [testStrategy({ create })] });
  assert.deepEqual(
    signals.map(({ reason }) => reason),
    ["2 trades, mid 100", "3 trades, mid undefined"],
  );
});

test("a gap past maxGap starts a strategy afresh, and the log says so", () => {
  const withHole = (length) => minutes([...flat(2), ...Array(length).fill(null), ...flat(2)]);
  const strategies = [always({ warmUp: 2 })];
  assert.deepEqual(runTrader(withHole(5), { strategies }).signals.map(minuteOf), [2, 8, 9]);
  const { signals, notices, reports } = runTrader(withHole(6), { strategies });
  assert.deepEqual(signals.map(minuteOf), [2, 10]);
  assert.deepEqual(
    notices.map(({ message }) => message),
    ["test had no 1m bar for 6 minutes, so it is warming up again"],
  );
  assert.equal(reports.at(-1).gaps, 1);
  assert.deepEqual(runTrader(withHole(6), { strategies: [always({ warmUp: 2 }, "maxGap=1h")] }).notices, []);
});

function averaging(fails) {
  return testStrategy({
    warmUp: 3,
    create() {
      const average = new Sma(3);
      return {
        onBar({ close }) {
          average.update(close);
          if (fails(close)) throw new Error("boom");
        },
        values: () => ({ average: average.value }),
      };
    },
  });
}

test("a strategy that throws is rebuilt from its buffered bars, with the failed bar if that now passes", () => {
  let tries = 0;
  const once = averaging((close) => close === 4 && ++tries === 1);
  const rows = minutes([1, 2, 3, 4, 5]);
  const { reports, notices } = runTrader(rows, { strategies: [once] });
  assert.deepEqual(
    reports.map(({ values }) => values.average),
    [null, null, 2, 3, 4],
  );
  assert.deepEqual([reports.at(-1).mode, reports.at(-1).errors, reports.at(-1).recoveries], ["running", 1, 1]);
  assert.deepEqual(
    notices.map(({ message }) => message),
    ["test was rebuilt after an error: boom"],
  );
  assertNear(
    runTrader(rows, { strategies: [averaging((close) => close === 4)] }).reports.at(-1).values.average,
    10 / 3,
  );
});

test("the third failure switches a strategy off, and the others go on", () => {
  const strategies = [averaging((close) => close > 3), always({ name: "other" })];
  const { trader, signals, notices } = runTrader(minutes([1, 2, 3, 4, 5, 6, 7, 8]), { strategies });
  const [failed, other] = trader.status();
  assert.deepEqual([failed.mode, failed.detail, failed.errors, failed.recoveries], ["failed", "boom", 3, 2]);
  assert.equal(notices.at(-1).message, "test is switched off after 3 errors: boom");
  assert.deepEqual([other.mode, signals.length], ["running", 8]);
});

test("a working value that is not finite, and an answer that makes no sense, are errors", () => {
  const errorOf = (strategy) =>
    runTrader(minutes([1]), { strategies: [testStrategy({ create: () => strategy })] }).reports[0].detail;
  assert.equal(errorOf({ onBar() {}, values: () => ({ ratio: 0 / 0 }) }), 'its working value "ratio" became NaN');
  assert.match(errorOf({ onBar: () => "buy" }), /must be entry/);
  assert.match(errorOf({ onBar: () => entry("", { confidence: 80 }) }), /from 0 to 1, not 80/);
  assert.match(errorOf({ onBar: () => entry("", { stop: Number.NaN }) }), /stop must be a price/);
  assert.match(errorOf({ onBar: () => Promise.reject(new Error("later")) }), /cannot be async/);
});

test("a report keeps the values of its own bar, though the strategy reuses the object", () => {
  const create = () => {
    const values = { bars: 0 };
    return { onBar: () => void values.bars++, values: () => values };
  };
  const { reports } = runTrader(minutes(flat(2)), { strategies: [testStrategy({ create })] });
  assert.deepEqual(
    reports.map(({ values }) => values.bars),
    [1, 2],
  );
});

test("a whole-array strategy sees twice its warm-up, and only its last answer counts", () => {
  const signals = (bars) => bars.map((_, index) => entry(`${index + 1} of ${bars.length} from ${bars[0].close}`));
  const told = runTrader(minutes([1, 2, 3, 4, 5, 6]), { strategies: [testStrategy({ warmUp: 2, signals })] });
  assert.deepEqual(
    told.signals.map(({ reason }) => reason),
    ["2 of 2 from 1", "3 of 3 from 1", "4 of 4 from 1", "4 of 4 from 2", "4 of 4 from 3"],
  );
  const short = runTrader(minutes([1]), { strategies: [testStrategy({ signals: () => [] })] });
  assert.match(short.reports[0].detail, /one answer for each bar, but gave 0 for 1/);
});

test("latency comes from the injected clock, and the last 100 signals are kept", () => {
  let time = 0;
  const create = () => ({
    onBar({ close }) {
      time += close;
      return "entry";
    },
  });
  const rows = minutes([...Array(290).fill(0.01), ...Array(10).fill(2)]);
  const [{ latency, recentSignals }] = runTrader(rows, {
    strategies: [testStrategy({ create })],
    now: () => time,
  }).trader.status();
  assertNear(latency.p50 / 0.01, 1, 0.05);
  assertNear(latency.p99 / 2, 1, 0.05);
  assert.equal(latency.slow, true);
  assert.deepEqual([recentSignals.length, minuteOf(recentSignals[0])], [100, 201]);
  assert.equal(runTrader(rows, { strategies: ["none"] }).trader.latency("none"), null);
});

test("a long run is sampled, and its late updates still count in full", () => {
  const meter = new LatencyMeter();
  for (let update = 0; update < 30_000; update++) if (meter.wantsNext()) meter.add(update < 12_000 ? 1 : 4);
  assertNear(meter.latency.p50, 4, 0.05);
});

test("each rule combines the strategies' positions into one signal", () => {
  const strategies = [
    scripted({ 0: "entry", 3: "exit" }, { name: "a" }),
    scripted({ 1: "entry", 4: "exit" }, { name: "b" }),
    scripted({ 2: entry("", { confidence: 0.75 }), 5: "exit" }, { name: "c" }, "weight=4"),
  ];
  const combined = (rule) =>
    runTrader(minutes(flat(7)), { strategies, combine: parseCombineRule(rule) }).signals.filter(
      ({ strategy }) => strategy === "combined",
    );
  const turns = (rule) =>
    combined(rule)
      .map((signal) => `${signal.action} ${minuteOf(signal) - 1}`)
      .join(", ");
  assert.equal(turns("any"), "entry 0, exit 5");
  assert.equal(turns("all"), "entry 2, exit 3");
  assert.equal(turns("majority"), "entry 1, exit 4");
  assert.equal(turns("weighted"), "entry 2, exit 5");
  assert.equal(turns("weighted:0.6"), "entry 2, exit 4");
  assert.equal(combined("majority")[0].reason, "majority: 2 of 3 long (a, b)");
  assert.throws(() => parseCombineRule("majorty"), /Did you mean "majority"/);
});

test("one strategy leaving on the bar that another enters gives no combined signal", () => {
  const strategies = [scripted(["entry", "exit"], { name: "a" }), scripted([null, "entry"], { name: "b" })];
  const { signals, fills } = runTrader(minutes(flat(3)), { strategies, combine: parseCombineRule("any") });
  assert.equal(signals.filter(({ strategy }) => strategy === "combined").length, 1);
  assert.equal(fills.filter(({ strategy }) => strategy === "combined").length, 1);
});

test("a strategy given twice runs once, and two files of one name are told apart", () => {
  const [first, second] = ["a/mine.ts", "b/mine.ts"].map((file) => ({ ...always(), file }));
  const { trader } = runTrader([], { strategies: ["bbrs", "bbrs:bbPeriod=20", first, second] });
  assert.deepEqual(trader.labels, ["bbrs", "test", "test #2"]);
});

test("a strategy says when a file's candles cannot make its bars, or when it needs a book", () => {
  const strategies = ["bbrs", "bbrs:timeframe=90m", "orderflow:timeframe=1h", "bbrs:timeframe=2h"];
  const { trader, notices } = runTrader([candle(T0, HOUR, [1, 1, 1, 1]), candle(T0 + HOUR, HOUR, [1, 1, 1, 1])], {
    strategies,
  });
  assert.deepEqual(
    trader.status().map(({ mode }) => mode),
    ["unfit", "unfit", "unfit", "warming"],
  );
  assert.equal(notices.length, 3);
  assert.match(notices[0].message, /^bbrs needs 1m bars, which cannot be made from this source's 1h candles/);
  assert.match(notices[2].message, /needs an order book, and this source has only candles/);
  const [onTrades] = runTrader([trade(T0, 1), trade(T0 + MINUTE, 1)], { strategies: ["orderflow"] }).notices;
  assert.match(onTrades.message, /has only trades/);
});

test("a live feed's backfill, coarse to fine, warms strategies and makes none unfit", () => {
  const backfill = { backfill: true };
  const events = [
    candle(T0 - HOUR, HOUR, [1, 1, 1, 1], backfill),
    ...minutes(flat(3), backfill),
    status(T0 + 3 * MINUTE, "connected"),
    trade(T0 + 3 * MINUTE, 100),
    snapshot(T0 + 3 * MINUTE + 5, [[99, 1]], [[101, 1]]),
    clock(T0 + HOUR),
  ];
  const { notices, signals, fills } = runTrader(events, { strategies: [always({ warmUp: 2 }), "orderflow"] });
  assert.deepEqual([notices, fills], [[], []]);
  assert.deepEqual(signals.map(({ backfill }) => backfill).slice(0, 2), [true, true]);
});

test("bars of the past warm a new trader up as backfill", () => {
  const { pipeline, signals, fills } = runTrader([], { strategies: [always({ warmUp: 2 })] });
  const [past, rows] = [runPipeline([]).market, minutes(flat(4))];
  for (const event of rows.slice(0, 3)) {
    past.apply(event);
    pipeline.warmUp(past.closedSecondBars[0]);
  }
  pipeline.apply(rows[3]);
  assert.deepEqual([signals.map(({ backfill }) => backfill), fills], [[true, true, false], []]);
});
