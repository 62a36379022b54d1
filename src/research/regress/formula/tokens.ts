import type { Span } from "./expression.ts";

export interface Token extends Span {
  /** A `column` is a name in backticks, and a `symbol` is any other single character. */
  readonly kind: "number" | "name" | "column" | "symbol" | "end";
  readonly text: string;
}

const KINDS = ["number", "name", "column", "symbol"] as const;

const TOKEN =
  /(?:const_)?(?<number>-?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)|(?<name>[\p{L}_][\p{L}\d_]*)|`(?<column>[^`]+)`|(?<symbol>\S)/giu;

export function tokensOf(formula: string): Token[] {
  const tokens = [...formula.matchAll(TOKEN)].map(({ 0: whole, index: start, groups = {} }): Token => {
    const kind = KINDS.find((candidate) => groups[candidate] !== undefined) ?? "symbol";
    return { kind, text: groups[kind], start, end: start + whole.length };
  });
  return [...tokens, { kind: "end", text: "", start: formula.length, end: formula.length }];
}
