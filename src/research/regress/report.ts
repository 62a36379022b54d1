import { type Findings, findingsOf } from "./findings.ts";
import { printExpression } from "./formula/expression.ts";
import { rangeOf } from "./statistics.ts";
import type { Study } from "./study.ts";

export interface ReportedCoefficient {
  readonly term: string;
  readonly expression: string | null;
  readonly estimate: number;
  readonly std_error: number;
  readonly t: number;
  readonly p: number;
  readonly ci_low: number;
  readonly ci_high: number;
  readonly vif: number | null;
}

/** What `--json` prints, and what the page is drawn from. A figure that does not exist is NaN, and null in JSON. */
export interface RegressReport extends Findings {
  /** Those that were fitted: with binning, the bins. */
  readonly rows: number;
  readonly dropped: number;
  /** Each block's expression, by its name. */
  readonly blocks: Readonly<Record<string, string>>;
  readonly coefficients: readonly ReportedCoefficient[];
  readonly r_squared: number;
  readonly adj_r_squared: number;
  readonly f: number;
  readonly f_p: number;
  readonly durbin_watson: number;
  readonly jarque_bera: number;
  readonly jarque_bera_p: number;
  readonly condition_number: number;
  readonly hac: number | null;
  readonly bins: { readonly rows: number; readonly block: string; readonly by: string } | null;
  readonly instruments: readonly string[];
  readonly simulated: boolean;
  /** In ms, as are the starts of the first and the last row's bar. */
  readonly timeframe: number;
  readonly from: number;
  readonly to: number;
}

export function reportOf(study: Study, simulated: boolean): RegressReport {
  const { formula, options, sample, summary, columns } = study;
  const { binning } = options;
  const { low: from, high: to } = rangeOf(sample.starts);
  return {
    rows: study.response.length,
    dropped: sample.dropped,
    blocks: Object.fromEntries(formula.blocks.map((block, index) => [`b${index}`, printExpression(block)])),
    coefficients: summary.coefficients.map(({ estimate, stdError, t, p, low, high, vif }, column) => {
      const { term, expression } = columns[column];
      return { term, expression, estimate, std_error: stdError, t, p, ci_low: low, ci_high: high, vif };
    }),
    r_squared: summary.rSquared,
    adj_r_squared: summary.adjustedRSquared,
    f: summary.f,
    f_p: summary.fP,
    durbin_watson: summary.durbinWatson,
    jarque_bera: summary.jarqueBera,
    jarque_bera_p: summary.jarqueBeraP,
    condition_number: summary.conditionNumber,
    hac: options.lags,
    bins: binning && { rows: sample.starts.length, block: `b${binning.block}`, by: binning.by },
    instruments: sample.runs.map(({ instrument }) => instrument),
    simulated,
    timeframe: study.timeframe,
    from,
    to,
    ...findingsOf(study),
  };
}
