import assert from "node:assert/strict";
import { test } from "node:test";
import { evaluateBlocks } from "../../../src/research/regress/data/sample.ts";
import { parseFormula } from "../../../src/research/regress/formula/parse-formula.ts";
import { FUNCTIONS } from "../../../src/research/regress/functions/catalogue.ts";
import { assertNear } from "../../support/near.ts";
import { candlesOf, tablesOf } from "./bars.ts";

const _ = Number.NaN;
const { log, sqrt } = Math;

const COLUMNS = {
  close: [10, 12, 9, 9, 18],
  high: [11, 13, 10, 9, 20],
  low: [9, 11, 8, 9, 15],
  x: [1, 4, 4, 2, 8],
  y: [2, 0, -1, 2, 4],
  holed: [1, 2, _, 4, 8],
};

function evaluate(block, events = candlesOf(COLUMNS)) {
  const formula = parseFormula(`${block} ~ 12345`);
  return evaluateBlocks(formula, tablesOf(formula, events))[0];
}

function assertSeries(actual, expected) {
  assert.equal(actual.length, expected.length);
  for (const [at, value] of expected.entries()) {
    if (Number.isFinite(value)) assertNear(actual[at], value, 1e-12);
    else assert.equal(actual[at], value, `at ${at}`);
  }
}

// The windows of 3 over x are (1 4 4), (4 4 2) and (4 2 8); over y (2 0 −1), (0 −1 2) and (−1 2 4).
const X_VARIANCES = [3, 4 / 3, 28 / 3];
const Y_VARIANCES = [7 / 3, 7 / 3, 19 / 3];
const COVARIANCES = [-2.5, -5 / 3, 13 / 3];
const deviationOfTwo = (a, b) => Math.abs(a - b) / Math.SQRT2;

const WORKED_OUT = {
  "logret_2()": [_, _, log(0.9), log(0.75), log(2)],
  "netret_1()": [_, 0.2, -0.25, 0, 1],
  "volatility_2()": [
    _,
    _,
    deviationOfTwo(log(1.2), log(0.75)),
    deviationOfTwo(log(0.75), 0),
    deviationOfTwo(0, log(2)),
  ],
  // Gains average 1, 0.5, 4.75 and losses 1.5, 0.75, 0.375.
  "rsi_2()": [_, _, 40, 40, 475 / 5.125],
  // The true ranges are 2, 3, 4, 0, 11.
  "atr_2()": [_, 2.5, 3.25, 1.625, 6.3125],
  "forward_2(x)": [4, 2, 8, _, _],
  "delay_2(x)": [_, _, 1, 4, 4],
  "delta_2(x)": [_, _, 3, -2, 4],
  "mean_3(x)": [_, _, 3, 10 / 3, 14 / 3],
  "sum_3(x)": [_, _, 9, 10, 14],
  "var_3(x)": [_, _, ...X_VARIANCES],
  "std_3(x)": [_, _, ...X_VARIANCES.map(sqrt)],
  "ema_3(x)": [_, _, 3.25, 2.625, 5.3125],
  "tsmin_3(x)": [_, _, 1, 2, 2],
  "tsmax_3(x)": [_, _, 4, 4, 8],
  "tszscore_3(x)": [_, _, 1 / sqrt(3), -4 / 3 / sqrt(4 / 3), 10 / 3 / sqrt(28 / 3)],
  "tsrank_3(x)": [_, _, 2.5, 1, 3],
  "tsargmax_3(x)": [_, _, 1, 0, 2],
  "tsargmin_3(close)": [_, _, 2, 1, 0],
  "cov_3(x, y)": [_, _, ...COVARIANCES],
  "cor_3(x, y)": [_, _, ...COVARIANCES.map((value, at) => value / sqrt(X_VARIANCES[at] * Y_VARIANCES[at]))],
  "plus(x, const_2)": [3, 6, 6, 4, 10],
  "minus(x, y)": [-1, 4, 5, 0, 4],
  "mult(x, -0.5)": [-0.5, -2, -2, -1, -4],
  "div(x, y)": [0.5, Infinity, -4, 1, 2],
  "neg(x)": [-1, -4, -4, -2, -8],
  "abs(y)": [2, 0, 1, 2, 4],
  "sign(y)": [1, 0, -1, 1, 1],
  "log(y)": [log(2), -Infinity, _, log(2), log(4)],
  "sqrt(y)": [Math.SQRT2, 0, _, Math.SQRT2, 2],
  "max(x, y)": [2, 4, 4, 2, 8],
  "min(x, y)": [1, 0, -1, 2, 4],
  "gt(x, y)": [0, 1, 1, 0, 1],
  "lt(x, y)": [1, 0, 0, 0, 0],
  "and(y, gt(x, 1))": [0, 0, 1, 1, 1],
  "or(gt(x, 4), lt(y, 0))": [0, 0, 1, 0, 1],
  "ite(y, x, close)": [1, 12, 4, 2, 8],
};

const WITH_A_HOLE = {
  "mean_2(holed)": [_, 1.5, _, _, 6],
  "tsmax_2(holed)": [_, 2, _, _, 8],
  "tsrank_2(holed)": [_, 2, _, _, 2],
  "cov_2(x, holed)": [_, 1.5, _, _, 12],
  "sum_2(div(x, y))": [_, _, _, -3, 3],
  "ema_3(holed)": [_, _, _, 2.75, 5.375],
  "gt(holed, 0)": [1, 1, _, 1, 1],
  "or(1, holed)": [1, 1, _, 1, 1],
  "ite(holed, 1, 2)": [1, 1, _, 1, 1],
  "ite(y, 7, holed)": [7, 2, 7, 7, 7],
};

for (const [block, expected] of Object.entries(WORKED_OUT)) {
  test(`${block} gives the values worked out by hand`, () => assertSeries(evaluate(block)[0], expected));
}

for (const [block, expected] of Object.entries(WITH_A_HOLE)) {
  test(`${block} is missing wherever it would need a missing value`, () => assertSeries(evaluate(block)[0], expected));
}

const PANEL = [
  ...candlesOf({ x: [1, 5, 2] }, "A"),
  ...candlesOf({ x: [3, 5, 9], minute: [0, 1, 3] }, "B"),
  ...candlesOf({ x: [8, 2, _] }, "C"),
];

test("csrank ranks the instruments that have a value at the same time, ties averaged", () => {
  const expected = [
    [1, 2.5, 1],
    [2, 2.5, 1],
    [3, 1, _],
  ];
  for (const [index, series] of evaluate("csrank(x)", PANEL).entries()) assertSeries(series, expected[index]);
});

test("cszscore uses the sample deviation, so a lone instrument has none", () => {
  const [first, second] = [sqrt(13), sqrt(3)];
  const expected = [
    [-3 / first, 1 / second, _],
    [-1 / first, 1 / second, _],
    [4 / first, -2 / second, _],
  ];
  for (const [index, series] of evaluate("cszscore(x)", PANEL).entries()) assertSeries(series, expected[index]);
});

test("every function has its values worked out above", () => {
  const covered = [...Object.keys(WORKED_OUT).map((block) => /^[a-z]+/.exec(block)[0]), "csrank", "cszscore"];
  assert.deepEqual(covered.sort(), [...FUNCTIONS.keys()].sort());
});

test("a shift never reaches from one instrument into the next", () => {
  assertSeries(evaluate("forward_1(x)", PANEL)[0], [5, 2, _]);
  assertSeries(evaluate("delay_1(x)", PANEL)[1], [_, 3, 5]);
});

test("a correlation of large prices keeps its digits, and a flat window has none", () => {
  const events = candlesOf({ x: [1, 2, 4, 4, 4].map((step) => 1e9 + step), y: [3e-9, 6e-9, 12e-9, 1, 2] });
  const [series] = evaluate("cor_3(x, y)", events);
  assertNear(series[2], 1, 1e-12);
  assert.equal(series[4], _);
});

test("comparing instruments is refused where there is only one", () => {
  assert.throws(() => evaluate("csrank(x)"), /csrank compares instruments, and there is only TEST/);
});
