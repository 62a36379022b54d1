import { definitionOf } from "../functions/catalogue.ts";
import type { Expression } from "./expression.ts";

/** The first and last bar that a value is made from, counted from its own: −3 is three bars ago. */
export interface Reach {
  readonly first: number;
  readonly last: number;
}

export function widestReach(expressions: readonly Expression[]): Reach {
  const reaches = expressions.filter(({ kind }) => kind !== "constant").map(reachOf);
  if (reaches.length === 0) return { first: 0, last: 0 };
  return { first: Math.min(...reaches.map(({ first }) => first)), last: Math.max(...reaches.map(({ last }) => last)) };
}

export function reachOf(expression: Expression): Reach {
  if (expression.kind !== "call") return { first: 0, last: 0 };
  const inner = widestReach(expression.args);
  const own = definitionOf(expression).reach(expression.bars);
  return { first: inner.first + own.first, last: inner.last + own.last };
}
