import { Matrix, pseudoInverse } from "ml-matrix";
import type { Series } from "../functions/definition.ts";
import { isConstant, meanOf, squaresAbout } from "../statistics.ts";
import { chiSquaredTail2, fTail, t95, tTail } from "./distributions.ts";
import { type LeastSquares, orthonormalColumn, type Regressor } from "./least-squares.ts";

export interface Coefficient {
  readonly estimate: number;
  readonly stdError: number;
  readonly t: number;
  readonly p: number;
  readonly low: number;
  readonly high: number;
  /** The variance inflation factor. A constant has none. */
  readonly vif: number | null;
}

export interface Summary {
  readonly coefficients: readonly Coefficient[];
  readonly freedom: number;
  readonly residualDeviation: number;
  readonly rSquared: number;
  readonly adjustedRSquared: number;
  readonly f: number;
  readonly fP: number;
  readonly durbinWatson: number;
  readonly jarqueBera: number;
  readonly jarqueBeraP: number;
  readonly conditionNumber: number;
}

/** Rows [from, to) that follow each other in time. No lag reaches from one such range into another. */
export interface RowRange {
  readonly from: number;
  readonly to: number;
}

/**
 * The estimates' covariance with Bartlett weights 1 − lag / (lags + 1), and no small-sample correction.
 *
 * Two rows that are `lag` apart share lags + 1 − lag of the windows of lags + 1 rows. So the weighted sum over all lags
 * equals the sum of each window's total times itself, over lags + 1: one pass, however many lags there are.
 */
function neweyWest(
  regressors: readonly Regressor[],
  fit: LeastSquares,
  lags: number,
  ranges: readonly RowRange[],
): Matrix {
  const { residuals, inverseR } = fit;
  const size = regressors.length;
  const q = regressors.map((_, column) => orthonormalColumn(regressors, fit, column));
  const sums = new Float64Array(size * size);
  for (const { from, to } of ranges) {
    const total = new Float64Array(size);
    for (let entering = from; entering < to + lags; entering++) {
      const leaving = entering - lags - 1;
      for (let a = 0; a < size; a++) {
        if (entering < to) total[a] += q[a][entering] * residuals[entering];
        if (leaving >= from) total[a] -= q[a][leaving] * residuals[leaving];
      }
      for (let a = 0; a < size; a++) {
        for (let b = 0; b < size; b++) sums[a * size + b] += total[a] * total[b];
      }
    }
  }
  const middle = Matrix.from1DArray(size, size, sums).div(lags + 1);
  return inverseR.mmul(middle).mmul(inverseR.transpose());
}

function durbinWatson(residuals: Series, ranges: readonly RowRange[]): number {
  let steps = 0;
  for (const { from, to } of ranges) {
    for (let row = from + 1; row < to; row++) steps += (residuals[row] - residuals[row - 1]) ** 2;
  }
  return steps / squaresAbout(residuals, 0);
}

function jarqueBera(residuals: Series): number {
  const { length } = residuals;
  const mean = meanOf(residuals);
  const deviation = Math.sqrt(squaresAbout(residuals, mean) / length);
  let skewness = 0;
  let kurtosis = 0;
  for (let row = 0; row < length; row++) {
    const z = (residuals[row] - mean) / deviation;
    skewness += (z * z * z) / length;
    kurtosis += (z * z * z * z) / length;
  }
  return (length / 6) * (skewness ** 2 + (kurtosis - 3) ** 2 / 4);
}

/** Tests that all the slopes are 0. With ordinary errors this is the usual F; with Newey-West ones it follows them. */
function waldF(slopes: readonly number[], estimates: readonly number[], covariance: Matrix): number {
  const errors = slopes.map((slope) => Math.sqrt(covariance.get(slope, slope)));
  if (slopes.length === 0 || !errors.every((error) => error > 0)) return Number.NaN;
  // In units of their errors, so that terms of very different scales do not spoil the inverse.
  const t = Matrix.rowVector(slopes.map((slope, index) => estimates[slope] / errors[index]));
  const correlation = covariance.selection(slopes, slopes).divRowVector(errors).divColumnVector(errors);
  return t.mmul(pseudoInverse(correlation)).dot(t) / slopes.length;
}

/** `lags` is for Newey-West errors, and null for ordinary ones. */
export function summarize(
  regressors: readonly Regressor[],
  response: Series,
  fit: LeastSquares,
  ranges: readonly RowRange[],
  lags: number | null,
): Summary {
  const { estimates, residuals, inverseR, conditionNumber } = fit;
  const slopes = [...regressors.keys()].filter((column) => !isConstant(regressors[column].values));
  const constants = regressors.length - slopes.length;
  // Without a constant there is no mean to measure from, so variation is measured from 0.
  const variation = (values: Series): number => squaresAbout(values, constants > 0 ? meanOf(values) : 0);

  const freedom = response.length - regressors.length;
  const variance = squaresAbout(residuals, 0) / freedom;
  const unscaled = inverseR.mmul(inverseR.transpose());
  const covariance = lags === null ? Matrix.mul(unscaled, variance) : neweyWest(regressors, fit, lags, ranges);
  const reach = t95(freedom);
  const coefficients = estimates.map((estimate, column): Coefficient => {
    const stdError = Math.sqrt(covariance.get(column, column));
    const t = estimate / stdError;
    const vif = slopes.includes(column) ? unscaled.get(column, column) * variation(regressors[column].values) : null;
    const margin = reach * stdError;
    return { estimate, stdError, t, p: tTail(t, freedom), low: estimate - margin, high: estimate + margin, vif };
  });

  const unexplained = (variance * freedom) / variation(response);
  const f = waldF(slopes, estimates, covariance);
  const normality = jarqueBera(residuals);
  return {
    coefficients,
    freedom,
    residualDeviation: Math.sqrt(variance),
    rSquared: 1 - unexplained,
    adjustedRSquared: 1 - (unexplained * (response.length - constants)) / freedom,
    f,
    fP: fTail(f, slopes.length, freedom),
    durbinWatson: durbinWatson(residuals, ranges),
    jarqueBera: normality,
    jarqueBeraP: chiSquaredTail2(normality),
    conditionNumber,
  };
}
