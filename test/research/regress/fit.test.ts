import assert from "node:assert/strict";
import { test } from "node:test";
import { inverse, Matrix } from "ml-matrix";
import { seededRandom } from "../../../src/core/random.ts";
import { PlotData } from "../../../src/research/regress/plot-data.ts";
import { assertNear } from "../../support/near.ts";
import { candlesOf, studyOf } from "./bars.ts";

const sum = (values) => values.reduce((total, value) => total + value, 0);
const squares = (values) => sum([...values].map((value) => value * value));

function noisy(length, seed = 1) {
  const random = seededRandom(seed);
  const a = Array.from({ length }, () => 10 * random() ** 3);
  const b = a.map((value) => 0.3 * value + random());
  return { a, b, y: a.map((value, at) => 1 + 2 * value - b[at] + (1 + value) * (random() - 0.5)) };
}

/** By the normal equations: another road than the code's. */
function textbookFit(columns, response) {
  const design = new Matrix([response.map(() => 1), ...columns]).transpose();
  const unscaled = inverse(design.transpose().mmul(design));
  const estimates = unscaled.mmul(design.transpose()).mmul(Matrix.columnVector(response));
  const residuals = Matrix.columnVector(response).sub(design.mmul(estimates)).getColumn(0);
  return { design, unscaled, estimates: estimates.getColumn(0), residuals };
}

test("a line through four points has the summary worked out by hand", () => {
  // y = 1.1 + 1.1x leaves −0.1, 0.8, −1.3, 0.6: squares of 2.7, out of 8.75 about the mean. Σ(x − x̄)² is 5.
  const { summary } = studyOf("y ~ x", { x: [0, 1, 2, 3], y: [1, 3, 2, 5] });
  const [intercept, slope] = summary.coefficients;
  const t = 1.1 / Math.sqrt(1.35 / 5);
  assertNear(intercept.estimate, 1.1);
  assertNear(intercept.stdError, Math.sqrt(1.35 * (1 / 4 + 1.5 ** 2 / 5)));
  assert.equal(intercept.vif, null);
  assertNear(slope.estimate, 1.1);
  assertNear(slope.t, t);
  assertNear(slope.vif, 1);
  // With two degrees of freedom, Student's t has closed forms.
  assertNear(slope.p, 1 - t / Math.sqrt(2 + t * t));
  assertNear(slope.high, 1.1 + Math.sqrt(1.35 / 5) * 0.95 * Math.sqrt(2 / (1 - 0.95 ** 2)));
  assertNear(slope.low + slope.high, 2.2);
  assertNear(summary.rSquared, 1 - 2.7 / 8.75);
  assertNear(summary.adjustedRSquared, 1 - 1.35 / (8.75 / 3));
  assertNear(summary.f, t * t);
  assertNear(summary.fP, slope.p);
  assertNear(summary.durbinWatson, (0.9 ** 2 + 2.1 ** 2 + 1.9 ** 2) / 2.7);
  const moment = (power) => sum([-0.1, 0.8, -1.3, 0.6].map((residual) => residual ** power)) / 4;
  assertNear(
    summary.jarqueBera,
    (4 / 6) * (moment(3) ** 2 / moment(2) ** 3 + (moment(4) / moment(2) ** 2 - 3) ** 2 / 4),
  );
  // XᵀX is (4 6; 6 14), whose eigenvalues are 9 ± √61.
  assertNear(summary.conditionNumber, Math.sqrt((9 + Math.sqrt(61)) / (9 - Math.sqrt(61))));
});

test("with no intercept, variation is measured from zero, unless a term is the constant", () => {
  const data = { x: [0, 1, 2, 3], y: [1, 3, 2, 5] };
  const { summary } = studyOf("y ~ x", data, { intercept: false });
  assertNear(summary.coefficients[0].estimate, 22 / 14);
  assertNear(summary.rSquared, 22 ** 2 / 14 / 39);
  assertNear(summary.adjustedRSquared, 1 - ((1 - 22 ** 2 / 14 / 39) * 4) / 3);
  assertNear(studyOf("y ~ const_2 + x", data, { intercept: false }).summary.rSquared, 1 - 2.7 / 8.75);
});

test("rows in several blocks give the estimates, F and VIF of one whole fit", () => {
  const { a, b, y } = noisy(1300);
  const product = a.map((value, at) => value * b[at]);
  const { summary } = studyOf("y ~ a * b", { a, b, y });
  const { estimates, residuals } = textbookFit([a, b, product], y);
  for (const [at, estimate] of estimates.entries()) assertNear(summary.coefficients[at].estimate, estimate);
  const total = (values) => squares(textbookFit([], values).residuals);
  assertNear(summary.f, (total(y) - squares(residuals)) / 3 / (squares(residuals) / 1296));
  assertNear(summary.coefficients[2].vif, total(b) / squares(textbookFit([a, product], b).residuals));
});

test("terms of very different scales, or far from zero, fit as well as tame ones", () => {
  const { a, b, y } = noisy(200);
  const tame = studyOf("y ~ a + b", { a, b, y }).summary;
  const wild = studyOf("y ~ mult(a, 1e-12) + mult(plus(b, 1e6), 1e9)", { a, b, y }).summary;
  for (const at of [1, 2]) assertNear(wild.coefficients[at].t, tame.coefficients[at].t, 1e-6);
  assertNear(wild.f, tame.f, 1e-6);
});

test("Newey-West errors equal the sum over every pair of rows of one instrument", () => {
  const [first, second] = [noisy(40, 2), noisy(25, 3)];
  const [a, b, y] = ["a", "b", "y"].map((name) => [...first[name], ...second[name]]);
  const { design, unscaled, residuals, estimates } = textbookFit([a, b], y);
  const scores = design.clone().mulColumnVector(residuals);
  for (const lags of [0, 3, 30]) {
    const weightOf = (i, j) => (i < 40 === j < 40 ? Math.max(0, 1 - Math.abs(i - j) / (lags + 1)) : 0);
    const weights = new Matrix(y.map((_, i) => y.map((_, j) => weightOf(i, j))));
    const covariance = unscaled.mmul(scores.transpose()).mmul(weights).mmul(scores).mmul(unscaled);
    const { summary } = studyOf("y ~ a + b", [...candlesOf(first, "A"), ...candlesOf(second, "B")], { lags });
    for (const at of [0, 1, 2]) assertNear(summary.coefficients[at].stdError, Math.sqrt(covariance.get(at, at)));
    const slopes = Matrix.rowVector(estimates.slice(1));
    assertNear(summary.f, slopes.mmul(inverse(covariance.subMatrix(1, 2, 1, 2))).dot(slopes) / 2);
  }
});

test("leverage, studentized residuals and Cook's distance agree with refitting without each row", () => {
  const { a, b, y } = noisy(30);
  const whole = textbookFit([a, b], y);
  const variance = squares(whole.residuals) / 27;
  const influence = new PlotData(studyOf("y ~ a + b", { a, b, y })).influence();
  const distances = y.map((_, row) => {
    const without = (values) => values.toSpliced(row, 1);
    const rest = textbookFit([without(a), without(b)], without(y));
    const predicted = whole.design.mmul(Matrix.columnVector(rest.estimates)).getColumn(0);
    const missedBy = y[row] - predicted[row];
    const point = whole.design.getRowVector(row);
    const forecastError = Math.sqrt((squares(rest.residuals) / 26) * (1 + point.mmul(rest.unscaled).dot(point)));
    assertNear(influence.leverage[row], 1 - whole.residuals[row] / missedBy);
    assertNear(influence.external[row], missedBy / forecastError);
    assertNear(influence.internal[row], Math.sign(missedBy) * Math.sqrt((whole.residuals[row] * missedBy) / variance));
    const distance = squares(predicted.map((value, at) => y[at] - whole.residuals[at] - value)) / (3 * variance);
    assertNear(influence.cooksDistance[row], distance);
    return distance;
  });
  const worst = [...distances.keys()].sort((i, j) => distances[j] - distances[i]).slice(0, 6);
  assert.deepEqual(
    influence.top,
    worst.map((row) => ({ row, label: `2024-01-01 00:${String(row).padStart(2, "0")}` })),
  );
});

test("a partial regression plots what the other terms leave of the term and of the response", () => {
  const { a, b, y } = noisy(30);
  const data = new PlotData(studyOf("y ~ a + b", { a, b, y }));
  const [restOfB, restOfY] = [b, y].map((values) => textbookFit([a], values).residuals);
  const { estimates } = textbookFit([a, b], y);
  for (const row of y.keys()) {
    assertNear(data.partial()[1].x[row], restOfB[row]);
    assertNear(data.partial()[1].y[row], restOfY[row]);
    assertNear(data.ccpr()[1].y[row], y[row] - estimates[0] - estimates[1] * a[row]);
  }
});

test("the fit's interval is a row's prediction interval, and Q-Q sets residuals against normal quantiles", () => {
  const data = new PlotData(studyOf("y ~ x", { x: [0, 1, 2, 3], y: [1, 3, 2, 5] }));
  assertNear(data.fit().high[0], 1.1 + 4.302652729749 * Math.sqrt(1.35 * 1.7));
  const { sorted, quantiles } = data.diagnostics("z-scored");
  assertNear(sorted[0], -1.3 / Math.sqrt(0.9));
  assertNear(quantiles[3], 1.150349380376);
});

const REFUSED = [
  [
    "y ~ a + b + plus(a, mult(b, 2))",
    /singular: b3 \(plus\(a, mult\(b, 2\)\)\) is a weighted sum of b1 \(a\) and b2 \(b\)\./,
  ],
  ["y ~ a + b + neg(a)", /singular: b3 \(neg\(a\)\) is a multiple of b1 \(a\)\./],
  ["y ~ a + volume", /b2 \(volume\) is the same in every row, so it repeats the intercept/],
  ["y ~ gt(a, 99) + b", /b1 \(gt\(a, 99\)\) is 0 in every row/],
  ["volume ~ a", /response is constant: volume is 1 in every row/],
  [
    "y ~ a + mean_19(b)",
    /Too few rows: 2, and this fit needs 4. b2 \(mean_19\(b\)\) has no value in 18 of the 20 bars/,
  ],
  ["y ~ mult(a, 1e200)", /too large/],
];

for (const [text, message] of REFUSED) {
  test(`${text} is refused by name`, () =>
    assert.throws(() => studyOf(text, noisy(20)), { name: "UserError", message }));
}
