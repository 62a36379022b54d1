import { UserError } from "../../../core/user-error.ts";

/** Where something stands in the formula's text. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Constant extends Span {
  readonly kind: "constant";
  readonly value: number;
}

export interface Field extends Span {
  readonly kind: "field";
  readonly name: string;
}

export interface Call extends Span {
  readonly kind: "call";
  readonly name: string;
  /** The 20 of `mean_20`, or 0 for a function that takes no number of bars. */
  readonly bars: number;
  readonly args: readonly Expression[];
}

export type Expression = Constant | Field | Call;

/** The blocks that are multiplied, by number. */
export type Term = readonly number[];

export interface Formula {
  readonly text: string;
  /** In order of first appearance, so the first is the response. */
  readonly blocks: readonly Expression[];
  readonly terms: readonly Term[];
}

/** The canonical text of an expression, however it was typed. */
export function printExpression(expression: Expression): string {
  if (expression.kind === "constant") return String(expression.value);
  const { name } = expression;
  if (expression.kind === "field") return /^(?!const_)[\p{L}_][\p{L}\d_]*$/u.test(name) ? name : `\`${name}\``;
  const suffix = expression.bars > 0 ? `_${expression.bars}` : "";
  return `${name}${suffix}(${expression.args.map(printExpression).join(", ")})`;
}

export const termName = (term: Term): string => term.map((block) => `b${block}`).join(":");

export function printTerm({ blocks }: Formula, term: Term): string {
  return term.map((block) => printExpression(blocks[block])).join(":");
}

/** An expression and all that is inside it. */
export function partsOf(expression: Expression): Expression[] {
  return expression.kind === "call" ? [expression, ...expression.args.flatMap(partsOf)] : [expression];
}

/** How a column's heading is written in a formula: "Funding Rate" is `funding_rate`. */
export function fieldName(heading: string): string {
  return heading.trim().toLowerCase().replace(/\s+/g, "_");
}

// A line that wraps would leave the caret under the wrong text, so a long formula is cut around the mistake.
const WIDTH = 72;

/** A mistake in a formula, with a caret under it. */
export class FormulaError extends UserError {
  constructor(message: string, formula: string, { start, end }: Span) {
    const from = Math.max(0, Math.min(start - WIDTH / 2, formula.length - WIDTH));
    const before = from > 0 ? "…" : "";
    const after = from + WIDTH < formula.length ? "…" : "";
    const shown = formula.slice(from, from + WIDTH).replace(/[\s\p{C}]/gu, " ");
    const carets = "^".repeat(Math.max(1, Math.min(end, from + WIDTH) - start));
    super(`${message}\n\n  ${before}${shown}${after}\n  ${" ".repeat(before.length + start - from)}${carets}`);
  }
}
