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

/** The one spelling that all spellings of an expression share. */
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
