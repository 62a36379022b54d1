import { Matrix } from "ml-matrix";
import { type LeastSquares, orthonormalColumn, type Regressor } from "./least-squares.ts";

/** Rows [from, to) that follow each other in time. No lag reaches from one such stretch into another. */
export interface Stretch {
  readonly from: number;
  readonly to: number;
}

/**
 * The estimates' covariance with Bartlett weights 1 − lag / (lags + 1), and no small-sample correction.
 *
 * Two rows that are `lag` apart share lags + 1 − lag of the windows of lags + 1 rows. So the weighted sum over all lags
 * equals the sum of each window's total times itself, over lags + 1: one pass, however many lags there are.
 */
export function neweyWest(
  regressors: readonly Regressor[],
  fit: LeastSquares,
  lags: number,
  stretches: readonly Stretch[],
): Matrix {
  const { residuals, inverseR } = fit;
  const size = regressors.length;
  const q = regressors.map((_, column) => orthonormalColumn(regressors, fit, column));
  const sums = new Float64Array(size * size);
  for (const { from, to } of stretches) {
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
