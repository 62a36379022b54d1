import type { Call } from "../formula/expression.ts";
import { ACROSS_INSTRUMENTS } from "./across-instruments.ts";
import { ARITHMETIC } from "./arithmetic.ts";
import type { Definitions, FunctionDefinition } from "./definition.ts";
import { OF_PRICE } from "./of-price.ts";
import { SHIFTS } from "./shifts.ts";
import { WINDOWS } from "./windows.ts";

export const FUNCTION_GROUPS: Readonly<Record<string, Definitions>> = {
  "Of the price": OF_PRICE,
  Shifts: SHIFTS,
  Windows: WINDOWS,
  "Across instruments": ACROSS_INSTRUMENTS,
  Arithmetic: ARITHMETIC,
};

export const FUNCTIONS: ReadonlyMap<string, FunctionDefinition> = new Map(
  Object.values(FUNCTION_GROUPS).flatMap((group) => Object.entries(group)),
);

export function definitionOf({ name }: Pick<Call, "name">): FunctionDefinition {
  const definition = FUNCTIONS.get(name);
  if (!definition) throw new Error(`The parser let an unknown function through: ${name}`);
  return definition;
}

/** How it is called: `cor_n(x, y)`. */
export function usageOf(name: string, bars: number | "n" = "n"): string {
  const { fewestBars, parameters } = definitionOf({ name });
  return `${name}${fewestBars > 0 ? `_${bars}` : ""}(${parameters.join(", ")})`;
}
