import { counted } from "../../core/wording.ts";
import { type Expression, type Formula, partsOf, printExpression } from "./formula/expression.ts";
import { definitionOf } from "./functions/catalogue.ts";
import type { Reach } from "./functions/definition.ts";
import { rangeOf } from "./statistics.ts";
import { isOverTime, type Study } from "./study.ts";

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
export interface RegressReport {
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
  /** What makes the figures untrustworthy as they stand. */
  readonly warnings: readonly string[];
  /** What to bear in mind. */
  readonly notes: readonly string[];
  readonly conclusion: string;
}

const SIGNIFICANT = 0.05;
const INFLATED = 10;
const PERSISTENT = 1.5;

function widestReach(expressions: readonly Expression[]): Reach {
  const reaches = expressions.filter(({ kind }) => kind !== "constant").map(reachOf);
  if (reaches.length === 0) return { first: 0, last: 0 };
  return { first: Math.min(...reaches.map(({ first }) => first)), last: Math.max(...reaches.map(({ last }) => last)) };
}

function reachOf(expression: Expression): Reach {
  if (expression.kind !== "call") return { first: 0, last: 0 };
  const inner = widestReach(expression.args);
  const own = definitionOf(expression).reach(expression.bars);
  return { first: inner.first + own.first, last: inner.last + own.last };
}

/** The bars that one row's response spans. */
export function responseWindow({ blocks }: Formula): number {
  const { first, last } = reachOf(blocks[0]);
  return last - first;
}

const listOf = (items: readonly string[]): string => new Intl.ListFormat("en-GB").format(items);
/** The blocks on the right side, which can include the response as a factor. */
const usedBlocks = ({ formula }: Study): number[] => [...new Set(formula.terms.flat())];
const termsReach = (study: Study): number =>
  widestReach(usedBlocks(study).map((block) => study.formula.blocks[block])).last;

const isExact = ({ summary }: Study): boolean => summary.rSquared > 1 - 1e-12;

function lookAhead(study: Study): string | null {
  const peeking = usedBlocks(study).filter((block) =>
    partsOf(study.formula.blocks[block]).some((part) => part.kind === "call" && part.name === "forward"),
  );
  if (peeking.length === 0) return null;
  const names = listOf(peeking.map((block) => `b${block}`));
  return `Look-ahead: forward_n in ${names} reads later bars, which nobody could have traded on.`;
}

function sharedBars(study: Study): string | null {
  const { first, last } = reachOf(study.formula.blocks[0]);
  const known = termsReach(study);
  if (first >= known || last <= known) return null;
  return `The response also covers ${counted(known - first, "bar")} that the terms have already seen, so part of the fit may be no forecast.`;
}

function overlap(study: Study): string | null {
  const { options, summary, response } = study;
  if (!isOverTime(study)) {
    return options.lags === null ? null : "These rows are not in time order, so --hac has no meaning for them.";
  }
  const window = responseWindow(study.formula);
  if (window > 1 && (options.lags ?? 0) < window - 1) {
    const advice = `${options.lags === null ? "Add" : "Use"} --hac ${window}`;
    return `The response's windows overlap from row to row, so these errors are likely too small. ${advice}.`;
  }
  if (options.lags !== null || isExact(study) || !(summary.durbinWatson < PERSISTENT)) return null;
  // Newey and West's rule of thumb.
  const lags = Math.ceil(4 * (response.length / 100) ** (2 / 9));
  return `Each residual resembles the last, so these errors are likely too small. Add --hac ${lags}, or fit changes instead of levels.`;
}

function binnedByResponse({ options }: Study): string | null {
  if (options.binning?.block !== 0) return null;
  return "Bins of the response are chosen with hindsight, which inflates the slopes. To test a term, add --bin-block b1.";
}

function collinearity({ columns, summary }: Study): string | null {
  const inflated = columns.filter((_, column) => (summary.coefficients[column].vif ?? 0) > INFLATED);
  if (inflated.length === 0) return null;
  const names = listOf(inflated.map(({ term }) => term));
  return `Other terms nearly repeat ${names} (VIF over ${INFLATED}), so the fit cannot tell their effects apart.`;
}

function pooling(study: Study): string | null {
  if (study.sample.runs.length < 2 || !isOverTime(study)) return null;
  return "Pooled instruments count as independent. If they move together, the evidence is weaker than it looks.";
}

function gaps({ sample }: Study): string | null {
  if (sample.afterGaps < sample.starts.length / 100) return null;
  return `${counted(sample.afterGaps, "row")} came after an interval with no trade. Windows and shifts count bars, so they reach across those.`;
}

function conclude(study: Study): string {
  const { formula, options, columns, summary, response } = study;
  const rows = `these ${counted(response.length, options.binning ? "bin" : "row")}`;
  if (isExact(study)) return `The terms give the response exactly in ${rows}: an identity, not a finding.`;

  const slopes = columns
    .map((column, index) => ({ ...column, ...summary.coefficients[index] }))
    .filter(({ vif }) => vif !== null);
  const strong = slopes.filter(({ p }) => p < SIGNIFICANT);
  const target = printExpression(formula.blocks[0]);
  if (!(summary.fP < SIGNIFICANT)) {
    const names = listOf(strong.map(({ expression }) => expression ?? ""));
    const alone = strong.length > 0 ? ` (${names} may pass alone, but not the terms together)` : "";
    return `In ${rows}, the link to ${target} is no more than chance would give${alone}; that does not show that there is none.`;
  }

  const links = strong.map(({ expression, estimate }) => `${estimate > 0 ? "rises" : "falls"} with ${expression}`);
  const link = links.length > 0 ? listOf(links) : "follows the terms together, though no single one stands out";
  const percent = `${Number((100 * summary.rSquared).toPrecision(summary.rSquared > 0.99 ? 4 : 2))}%`;
  const share = `${percent} of ${options.binning ? "the variation between bins (not between bars)" : "its variation"}`;
  const isForecast = reachOf(formula.blocks[0]).last > termsReach(study);
  const limit = isForecast
    ? "that is a pattern in this sample, before fees, and no proof that it will last or pay"
    : "the terms are known no earlier than the response, so this predicts nothing";
  return `In ${rows}, ${target} ${link}, and the fit explains ${share}; ${limit}.`;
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
    warnings: [lookAhead, sharedBars, binnedByResponse, overlap].flatMap((check) => check(study) ?? []),
    notes: [collinearity, pooling, gaps].flatMap((check) => check(study) ?? []),
    conclusion: conclude(study),
  };
}
