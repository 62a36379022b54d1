import assert from "node:assert/strict";
import { test } from "node:test";
import { Tally } from "../../../src/core/tally.ts";
import { DAY, HOUR, MINUTE } from "../../../src/core/timeframe.ts";
import { Ema } from "../../../src/engine/indicators/ema.ts";
import { parseStrategy } from "../../../src/engine/strategies/catalogue.ts";
import { parseCombineRule } from "../../../src/engine/strategies/combination.ts";
import { entry } from "../../../src/engine/strategies/strategy.ts";
import { simulatedEvents } from "../../../src/feeds/simulator/simulated-events.ts";
import { returnAtFee } from "../../../src/research/check/costs.ts";
import { PriceSamples } from "../../../src/research/check/price-samples.ts";
import { candleWalk } from "../../support/candle-walk.ts";
import { candle, clock, delta, snapshot, status, T0, trade } from "../../support/events.ts";
import { assertNear } from "../../support/near.ts";
import { checkReport } from "../../support/pipelines.ts";
import { minutes, scripted, testStrategy } from "../../support/trader.ts";

function check(events, strategy, { skipped = new Tally(), ...setup } = {}) {
  const strategies = [strategy].flat().map((one) => (typeof one === "string" ? parseStrategy(one) : one));
  const report = checkReport(events, { strategies, ...setup }, { skipped });
  const said = Object.fromEntries(report.verdicts.map(({ id, result, evidence }) => [id, `${result}: ${evidence}`]));
  return { ...report, said };
}

const walk = [...candleWalk(3000)];
const onEachBar = (onBar) => testStrategy({ create: () => ({ onBar }) });

// A price that rises for five minutes and falls for five, and a strategy that knows when.
const sawPrice = (minute) => 100 + Math.min(minute % 10, 10 - (minute % 10));
const saw = minutes(
  Array.from({ length: 400 }, (_, minute) => {
    const [open, close] = [sawPrice(minute), sawPrice(minute + 1)];
    return [open, Math.max(open, close), Math.min(open, close), close];
  }),
);
const seer = onEachBar(({ close }) => (close === 100 ? "entry" : close === 105 ? "exit" : null));

test("a strategy that cannot lose passes every verdict that applies to it, but is too good to be true", () => {
  const { verdicts } = check(saw, seer, { now: () => 0 });
  assert.deepEqual(
    verdicts.map(({ id, result }) => `${id} ${result}`).join(", "),
    "data pass, warm-up pass, activity pass, determinism pass, look-ahead n/a, start-point pass, costs pass, " +
      "luck pass, latency pass, plausibility warn, solvency pass",
  );
});

test("the figures follow from the trades, and an open position counts in the return but is no trade", () => {
  const days = [100, 100, 120, 120, 90, 90, 99].map((price, day) =>
    candle(T0 + day * DAY, DAY, [price, price, price, price]),
  );
  const strategy = scripted(["entry", "exit", "entry", "exit", "entry"], { timeframe: "1d" });
  const { figures, trades, openPosition, curve } = check(days, strategy, { paper: { feeBps: 100 } });
  const kept = 0.99 / 1.01;
  const equities = [
    1,
    1 / 1.01,
    1.2 * kept,
    (1.2 * kept) / 1.01,
    0.9 * kept ** 2,
    (0.9 * kept ** 2) / 1.01,
    (0.99 * kept ** 2) / 1.01,
  ];
  const daily = equities.map((equity, day) => equity / (equities[day - 1] ?? 1) - 1);
  const mean = daily.reduce((a, b) => a + b) / 7;
  const expected = {
    returnNet: equities[6] - 1,
    returnGross: 1.2 * 0.75 * 1.1 - 1,
    buyAndHold: -0.01,
    maxDrawdown: 1 - equities[5] / equities[2],
    trades: 2,
    winRate: 0.5,
    profitFactor: (equities[2] - 1) / (equities[2] - equities[4]),
    sharpe: (mean / Math.sqrt(daily.reduce((sum, value) => sum + (value - mean) ** 2, 0) / 6)) * Math.sqrt(365),
    exposure: 4 / 7,
    fees: 100 * (equities[1] * 2.2 + equities[3] * 1.75 + equities[5]),
  };
  for (const [name, value] of Object.entries(expected)) assertNear(figures[name], value);
  assert.deepEqual([trades.length, openPosition.entry.price, openPosition.exit.price], [2, 90, 99]);
  for (const [day, equity] of equities.entries()) assertNear(curve[day + 1].equity, 10_000 * equity);
});

test("gross and the break-even fee agree with runs at those fees, shorts included", () => {
  const at = (feeBps) => check(saw, seer, { paper: { feeBps, short: true } });
  const { figures, trades, openPosition } = at(25);
  assertNear(returnAtFee([...trades, openPosition], 0.0025), figures.returnNet);
  assertNear(figures.returnGross, at(0).figures.returnNet);
  assertNear(at(figures.breakEvenFeeBps).figures.returnNet, 0, 1e-6);
});

test("on a book, gross leaves out the slippage, and the last trade values the account", () => {
  const events = [
    snapshot(T0, [[99, 500]], [[101, 500]]),
    ...[0, 1, 2].map((minute) => trade(T0 + minute * MINUTE, 100)),
    trade(T0 + 2.5 * MINUTE, 110),
  ];
  const closed = check(events, scripted(["entry", "exit"]), { paper: { feeBps: 0 } }).figures;
  assertNear(closed.returnGross, 0);
  assertNear(closed.returnNet, 99 / 101 - 1);
  assertNear(closed.slippage, 20_000 / 101);
  assertNear(check(events, scripted(["entry"]), { paper: { feeBps: 0 } }).figures.returnNet, 110 / 101 - 1);
});

test("data: holes, duplicates and skipped rows warn, and fail when they are many", () => {
  const skipped = new Tally();
  skipped.add("malformed row", "", 2);
  const blemished = [...walk.slice(0, 100), walk[99], ...walk.slice(103)];
  assert.equal(
    check(blemished, "none", { skipped }).said.data,
    "warn: It has 1 gap of 3 minutes, 1 duplicate, 2 rows skipped: 0.1% of its time.",
  );
  assert.match(check([...walk.slice(0, 100), ...walk.slice(900)], "none").said.data, /^fail: .* 26.7% of its time/);
  skipped.add("malformed row", "", 500);
  assert.match(check(walk, "none", { skipped }).said.data, /^fail: It has 502 rows skipped/);
});

test("data: the time with a stale or a crossed book is counted", () => {
  const book = (second) => snapshot(T0 + 1000 * second, [[99, 1]], [[101, 1]]);
  const events = [
    book(0),
    trade(T0, 100),
    status(T0 + 5000, "gap"),
    book(25),
    delta(T0 + 30_000, [[102, 1]], []),
    book(40),
    clock(T0 + 100_000),
  ];
  assert.equal(
    check(events, "none").said.data,
    "fail: It has 1 break in the feed, a stale book for 20 seconds, a crossed book for 10 seconds: 30% of its time.",
  );
});

test("with 49 bars for a warm-up of 50 there is no signal, and warm-up fails and names the need", () => {
  const { said, figures } = check(walk.slice(0, 49 * 15), "meta-trend");
  assert.equal(said["warm-up"], "fail: It needs 50 bars of 15m (12.5 hours) but got 49.");
  assert.equal(figures.signals, 0);
  assert.match(check(walk.slice(0, 5), "meta-trend").said["warm-up"], /^fail: It needs 50 bars .* got 0/);
  assert.match(check(walk.slice(0, 600), "multi-timeframe").said["warm-up"], /needs 50 bars of 1h .* got 10/);
  assert.match(check(walk.slice(0, 60 * 15), "meta-trend").said["warm-up"], /^warn: Ready on 11 of 60 bars/);
});

test("activity: it fails with no signal or a strategy that was switched off, and warns under 30 trades", () => {
  assert.equal(check(walk, "none").said.activity, "fail: It never signalled.");
  assert.match(check(saw.slice(0, 300), seer).said.activity, /^warn: 60 signals made 29 trades/);
  const broken = onEachBar(({ close }) => (close === 105 ? assert.fail("boom") : "entry"));
  assert.equal(check(saw, broken).said.activity, "fail: It was switched off: boom.");
});

test("determinism: it fails for a strategy whose state outlives its run", () => {
  let calls = 0;
  assert.match(
    check(
      walk,
      onEachBar(() => (++calls % 7 === 0 ? "entry" : null)),
    ).said.determinism,
    /^fail: Two fresh runs part at 2024-01-01 00:0/,
  );
});

test("look-ahead: a peek at the next bar, at the whole range, or for a stop is caught, and an honest one passes", () => {
  const verdict = (answer) => {
    const strategy = testStrategy({ warmUp: 2, signals: (bars) => bars.map((bar, index) => answer(bar, index, bars)) });
    return check(walk.slice(0, 300), strategy).said["look-ahead"];
  };
  const highest = (bars) => Math.max(...bars.map(({ high }) => high));
  assert.match(
    verdict((bar, i, bars) => (bars[i + 1]?.close > bar.close * 1.004 ? "entry" : null)),
    /^fail: .* only with later bars/,
  );
  assert.match(
    verdict((bar, _, bars) => (bar.high === highest(bars) ? "exit" : null)),
    /^fail: .* vanishes/,
  );
  assert.match(
    verdict((_, __, bars) => entry("", { target: highest(bars) })),
    /^fail: .* stop or target/,
  );
  assert.match(
    verdict((bar, i, bars) => (bar.close > bars[i - 1]?.close ? "entry" : "exit")),
    /^pass/,
  );
});

test("start-point reports the signals that differ for an EMA(200) with a warm-up of 20", () => {
  const create = () => {
    const average = new Ema(200);
    let wasAbove = false;
    return {
      onBar({ close }) {
        const isAbove = close > (average.update(close) ?? close);
        const answer = isAbove === wasAbove ? null : isAbove ? "entry" : "exit";
        wasAbove = isAbove;
        return answer;
      },
    };
  };
  assert.match(check(walk, testStrategy({ warmUp: 20, create })).said["start-point"], /^fail: [1-9]\d* of \d+ signals/);
  assert.match(check(walk, testStrategy({ warmUp: 1000, create })).said["start-point"], /^pass/);
});

test("start-point: a later start on ticks has the book, but a CVD of its own", () => {
  const ticks = [...simulatedEvents({ seed: 1, start: T0, duration: 0.2 * HOUR, bookRate: 2, tradeRate: 4 })];
  const bySecond = (onBar) => testStrategy({ timeframe: "5s", warmUp: 2, create: () => ({ onBar }) });
  assert.match(
    check(
      ticks,
      bySecond((_, book) => book && "entry"),
    ).said["start-point"],
    /^pass: 0 of/,
  );
  assert.match(
    check(
      ticks,
      bySecond(({ cvd }) => (Math.floor(1000 * cvd) % 2 ? "entry" : "exit")),
    ).said["start-point"],
    /^fail/,
  );
});

test("costs: it fails where fees take the edge, and warns where they take half or the book is too thin", () => {
  const [heavy, ruinous] = [150, 300].map((feeBps) => check(saw, seer, { paper: { feeBps } }).said.costs);
  assert.match(heavy, /^warn/);
  // (1 + f) / (1 − f) = 1.05.
  assert.match(ruinous, /^fail: \+570\.48% gross, -\d+\.\d+% net: breaks even at a fee of 24[14] bps/);
  const thin = [
    snapshot(T0, [[99, 1]], [[100, 1]]),
    trade(T0, 100),
    trade(T0 + MINUTE, 100),
    trade(T0 + MINUTE + 500, 200),
  ];
  assert.match(check(thin, scripted(["entry"])).said.costs, /^warn: .* too thin for 1 fill/);
});

test("luck: perfect timing beats every random run, the reverse none, and a rising market flatters nobody", () => {
  const fool = onEachBar(({ close }) => (close === 105 ? "entry" : close === 100 ? "exit" : null));
  assert.equal(check(saw, seer).said.luck, "pass: Beats 100% of 1,000 runs of 39 trades at random times.");
  assert.match(check(saw, fool).said.luck, /^fail: Beats 0%/);
  const rising = minutes(
    Array.from({ length: 200 }, (_, i) => [1.01 ** i, 1.01 ** (i + 1), 1.01 ** i, 1.01 ** (i + 1)]),
  );
  assert.match(check(rising, "random").said.luck, /^warn: Beats 50%/);
});

test("luck: random strategies spread over the percentiles", () => {
  const percentiles = Array.from({ length: 20 }, (_, seed) =>
    Number(/Beats (\d+)/.exec(check(walk.slice(0, 500), `random:seed=${seed}`).said.luck)[1]),
  );
  assert.ok(Math.min(...percentiles) < 20 && Math.max(...percentiles) > 80, String(percentiles));
  assertNear(percentiles.reduce((a, b) => a + b) / 20, 50, 0.3);
});

test("luck: trades of a few seconds are measured against random trades as short", () => {
  const ticks = Array.from({ length: 600 }, (_, second) => trade(T0 + 1000 * second, sawPrice(second)));
  // It fills a second after the bar's end, and so two after the close that it read.
  const quick = (buyOn, sellOn) =>
    testStrategy({
      timeframe: "1s",
      create: () => ({ onBar: ({ start }) => ({ [buyOn]: "entry", [sellOn]: "exit" })[(start / 1000) % 10] }),
    });
  assert.match(check(ticks, quick(8, 3)).said.luck, /^pass: Beats 100%/);
  assert.match(check(ticks, quick(3, 8)).said.luck, /^fail: Beats 0%/);
});

test("the prices kept for luck are bounded, and stay evenly spread", () => {
  const samples = new PriceSamples(100);
  samples.begin(T0);
  for (let minute = 0; minute < 10_000; minute++) samples.add(T0 + minute * MINUTE, minute);
  assert.ok(samples.prices.length > 49 && samples.prices.length <= 100);
  assertNear(samples.indexAt(T0 + 5000 * MINUTE) / samples.prices.length, 0.5, 0.05);
});

test("latency: it only warns past 1 ms, by the injected clock", () => {
  let time = 0;
  assert.match(check(saw, seer, { now: () => (time += 3) }).said.latency, /^warn: A bar takes 3(\.\d)? ms/);
});

test("several strategies are judged as their combination, and the worst is named", () => {
  const { strategy, figures, said } = check(saw, [seer, "meta-trend"], { combine: parseCombineRule("any") });
  assert.deepEqual([strategy, figures.trades], ["combined", 39]);
  assert.match(said["warm-up"], /^fail: meta-trend: It needs 50 bars/);
});

test("a source that cannot feed the strategy is refused in words", () => {
  assert.throws(() => check(walk, "orderflow"), /orderflow needs an order book, and this source has only candles/);
  assert.throws(() => check([trade(T0, 1)], "orderflow"), /has only trades/);
  assert.throws(() => check([snapshot(T0, [[1, 1]], [[2, 1]])], "none"), /no candle or trade/);
});
