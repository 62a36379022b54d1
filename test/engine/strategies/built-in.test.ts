import assert from "node:assert/strict";
import { test } from "node:test";
import { HOUR, MINUTE } from "../../../src/core/timeframe.ts";
import { inWords } from "../../../src/core/wording.ts";
import { BUILT_IN_STRATEGIES, parseStrategy } from "../../../src/engine/strategies/catalogue.ts";
import { candleWalk } from "../../support/candle-walk.ts";
import { clock, snapshot, T0, trade } from "../../support/events.ts";
import { assertNear } from "../../support/near.ts";
import { minutes, runTrader } from "../../support/trader.ts";

// The rules again, over whole arrays and with none of the engine's indicators.
const last = (values, index, count) => values.slice(index + 1 - count, index + 1);
const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const deviation = (values) =>
  Math.sqrt((mean(values.map((v) => (v - mean(values)) ** 2)) * values.length) / (values.length - 1));
function ema(values, period) {
  let level = values[0];
  return values.map((value) => (level += ((value - level) * 2) / (period + 1)));
}
const sma = (values, period) =>
  values.map((_, index) => (index + 1 < period ? Number.NaN : mean(last(values, index, period))));
function rsi(closes, smooth) {
  const changes = closes.slice(1).map((close, index) => close - closes[index]);
  const [gains, losses] = [1, -1].map((sign) =>
    smooth(
      changes.map((change) => Math.max(0, sign * change)),
      14,
    ),
  );
  return [Number.NaN, ...gains.map((gain, index) => (100 * gain) / (gain + losses[index]))];
}
function band(values, index, period, width) {
  const window = last(values, index, period);
  return mean(window) + width * deviation(window);
}

const walk = [...candleWalk(3000)];
const column = (candles, name) => candles.map((candle) => candle[name]);
const [closes, volumes] = [column(walk, "close"), column(walk, "volume")];
const signalsOf = (strategy, events = walk) => runTrader(events, { strategies: [strategy] }).signals;
const brief = (signals) => signals.map(({ time, action }) => [(time - T0) / MINUTE - 1, action]);

function assertFollows(strategy, warmUp, actionAt) {
  const expected = walk.flatMap((_, index) =>
    index + 1 >= warmUp && actionAt(index) ? [[index, actionAt(index)]] : [],
  );
  assert.equal(new Set(expected.map(([, action]) => action)).size, 2, "the data must bring out both actions");
  assert.deepEqual(brief(signalsOf(strategy)), expected);
}

function regimeRules(smooth, squeeze) {
  const strength = rsi(closes, smooth);
  return (i) => {
    const isSideways = (band(closes, i, 20, 2) - band(closes, i, 20, -2)) / band(closes, i, 20, 0) < 0.01;
    const qualifies = (side) => {
      const beyond = side * (closes[i] - band(closes, i, 20, side * (isSideways ? 1.8 : 2.5)));
      const lean = side * (strength[i] - 50);
      if (squeeze && !(side * (strength[i] - band(strength, i, 14, side * 1.5)) > 0)) return false;
      if (squeeze && isSideways && volumes[i] >= 0.7 * mean(last(volumes, i, 30))) return false;
      return isSideways
        ? beyond >= 0 && lean >= 10
        : beyond > 0 && lean > 0 && volumes[i] >= 1.5 * mean(last(volumes, i, 20));
    };
    return qualifies(-1) ? "entry" : qualifies(1) ? "exit" : null;
  };
}

test("bbrs and market-regime follow the regime rules, each with its own RSI", () => {
  assertFollows("bbrs:bbWidth=0.01", 30, regimeRules(ema, false));
  assertFollows("market-regime:timeframe=1m,bbWidth=0.01", 30, regimeRules(sma, false));
  assertFollows("bbrs:bbWidth=0.01,squeeze=true", 30, regimeRules(ema, true));
});

test("meta-trend signals when three Supertrends come to agree, with a stop 3% from the fill", () => {
  const ranges = walk.map(
    ({ high, low }, i) => Math.max(high, closes[i - 1] ?? high) - Math.min(low, closes[i - 1] ?? low),
  );
  const trends = [
    [10, 3],
    [11, 2],
    [12, 1],
  ].map(([period, width]) => {
    let [upper, lower, trend] = [Infinity, -Infinity, 1];
    return ema(ranges, period).map((atr, i) => {
      const middle = (walk[i].high + walk[i].low) / 2;
      if (middle + width * atr < upper || closes[i - 1] > upper) upper = middle + width * atr;
      if (middle - width * atr > lower || closes[i - 1] < lower) lower = middle - width * atr;
      trend = trend === 1 ? (closes[i] <= lower ? -1 : 1) : closes[i] >= upper ? 1 : -1;
      return trend;
    });
  });
  const agreed = (i) => ({ 3: "entry", "-3": "exit" })[trends[0][i] + trends[1][i] + trends[2][i]];
  assertFollows("meta-trend:timeframe=1m", 50, (i) => agreed(i) !== agreed(i - 1) && agreed(i));
  assert.equal(signalsOf("meta-trend:timeframe=1m")[0].stopLoss, 0.03);
});

test("multi-timeframe needs both timeframes' bands, and sets its stop and target from the last four closes", () => {
  const strength = rsi(closes, ema);
  const fives = closes.filter((_, i) => i % 5 === 4);
  const strategy = "multi-timeframe:timeframe=1m,higherTimeframe=5m";
  const qualifies = (i, side) =>
    side * (closes[i] - band(closes, i, 20, side * 2)) >= 0 &&
    side * (closes[i] - band(fives, Math.floor((i + 1) / 5) - 1, 50, side * 1.8)) >= 0 &&
    side * (strength[i] - 50) > 15 &&
    volumes[i] > 1.5 * mean(last(volumes, i, 20));
  assertFollows(strategy, 250, (i) => (qualifies(i, -1) ? "entry" : qualifies(i, 1) ? "exit" : null));
  for (const { time, action, price, stop, target } of signalsOf(strategy)) {
    const favour = (action === "entry" ? 1 : -1) * deviation(last(closes, (time - T0) / MINUTE - 1, 4));
    assertNear(stop, price - 2 * favour);
    assertNear(target, price + 4 * favour);
  }
});

test("no later price changes a signal, and the 10:15 bar sees the hour that ended at 10:00", () => {
  const days = [...candleWalk(6 * 1440)];
  const cut = T0 + 5 * 24 * HOUR + 10 * HOUR + 15 * MINUTE;
  const doubled = (c) => ({ ...c, open: 2 * c.open, high: 2 * c.high, low: 2 * c.low, close: 2 * c.close });
  const [plain, altered] = [days, days.map((c) => (c.start < cut ? c : doubled(c)))].map((events) =>
    runTrader(events, { strategies: ["multi-timeframe:volumeFactor=0"] }),
  );
  const upToCut = (records) => records.filter(({ time }) => time <= cut);
  assert.ok(upToCut(plain.signals).length > 0);
  assert.deepEqual(upToCut(altered.signals), upToCut(plain.signals));
  assert.notDeepEqual(altered.signals, plain.signals);
  const hours = column(
    days.filter(({ time }) => time % HOUR === 0 && time <= cut - 15 * MINUTE),
    "close",
  );
  assertNear(upToCut(altered.reports).at(-1).values.higher_lower, band(hours, hours.length - 1, 50, -1.8));
});

test("false-breakout signals when the second new high fails, and carries the trigger for the chart", () => {
  const quiet = [100, 101, 99, 100];
  const rows = [
    quiet,
    quiet,
    quiet,
    quiet,
    [100, 103, 100, 101],
    quiet,
    quiet,
    [101, 105, 102, 104],
    [104, 104, 101, 101],
  ];
  const strategy = "false-breakout:timeframe=1m,period=3,minBars=2";
  const [signal, ...others] = signalsOf(strategy, minutes(rows));
  assert.deepEqual([brief([signal]), others], [[[8, "exit"]], []]);
  assert.deepEqual(signal.trigger, { from: T0 + 7 * MINUTE, price: 102 });
  assert.equal(signal.reason, "false breakout down: back under 102 after 2 new highs");

  const mirrored = rows.map(([open, high, low, close]) => [open, low, high, close].map((price) => 200 - price));
  assert.deepEqual(brief(signalsOf(strategy, minutes(mirrored))), [[8, "entry"]]);
  assert.deepEqual(signalsOf("false-breakout:timeframe=1m,period=3,minBars=3", minutes(rows)), []);
  assert.deepEqual(signalsOf(`${strategy},maxBars=0`, minutes(rows)), []);
});

test("false-breakout takes an unbroken run of higher highs as one extreme", () => {
  const rows = [100, 100, 100, 100, 101, 102, 103, 104];
  const { reports } = runTrader(minutes(rows), { strategies: ["false-breakout:timeframe=1m,period=3"] });
  assert.equal(reports.find(({ barStart }) => barStart === T0 + 5 * MINUTE).values.count, -1);
});

test("orderflow signals on the first bar of each run in which the book and the takers agree", () => {
  const bars = [
    [3, "buy"],
    [3, "buy"],
    [3, "sell"],
    [3, "buy"],
    [1.5, "buy"],
    [0.5, "sell"],
    [0.5, "sell"],
  ];
  const events = bars.flatMap(([bidSize, side], index) => [
    snapshot(T0 + index * MINUTE, [[99, bidSize]], [[101, 1]]),
    trade(T0 + index * MINUTE + 1, 100, 2, side),
  ]);
  const signals = signalsOf("orderflow", [...events, clock(T0 + HOUR)]);
  assert.deepEqual(brief(signals), [
    [0, "entry"],
    [3, "entry"],
    [5, "exit"],
  ]);
  assert.equal(signals[0].reason, "bids lead, OBI +0.50, and takers bought 2 net");
});

test("random keeps to its seed, its probabilities and its spacing", () => {
  const signals = signalsOf("random:seed=7");
  assert.deepEqual(signalsOf("random:seed=7"), signals);
  assert.notDeepEqual(brief(signalsOf("random:seed=8")), brief(signals));
  const entries = signals.filter(({ action }) => action === "entry");
  assertNear(entries.length / walk.length, 0.05, 0.015);
  assertNear((signals.length - entries.length) / walk.length, 0.095, 0.02);
  assert.ok(signals.every(({ confidence }) => confidence >= 0.6 && confidence <= 0.9));
  const reasons = new Set(signals.filter(({ action }) => action === "exit").map(({ reason }) => reason));
  assert.deepEqual([...reasons].sort(), ["sell signal", "stop loss", "take profit"]);
  const spaced = signalsOf("random:entryProbability=1,exitProbability=0,frequency=3", walk.slice(0, 7));
  assert.deepEqual(brief(spaced), [
    [0, "entry"],
    [3, "entry"],
    [6, "entry"],
  ]);
});

test("each built-in has its timeframes and warm-up", () => {
  const needs = (name) => parseStrategy(name).needs.map(({ timeframe, bars }) => `${bars} × ${timeframe / MINUTE}`);
  assert.deepEqual(Object.fromEntries([...BUILT_IN_STRATEGIES.keys()].map((name) => [name, needs(name).join(", ")])), {
    "meta-trend": "50 × 15",
    "market-regime": "30 × 1440",
    bbrs: "30 × 1",
    "multi-timeframe": "20 × 15, 50 × 60",
    "false-breakout": "22 × 15",
    orderflow: "1 × 1",
    random: "1 × 1",
    none: "1 × 1",
  });
});

test("a dead market gives no built-in an error or a signal, and its working values keep their names", () => {
  for (const name of ["meta-trend", "market-regime", "bbrs", "multi-timeframe", "false-breakout", "none"]) {
    const strategy = `${name}:timeframe=1m${name === "multi-timeframe" ? ",higherTimeframe=2m" : ""}`;
    const { signals, notices, reports } = runTrader(minutes(Array(120).fill([5, 5, 5, 5, 0])), {
      strategies: [strategy],
    });
    assert.deepEqual([signals, notices], [[], []], name);
    assert.deepEqual(Object.keys(reports[0].values), Object.keys(reports.at(-1).values), name);
  }
});

test("a wrong name or parameter gets the nearest, or the values that it takes", () => {
  assert.throws(() => parseStrategy("metatrend"), /no strategy "metatrend". Did you mean "meta-trend"\?/);
  assert.throws(
    () => parseStrategy("bbrs:bbperiod=9"),
    /bbrs: there is no parameter "bbperiod". Did you mean "bbPeriod"/,
  );
  assert.throws(() => parseStrategy("bbrs:bbPeriod=1"), /bbPeriod must be a whole number from 2/);
  assert.throws(() => parseStrategy("bbrs:15m"), /write "15m" as name=value/);
  assert.throws(() => parseStrategy("bbrs:maxGap=soon"), /"soon" is not a duration/);
  assert.throws(() => parseStrategy("multi-timeframe:timeframe=4h"), /higherTimeframe \(1h\) must not be shorter/);
  assert.throws(() => parseStrategy("mine.py"), /ends in .ts or .js/);
});

test("a label holds only the parameters that differ from their defaults", () => {
  assert.equal(parseStrategy("bbrs:squeeze=yes,timeframe=900s,bbPeriod=20").label, "bbrs:timeframe=15m,squeeze=true");
  assert.equal(parseStrategy("META_TREND").label, "meta-trend");
});

test("numbers in reasons have digits that suit their size", () => {
  const written = [61884.23, 1234567.8, 0.0000123412, -0.5, 999.9999, 100, 0].map((value) => inWords(value));
  assert.deepEqual(written, ["61,884.2", "1,234,568", "0.0000123412", "-0.5", "1,000", "100", "0"]);
});
