// The numbers behind each plot. How they look is up to the screen's painters.
import { isoTime } from "../../core/time.ts";
import { DAY, MINUTE } from "../../core/timeframe.ts";
import { normalQuantile, t95 } from "./fit/distributions.ts";
import { type Influence, influenceOf, weightedSum } from "./fit/least-squares.ts";
import { type Series, seriesOf } from "./functions/definition.ts";
import type { ResidualKind } from "./plot-kinds.ts";
import { meanOf, squaresAbout } from "./statistics.ts";
import type { Study } from "./study.ts";

/** Points for one term, with the line that its coefficient draws through the origin. */
export interface TermCloud {
  readonly term: string;
  readonly expression: string;
  readonly x: Series;
  readonly y: Series;
  readonly slope: number;
}

export interface FitData {
  readonly terms: readonly TermCloud[];
  readonly fitted: Series;
  /** Each row's 95 % prediction interval. */
  readonly low: Series;
  readonly high: Series;
}

export interface Diagnostics {
  readonly kind: ResidualKind;
  readonly fitted: Series;
  readonly residuals: Series;
  readonly mean: number;
  readonly deviation: number;
  /** The residuals in rising order, and where a standard normal's would lie. */
  readonly sorted: Series;
  readonly quantiles: Series;
  /** √|residual|. */
  readonly scale: Series;
}

export interface InfluentialRow {
  readonly row: number;
  /** Its date, with its instrument where there are several; or its bin. */
  readonly label: string;
}

export interface InfluenceData extends Influence {
  /** Each row's share of the sum of squared residuals. */
  readonly squaredResiduals: Series;
  /** By Cook's distance, largest first. */
  readonly top: readonly InfluentialRow[];
}

const TOP_ROWS = 6;

function largest(values: Series, count: number): number[] {
  const rows: number[] = [];
  for (let row = 0; row < values.length; row++) {
    if (!(values[row] > (rows.length < count ? -Infinity : values[rows[count - 1]]))) continue;
    rows.push(row);
    rows.sort((a, b) => values[b] - values[a]).splice(count);
  }
  return rows;
}

export class PlotData {
  private readonly measures: Influence;

  constructor(private readonly study: Study) {
    this.measures = influenceOf(study.columns, study.fit);
  }

  fit(): FitData {
    const { response, fit, summary, columns } = this.study;
    const reach = t95(summary.freedom) * summary.residualDeviation;
    const margins = this.measures.leverage.map((leverage) => reach * Math.sqrt(1 + leverage));
    return {
      terms: this.eachTerm((column) => ({ x: columns[column].values, y: response })),
      fitted: fit.fitted,
      low: weightedSum([fit.fitted, margins], [1, -1]),
      high: weightedSum([fit.fitted, margins], [1, 1]),
    };
  }

  /** The response against each term, with what the other terms explain taken out of both. */
  partial(): TermCloud[] {
    const { columns, fit } = this.study;
    // X times a column of (XᵀX)⁻¹ is at right angles to every other term: scaled, it is what they leave of this one.
    const inverse = fit.inverseR.mmul(fit.inverseR.transpose());
    const design = columns.map(({ values }) => values);
    return this.eachTerm((column) =>
      this.withResiduals(
        column,
        weightedSum(
          design,
          inverse.getColumn(column).map((weight) => weight / inverse.get(column, column)),
        ),
      ),
    );
  }

  /** Each term's component of the fit, plus the residual, against the term. */
  ccpr(): TermCloud[] {
    return this.eachTerm((column) => this.withResiduals(column, this.study.columns[column].values));
  }

  diagnostics(kind: ResidualKind): Diagnostics {
    const residuals = this.residuals(kind);
    const sorted = residuals.filter(Number.isFinite).sort();
    const { length } = sorted;
    const mean = meanOf(sorted);
    return {
      kind,
      fitted: this.study.fit.fitted,
      residuals,
      mean,
      deviation: Math.sqrt(squaresAbout(sorted, mean) / (length - 1)),
      sorted,
      quantiles: seriesOf(length, (rank) => normalQuantile((rank + 0.5) / length)),
      scale: residuals.map((residual) => Math.sqrt(Math.abs(residual))),
    };
  }

  influence(): InfluenceData {
    const { residuals } = this.study.fit;
    const total = squaresAbout(residuals, 0);
    return {
      ...this.measures,
      squaredResiduals: residuals.map((residual) => (residual * residual) / total),
      top: largest(this.measures.cooksDistance, TOP_ROWS).map((row) => ({ row, label: this.labelOf(row) })),
    };
  }

  private residuals(kind: ResidualKind): Series {
    if (kind === "internal" || kind === "external") return this.measures[kind];
    const { residuals } = this.study.fit;
    if (kind === "raw") return residuals;
    const mean = meanOf(residuals);
    const deviation = Math.sqrt(squaresAbout(residuals, mean) / (residuals.length - 1));
    return residuals.map((residual) => (residual - mean) / deviation);
  }

  private withResiduals(column: number, x: Series): { x: Series; y: Series } {
    const { estimates, residuals } = this.study.fit;
    return { x, y: weightedSum([x, residuals], [estimates[column], 1]) };
  }

  private eachTerm(points: (column: number) => { x: Series; y: Series }): TermCloud[] {
    const { columns, fit } = this.study;
    return columns.flatMap(({ term, expression }, column) =>
      expression === null ? [] : [{ term, expression, slope: fit.estimates[column], ...points(column) }],
    );
  }

  private labelOf(row: number): string {
    const { options, sample, timeframe } = this.study;
    if (options.binning) return `bin ${row + 1}`;
    const start = sample.starts[row];
    const length = timeframe % DAY === 0 && start % DAY === 0 ? 10 : timeframe % MINUTE === 0 ? 16 : 19;
    const date = isoTime(start).slice(0, length).replace("T", " ");
    return sample.runs.length > 1 ? `${date} ${sample.runs.find(({ to }) => row < to)?.instrument}` : date;
  }
}
