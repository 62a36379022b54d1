import { type Series, seriesOf } from "../functions/definition.ts";
import { squaresAbout } from "../statistics.ts";
import { type LeastSquares, orthonormalColumn, type Regressor } from "./least-squares.ts";

/** What each row does to the fit. A row that the fit must pass through has a leverage of 1, and none of the others. */
export interface Influence {
  /** The hat matrix's diagonal. */
  readonly leverage: Series;
  /** Residuals over their own standard errors, with the row in the estimate of the variance and left out of it. */
  readonly internal: Series;
  readonly external: Series;
  readonly cooksDistance: Series;
}

export function influenceOf(regressors: readonly Regressor[], fit: LeastSquares): Influence {
  const { residuals } = fit;
  const { length } = residuals;
  const leverage = new Float64Array(length);
  for (const column of regressors.keys()) {
    const q = orthonormalColumn(regressors, fit, column);
    for (let row = 0; row < length; row++) leverage[row] += q[row] * q[row];
  }

  const freedom = length - regressors.length;
  const variance = squaresAbout(residuals, 0) / freedom;
  const internal = seriesOf(length, (row) =>
    leverage[row] < 1 - 1e-10 ? residuals[row] / Math.sqrt(variance * (1 - leverage[row])) : Number.NaN,
  );
  return {
    leverage,
    internal,
    external: seriesOf(length, (row) => internal[row] * Math.sqrt((freedom - 1) / (freedom - internal[row] ** 2))),
    cooksDistance: seriesOf(
      length,
      (row) => (internal[row] ** 2 * leverage[row]) / (regressors.length * (1 - leverage[row])),
    ),
  };
}
