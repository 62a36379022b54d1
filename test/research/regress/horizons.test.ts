import assert from "node:assert/strict";
import { test } from "node:test";
import { createTheme } from "../../../src/render/draw/theme.ts";
import { horizonsPage } from "../../../src/render/reports/regress/summary-page.ts";
import { printExpression } from "../../../src/research/regress/formula/expression.ts";
import { parseFormula } from "../../../src/research/regress/formula/parse-formula.ts";
import { atHorizon, reportHorizons } from "../../../src/research/regress/horizons.ts";
import { reportOf } from "../../../src/research/regress/report.ts";
import { randomBars } from "../../support/random-bars.ts";
import { candlesOf, DEFAULT_OPTIONS, studyOf, tablesOf } from "./bars.ts";

const blocksAt = (text, horizon) => atHorizon(parseFormula(text), horizon).blocks.map(printExpression);
const bars = randomBars(200);
const data = { close: bars.map(({ close }) => close), volume: bars.map(({ volume }) => volume) };
const formula = parseFormula("forward_1(logret_1()) ~ volume");
const reportsOf = (horizons, options = {}) =>
  reportHorizons(formula, horizons, tablesOf(formula, candlesOf(data)), { ...DEFAULT_OPTIONS, ...options }, false);

test("a horizon stretches the response's shift and the windows of its length, and no term", () => {
  assert.deepEqual(blocksAt("forward_5(logret_5()) ~ logret_5()", 30), ["forward_30(logret_30())", "logret_5()"]);
  assert.equal(blocksAt("forward_5(logret_1()) ~ obi", 30)[0], "forward_30(logret_1())");
  assert.equal(blocksAt("div(forward_2(logret_2()), atr_2()) ~ obi", 9)[0], "div(forward_9(logret_9()), atr_2())");
});

test("each horizon's fit is that of its formula alone, with lags for its overlap unless they are given", () => {
  const alone = (horizon, lags) => ({
    horizon,
    ...reportOf(studyOf(`forward_${horizon}(logret_${horizon}()) ~ volume`, data, { lags }), false),
  });
  assert.deepEqual(reportsOf([1, 5]), [alone(1, null), alone(5, 5)]);
  assert.deepEqual(reportsOf([5], { lags: 2 }), [alone(5, 2)]);
  const page = horizonsPage(reportsOf([1, 5]), createTheme({ depth: 1 }), 80);
  assert.match(page, /^1 \(1m\) +199 .* b1 .*\n5 \(5m\) +195 +5 /m);
});

test("what cannot be stretched or fitted is refused with its cause", () => {
  assert.throws(() => blocksAt("close ~ obi", 5), /needs a response that looks ahead/);
  assert.throws(() => blocksAt("forward_5(std_5(close)) ~ obi", 1), /std needs 2 bars or more/);
  assert.throws(() => reportsOf([1, 500]), /Horizon 500: Too few rows/);
});
