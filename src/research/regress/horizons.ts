// `--horizons`: the same terms against a response that looks further and further ahead.
import { messageOf, UserError } from "../../core/user-error.ts";
import type { BarColumns } from "./data/bar-columns.ts";
import { type Expression, type Formula, FormulaError, partsOf } from "./formula/expression.ts";
import { definitionOf } from "./functions/catalogue.ts";
import { type RegressReport, reportOf, responseWindow } from "./report.ts";
import { runStudy, type StudyOptions } from "./study.ts";

export interface HorizonReport extends RegressReport {
  /** In bars. */
  readonly horizon: number;
}

/** The response's `forward_n`, and each function of n bars inside it, over `horizon` bars instead. */
export function atHorizon(formula: Formula, horizon: number): Formula {
  const [response, ...others] = formula.blocks;
  if (!partsOf(response).some((part) => part.kind === "call" && part.name === "forward")) {
    const message = "--horizons needs a response that looks ahead, like forward_1(logret_1()).";
    throw new FormulaError(message, formula.text, response);
  }
  function stretched(part: Expression, ahead: number | null): Expression {
    if (part.kind !== "call") return part;
    const written = ahead ?? (part.name === "forward" ? part.bars : null);
    const bars = part.bars === written ? horizon : part.bars;
    const { fewestBars } = definitionOf(part);
    if (bars < fewestBars) {
      throw new FormulaError(
        `${part.name} needs ${fewestBars} bars or more, so no horizon can be ${bars}.`,
        formula.text,
        part,
      );
    }
    return { ...part, bars, args: part.args.map((arg) => stretched(arg, written)) };
  }
  return { ...formula, blocks: [stretched(response, null), ...others] };
}

/** Longer horizons overlap more and would look ever more certain, so each gets Newey-West errors unless lags are given. */
export function reportHorizons(
  formula: Formula,
  horizons: readonly number[],
  tables: readonly BarColumns[],
  options: StudyOptions,
  simulated: boolean,
): HorizonReport[] {
  const isOneBar = options.to - options.from <= tables[0].timeframe;
  return horizons.map((horizon) => {
    const stretched = atHorizon(formula, horizon);
    const window = responseWindow(stretched);
    const lags = options.lags ?? (window > 1 && options.binning === null && !isOneBar ? window : null);
    try {
      return { horizon, ...reportOf(runStudy(stretched, tables, { ...options, lags }), simulated) };
    } catch (error) {
      throw error instanceof UserError && !(error instanceof FormulaError)
        ? new UserError(`Horizon ${horizon}: ${messageOf(error)}`)
        : error;
    }
  });
}
