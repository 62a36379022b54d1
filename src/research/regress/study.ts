import { UserError } from "../../core/user-error.ts";
import type { BarColumns } from "./data/bar-columns.ts";
import { type Binning, binRows } from "./data/binning.ts";
import { evaluateBlocks, type Sample, type Selection, selectRows } from "./data/sample.ts";
import { type LeastSquares, leastSquares, type Regressor } from "./fit/least-squares.ts";
import { type Summary, summarize } from "./fit/summary.ts";
import { type Formula, printExpression, printTerm, termName } from "./formula/expression.ts";
import type { Series } from "./functions/definition.ts";
import { isConstant } from "./statistics.ts";

export interface StudyOptions extends Selection {
  readonly intercept: boolean;
  readonly binning: Binning | null;
  /** The lags of Newey-West errors, or null for ordinary ones. */
  readonly lags: number | null;
}

export interface DesignColumn extends Regressor {
  /** `intercept`, `b1` or `b1:b2`. */
  readonly term: string;
  /** What the term stands for. The intercept has none. */
  readonly expression: string | null;
}

export interface Study {
  readonly formula: Formula;
  readonly options: StudyOptions;
  readonly timeframe: number;
  /** The rows before any binning. */
  readonly sample: Sample;
  /** The rows that were fitted. */
  readonly response: Series;
  readonly columns: readonly DesignColumn[];
  readonly fit: LeastSquares;
  readonly summary: Summary;
}

function designOf(formula: Formula, blocks: readonly Series[], intercept: boolean): DesignColumn[] {
  const columns = formula.terms.map((factors): DesignColumn => {
    const [term, expression] = [termName(factors), printTerm(formula, factors)];
    const values = factors.map((block) => blocks[block]).reduce((a, b) => a.map((value, row) => value * b[row]));
    return { term, expression, label: `${term} (${expression})`, values };
  });
  if (!intercept) return columns;
  const values = new Float64Array(blocks[0].length).fill(1);
  return [{ term: "intercept", expression: null, label: "the intercept", values }, ...columns];
}

function whyFewRows({ blocks }: Formula, { starts, dropped, missing }: Sample): string {
  if (starts.length + dropped === 0) return "No bar starts in the chosen time.";
  if (dropped <= starts.length) return "Give more data, a shorter --timeframe or fewer terms.";
  const worst = missing.indexOf(Math.max(...missing));
  const block = `b${worst} (${printExpression(blocks[worst])})`;
  return `${block} has no value in ${missing[worst]} of the ${starts.length + dropped} bars. A window needs bars to fill it.`;
}

/** Fits a formula to bars. What cannot be fitted is refused, with its cause. */
export function runStudy(formula: Formula, tables: readonly BarColumns[], options: StudyOptions): Study {
  const { binning, lags } = options;
  const sample = selectRows(tables, evaluateBlocks(formula, tables), options);
  const needed = formula.terms.length + (options.intercept ? 2 : 1);
  if (sample.starts.length < needed) {
    throw new UserError(
      `Too few rows: ${sample.starts.length}, and this fit needs ${needed}. ${whyFewRows(formula, sample)}`,
    );
  }

  const blocks = binning ? binRows(sample.blocks, binning) : sample.blocks;
  const [response] = blocks;
  const rows = response.length;
  if (isConstant(response) && (rows > 1 || isConstant(sample.blocks[0]))) {
    const value = `${printExpression(formula.blocks[0])} is ${response[0]} in every ${binning ? "bin" : "row"}`;
    throw new UserError(`The response is constant: ${value}, so there is nothing to explain.`);
  }
  if (rows < needed)
    throw new UserError(`Too few rows: the bins make ${rows}, and this fit needs ${needed}. Raise --bins.`);
  if (lags !== null && lags >= rows)
    throw new UserError(`Too few rows: --hac ${lags} needs more than the ${rows} here.`);

  const columns = designOf(formula, blocks, options.intercept);
  const fit = leastSquares(columns, response);
  const ranges = isOverTime({ options, sample }) ? sample.runs : [{ from: 0, to: rows }];
  const summary = summarize(columns, response, fit, ranges, lags);
  return { formula, options, timeframe: tables[0].timeframe, sample, response, columns, fit, summary };
}

/** False where neighbouring rows are bins, or instruments at one time. */
export function isOverTime({ options, sample }: Pick<Study, "options" | "sample">): boolean {
  return options.binning === null && sample.runs.length < sample.starts.length;
}
