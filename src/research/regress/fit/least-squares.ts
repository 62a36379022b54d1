import { Matrix, QrDecomposition, SingularValueDecomposition } from "ml-matrix";
import { UserError } from "../../../core/user-error.ts";
import { type Series, seriesOf } from "../functions/definition.ts";
import { isConstant, squaresAbout } from "../statistics.ts";

/** A column of the design matrix. */
export interface Regressor {
  /** For messages: `b1 (obi)`. */
  readonly label: string;
  readonly values: Series;
}

export interface LeastSquares {
  readonly estimates: readonly number[];
  readonly fitted: Series;
  readonly residuals: Series;
  /** R⁻¹, where the design is QR. Times its own transpose it is (XᵀX)⁻¹. */
  readonly inverseR: Matrix;
  readonly conditionNumber: number;
}

const BLOCK_ROWS = 512;
/** A column is dependent when less than this share of its length is left after the columns before it. */
const DEPENDENT = 1e-9;

/** The decomposition works on a clone, and cloning costs as much as the work. This one may be overwritten. */
class ScratchMatrix extends Matrix {
  override clone(): this {
    return this;
  }
}

/**
 * The R of the columns' QR decomposition. Each block of rows is stacked under the R so far and decomposed again, which
 * gives the R of the whole with no more memory than a block.
 */
function triangleOf(columns: readonly Series[]): Matrix {
  const width = columns.length;
  const { length } = columns[0];
  const stack = new ScratchMatrix(width + BLOCK_ROWS, width);
  for (let from = 0; from < length; from += BLOCK_ROWS) {
    for (let row = 0; row < BLOCK_ROWS; row++) {
      for (let column = 0; column < width; column++) {
        stack.set(width + row, column, from + row < length ? columns[column][from + row] : 0);
      }
    }
    stack.setSubMatrix(new QrDecomposition(stack).upperTriangularMatrix, 0, 0);
  }
  return stack.subMatrix(0, width - 1, 0, width - 1);
}

/** Solves the leading `size` columns of a triangle for each column of `right`. */
function backSubstitute(triangle: Matrix, size: number, right: Matrix): Matrix {
  return new QrDecomposition(triangle.subMatrix(0, size - 1, 0, size - 1)).solve(right);
}

function describeDependence(triangle: Matrix, regressors: readonly Regressor[], column: number): string {
  const { label, values } = regressors[column];
  if (values.every((value) => value === 0)) return `${label} is 0 in every row`;
  const length = (index: number): number => Math.hypot(...triangle.getColumn(index));
  const weights = backSubstitute(triangle, column, triangle.subMatrix(0, column - 1, column, column)).getColumn(0);
  const others = weights.flatMap((weight, index) =>
    Math.abs(weight) * length(index) > 1e-6 * length(column) ? [regressors[index].label] : [],
  );
  const list = new Intl.ListFormat("en").format(others);
  if (isConstant(values)) return `${label} is the same in every row, so it repeats ${list}`;
  return `${label} is ${others.length > 1 ? "a weighted sum" : "a multiple"} of ${list}`;
}

function refuseSingular(triangle: Matrix, regressors: readonly Regressor[]): void {
  for (const column of regressors.keys()) {
    if (Math.abs(triangle.get(column, column)) > DEPENDENT * Math.hypot(...triangle.getColumn(column))) continue;
    const cause = describeDependence(triangle, regressors, column);
    throw new UserError(`The design is singular: ${cause}. Drop that term.`);
  }
}

/** Σ weight × column. */
export function weightedSum(columns: readonly Series[], weights: readonly number[]): Series {
  const sum = new Float64Array(columns[0].length);
  for (const [index, column] of columns.entries()) {
    const weight = weights[index];
    if (weight !== 0) for (let row = 0; row < sum.length; row++) sum[row] += weight * column[row];
  }
  return sum;
}

/** Ordinary least squares. It refuses a singular design, naming the terms at fault. */
export function leastSquares(regressors: readonly Regressor[], response: Series): LeastSquares {
  const columns = regressors.map(({ values }) => values);
  const size = columns.length;
  // With the response as a last column, that column of R is Qᵀy, so Q itself is never needed.
  const triangle = triangleOf([...columns, response]);
  if (!(triangle.norm() < 1e150))
    throw new UserError("The values are too large to square. Scale them with div or log.");
  refuseSingular(triangle, regressors);

  const estimates = backSubstitute(triangle, size, triangle.subMatrix(0, size - 1, size, size)).getColumn(0);
  const fitted = weightedSum(columns, estimates);
  return {
    estimates,
    fitted,
    residuals: weightedSum([response, fitted], [1, -1]),
    inverseR: backSubstitute(triangle, size, Matrix.eye(size)),
    conditionNumber: new SingularValueDecomposition(triangle.subMatrix(0, size - 1, 0, size - 1)).condition,
  };
}

/** A column of Q: the design's columns made orthonormal. */
export function orthonormalColumn(
  regressors: readonly Regressor[],
  { inverseR }: LeastSquares,
  column: number,
): Series {
  return weightedSum(
    regressors.map(({ values }) => values),
    inverseR.getColumn(column),
  );
}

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
