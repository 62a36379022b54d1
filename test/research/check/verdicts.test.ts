// The verdicts and figures that a long warm-up, a lucky variant or a closed market must not fool.
import assert from "node:assert/strict";
import { test } from "node:test";
import { seededRandom } from "../../../src/core/random.ts";
import { DAY, HOUR, MINUTE } from "../../../src/core/timeframe.ts";
import { adjust, flat, long, short } from "../../../src/engine/strategies/strategy.ts";
import { returnAtFee } from "../../../src/research/check/costs.ts";
import { EquityCurve, pool } from "../../../src/research/check/equity-curve.ts";
import { judgeSelection } from "../../../src/research/check/luck.ts";
import { positionsOf } from "../../../src/research/check/report.ts";
import { Ranker, scheduleOf } from "../../../src/research/check/sweep.ts";
import { parseAxes } from "../../../src/research/check/sweep-grid.ts";
import { candleWalk } from "../../support/candle-walk.ts";
import { candle, T0, ticker } from "../../support/events.ts";
import { assertNear } from "../../support/near.ts";
import { checkReport } from "../../support/pipelines.ts";
import { minutes, scripted, testStrategy } from "../../support/trader.ts";

function check(events, strategy, paper = { feeBps: 0 }, instrument = {}) {
  const report = checkReport(events, { strategies: [strategy], paper }, { instrument });
  const said = Object.fromEntries(report.verdicts.map(({ id, result, evidence }) => [id, `${result}: ${evidence}`]));
  return { ...report, said };
}

/** Each day opens at one price and closes at the next. */
const days = (prices) =>
  prices.slice(1).map((close, day) => {
    const open = prices[day];
    return candle(T0 + day * DAY, DAY, [open, Math.max(open, close), Math.min(open, close), close]);
  });

/** A crash of 150 days, and then a rise of 150. */
function crashAndRise() {
  const random = seededRandom(7);
  let price = 100;
  return Array.from({ length: 301 }, (_, day) => {
    price *= 1 + (day < 150 ? -0.01 : 0.01) + 0.06 * (random() - 0.5);
    return price;
  });
}

const PRICES = crashAndRise();
const CANDLES = days(PRICES);
const daily = (onBar, warmUp = 1) => testStrategy({ timeframe: "1d", warmUp, create: () => ({ onBar }) });

function coin(seed, warmUp = 1) {
  const create = () => {
    const random = seededRandom(seed);
    return { onBar: () => ["entry", "exit"][Math.floor(5 * random())] };
  };
  return testStrategy({ timeframe: "1d", warmUp, create });
}

/** It knows tomorrow on some of the days. */
const tipster = (every) =>
  daily(({ start, close }) => {
    const day = (start - T0) / DAY;
    return day % every === 0 && PRICES[day + 2] > close ? "entry" : "exit";
  });

test("luck: about one coin in twenty passes, with a long warm-up or without", () => {
  for (const warmUp of [1, 150]) {
    const results = Array.from({ length: 100 }, (_, seed) => check(CANDLES, coin(seed, warmUp)).said.luck);
    const passes = results.filter((said) => said.startsWith("pass")).length;
    assert.ok(passes >= 1 && passes <= 11, `${passes} of 100 pass with a warm-up of ${warmUp}`);
  }
});

test("buy and hold is also given from the first bar that may signal", () => {
  const { figures, readyAt } = check(CANDLES, coin(1, 150));
  assert.equal(readyAt, T0 + 150 * DAY);
  assertNear(figures.buyAndHold, PRICES[300] / PRICES[0] - 1);
  assertNear(figures.buyAndHoldWhenReady, PRICES[300] / PRICES[150] - 1);
});

test("selection: it objects to the best of many coins, which passes luck, and passes a real edge", () => {
  const [best] = Array.from({ length: 50 }, (_, seed) => check(CANDLES, coin(seed))).sort(
    (a, b) => b.timing.lead - a.timing.lead,
  );
  assert.match(best.said.luck, /^pass/);
  assert.notEqual(judgeSelection([best.timing], 50).result, "pass");
  assert.equal(judgeSelection([check(CANDLES, tipster(3)).timing], 200).result, "pass");
});

test("selection: its chance is that of the best of so many normal draws", () => {
  // One draw in 740.8 is three deviations above the mean.
  const { evidence } = judgeSelection([{ beaten: 1, lead: 0.3, deviation: 0.1 }], 100);
  assertNear(Number(/([\d.]+)%/.exec(evidence)[1]), 100 * (1 - (1 - 1 / 740.8) ** 100), 0.01);
});

test("plausibility: it warns of knowing tomorrow, and not of a coin", () => {
  assert.match(check(CANDLES, tipster(1)).said.plausibility, /^warn: Too good to be true: a Sharpe of .*no loss in/);
  assert.match(check(CANDLES, coin(1)).said.plausibility, /^pass/);
});

test("solvency: it fails on ruin, and else gives the lowest equity", () => {
  const shorting = (top) =>
    check(
      days([100, 100, top, 50]),
      daily(() => short("")),
    );
  assert.equal(
    shorting(400).said.solvency,
    "fail: Ruined at 2024-01-02 00:00: a short from 100 lost everything at 200.",
  );
  assert.deepEqual([shorting(400).figures.returnNet, shorting(400).figures.returnGross], [-1, -1]);
  assert.equal(shorting(150).said.solvency, "pass: Its equity was never under 50% of the start.");
});

test("look-ahead: one peek in hundreds of bars is caught, and so is a memory that outlasts the buffer", () => {
  const verdict = (signals) => check(CANDLES, testStrategy({ timeframe: "1d", warmUp: 3, signals })).said["look-ahead"];
  const peeking = (bars) => bars.map((_, index) => (bars[index + 1]?.start === T0 + 201 * DAY ? "exit" : "entry"));
  assert.match(verdict(peeking), /^fail: .* 1 of 298 bars: the exit at 2024-07-20 00:00 is there only with later bars/);
  assert.match(
    verdict((bars) => bars.map(({ close }) => (close > bars[0].close ? "entry" : "exit"))),
    /^fail: .* remembers more bars than its buffer/,
  );
  assert.match(
    verdict((bars) => bars.map(({ close, open }) => (close > open ? long("") : adjust({ stop: close / 2 })))),
    /^pass: .* all 298 bars. Not tested: a file/,
  );
  assert.match(check(CANDLES, { ...coin(1), file: "coin.ts" }).said["look-ahead"], /^n\/a: Not tested/);
});

test("warm-up: a restart after a gap warns and names maxGap, which cures it", () => {
  const holed = minutes([...Array(20).fill(100), ...Array(9).fill(null), ...Array(20).fill(100)]);
  assert.match(
    check(holed, scripted([])).said["warm-up"],
    /^warn: .* 1 restart after a gap longer than its maxGap of 5 minutes/,
  );
  assert.match(check(holed, scripted([], {}, "maxGap=10m")).said["warm-up"], /^pass/);
});

test("data: nights, weekends and holidays are closures, and a hole among them is still a gap", () => {
  const verdict = (candles) => check(candles, scripted([], { timeframe: "1d" })).said.data;
  const isWeekday = ({ start }) => new Date(start).getUTCDay() % 6 !== 0;
  const stock = CANDLES.filter(isWeekday).filter((_, index) => index % 50 !== 17);
  assert.match(verdict(stock), /^pass: .* It shuts at regular times/);
  assert.match(verdict(stock.toSpliced(100, 10)), /^warn: It has 1 gap of 1[46] days/);
  const session = [...candleWalk(24 * 60, HOUR)].filter(
    (each) => isWeekday(each) && each.start % DAY >= 14 * HOUR && each.start % DAY < 21 * HOUR,
  );
  assert.match(verdict(session), /^pass/);
  assert.match(verdict(session.toSpliced(9, 1)), /^warn: It has 1 gap of 60 minutes/);
  const random = seededRandom(1);
  assert.match(verdict(CANDLES.filter(() => random() > 2 / 7)), /^fail/);
});

test("start-point: a strategy is not blamed for a position that a later start lacks", () => {
  const holder = daily(({ close, open }, _book, { position }) =>
    position ? position.bars >= 5 && flat("") : close > open && long(""),
  );
  assert.match(check(CANDLES, holder).said["start-point"], /^pass: 0 of [1-9]/);
});

test("determinism: a stop that is moved at random shows in the fills", () => {
  let calls = 0;
  const erratic = daily(({ close }, _book, { position }) =>
    position ? adjust({ stop: close * (1 - 0.001 * (++calls % 2) - 0.001) }) : long(""),
  );
  assert.match(check(CANDLES, erratic).said.determinism, /^fail/);
});

test("the added figures follow from the days' equities", () => {
  const prices = [100, 100, ...Array(29).fill(100), 120, 90, 108, 132, ...Array(38).fill(132), 99];
  const { figures } = check(
    days(prices),
    daily(() => "entry"),
  );
  const returns = [0.2, -0.25, 0.2, 24 / 108, -0.25];
  const cagr = 0.99 ** (365 / 73) - 1;
  assertNear(figures.cagr, cagr);
  assertNear(figures.calmar, cagr / 0.25);
  assertNear(figures.sortino, (returns.reduce((a, b) => a + b) / 73 / Math.sqrt(0.125 / 73)) * Math.sqrt(365));
  assert.equal(figures.longestDrawdown, 3 * DAY);
  assert.deepEqual(Object.keys(figures.monthlyReturns), ["2024-01", "2024-02", "2024-03"]);
  for (const [index, gain] of Object.values(figures.monthlyReturns).entries())
    assertNear(gain, [0.2, 0.1, -0.25][index]);
  assertNear(figures.yearlyReturns[2024], -0.01);
});

test("gross and the return at a fee hold with sizes and funding, and a perpetual without rates says so", () => {
  const strategy = daily(({ close, open }) => (close > open ? long("", { size: 0.5 }) : short("", { size: 1.5 })));
  const funded = CANDLES.flatMap((each) => [
    each,
    ticker(each.time, { fundingRate: 0.001, nextFundingTime: each.time }),
  ]);
  const report = check(funded, strategy, { feeBps: 20, leverage: 2 });
  assertNear(returnAtFee(positionsOf(report), 0.002), report.figures.returnNet);
  const bare = check(CANDLES, strategy, { feeBps: 0, leverage: 2 }, { name: "okx:BTC-USDT-SWAP" });
  assertNear(report.figures.returnGross, bare.figures.returnNet);
  assert.deepEqual(
    [report.coverage.lacksFunding, bare.coverage.lacksFunding, bare.figures.funding],
    [false, true, null],
  );
  assert.match(report.said.data, /^pass/);
});

test("a long curve is thinned to each step's last close, and two curves pool as of their last closes", () => {
  const curve = new EquityCurve(100);
  for (let minute = 1; minute <= 3 * 1440; minute++) curve.add(T0 + minute * MINUTE, minute, 1);
  assert.deepEqual(
    [...curve.closes.equities],
    Array.from({ length: 72 }, (_, hour) => 60 * (hour + 1)),
  );
  const stake = (times, equities) => ({ closes: { times, equities, prices: equities }, cash: 10, firstPrice: 10 });
  assert.deepEqual([...pool(stake([1, 3], [11, 13]), stake([2, 3, 4], [8, 7, 6])).closes.equities], [21, 19, 20, 19]);
});

test("a sweep's values may be ranges, and a senseless one is refused", () => {
  const valuesOf = (text) => parseAxes([`x=${text}`])[0].values.join();
  assert.deepEqual(["5..30:10", "1..3,7", "0.1..0.3:0.1", "-1..1", "okx:A,okx:B"].map(valuesOf), [
    "5,15,25",
    "1,2,3,7",
    "0.1,0.2,0.3",
    "-1,0,1",
    "okx:A,okx:B",
  ]);
  for (const text of ["30..5", "5..30:0", "a..b", "5:30", "1..9999999999"])
    assert.throws(() => valuesOf(text), /--sweep|combinations/);
});

test("each fold of a walk forward trades the variant that was best before it, by the figure asked for", () => {
  const schedule = scheduleOf(T0, T0 + 210 * DAY, T0 + 300 * DAY, 2);
  const course = (equityOn) => {
    const equities = Float64Array.from(schedule.times, (time) => equityOn((time - T0) / DAY));
    return { equities, trades: equities.map(() => 0), held: equities, drawdowns: null };
  };
  const early = course((day) => 100 + Math.min(day, 200 - day / 1.5) * (day % 2 ? 0.5 : 1));
  const steady = course((day) => 100 + day / 2);
  const ranking = (rank) =>
    new Ranker(schedule, rank, DAY).ranking([{ text: "early" }, { text: "steady" }], [early, steady]);
  const { folds } = ranking("return");
  assert.deepEqual(
    folds.map(({ text, from }) => [text, (from - T0) / DAY]),
    [
      ["early", 100],
      ["steady", 200],
    ],
  );
  assertNear(folds[0].result.returnNet, (300 - 200 / 1.5) / 200 - 1);
  assertNear(folds[1].result.returnNet, 0.25);
  assert.equal(ranking("sharpe").folds[0].text, "steady");
});
