import { UserError } from "../../../core/user-error.ts";
import type { BarColumns } from "../data/bar-columns.ts";
import type { Call } from "../formula/expression.ts";
import { meanOf, squaresAbout } from "../statistics.ts";
import {
  type Definitions,
  eachInstrument,
  type FunctionDefinition,
  type Panel,
  rankAmong,
  sameBar,
  seriesOf,
} from "./definition.ts";
import { OF_PRICE, SHIFTS, WINDOWS } from "./time-series.ts";

function unary(apply: (x: number) => number): FunctionDefinition {
  const compute = eachInstrument(([x]) => seriesOf(x.length, (at) => apply(x[at])));
  return { parameters: ["x"], fewestBars: 0, reach: sameBar, compute };
}

/** A comparison with a missing value is missing, not false. */
function binary(apply: (a: number, b: number) => number | boolean): FunctionDefinition {
  const compute = eachInstrument(([a, b]) =>
    seriesOf(a.length, (at) => (Number.isNaN(a[at]) || Number.isNaN(b[at]) ? Number.NaN : Number(apply(a[at], b[at])))),
  );
  return { parameters: ["a", "b"], fewestBars: 0, reach: sameBar, compute };
}

const ARITHMETIC: Definitions = {
  plus: binary((a, b) => a + b),
  minus: binary((a, b) => a - b),
  mult: binary((a, b) => a * b),
  div: binary((a, b) => a / b),
  neg: unary((x) => -x),
  abs: unary(Math.abs),
  sign: unary(Math.sign),
  log: unary(Math.log),
  sqrt: unary(Math.sqrt),
  max: binary(Math.max),
  min: binary(Math.min),
  gt: binary((a, b) => a > b),
  lt: binary((a, b) => a < b),
  and: binary((a, b) => a !== 0 && b !== 0),
  or: binary((a, b) => a !== 0 || b !== 0),
  ite: {
    parameters: ["if", "then", "else"],
    fewestBars: 0,
    reach: sameBar,
    compute: eachInstrument(([test, yes, no]) =>
      seriesOf(test.length, (at) => (Number.isNaN(test[at]) ? Number.NaN : test[at] !== 0 ? yes[at] : no[at])),
    ),
  },
};

/** Given the values that the instruments have at one time, how to score one of them. */
type Scorer = (values: readonly number[]) => (value: number) => number;

function scoreEachTime(panel: Panel, tables: readonly BarColumns[], scorer: Scorer): Panel {
  const scores = panel.map(({ length }) => new Float64Array(length).fill(Number.NaN));
  const next = tables.map(() => 0);
  for (;;) {
    const starts = tables.map(({ starts }, index) => starts[next[index]] ?? Infinity);
    const time = Math.min(...starts);
    if (time === Infinity) return scores;
    const atTime = [...starts.keys()].filter((index) => starts[index] === time);
    const present = atTime.filter((index) => Number.isFinite(panel[index][next[index]]));
    const score = scorer(present.map((index) => panel[index][next[index]]));
    for (const index of present) scores[index][next[index]] = score(panel[index][next[index]]);
    for (const index of atTime) next[index]++;
  }
}

function across(name: string, scorer: Scorer): FunctionDefinition {
  return {
    parameters: ["x"],
    fewestBars: 0,
    reach: sameBar,
    compute([panel], _, tables) {
      if (tables.length > 1) return scoreEachTime(panel, tables, scorer);
      throw new UserError(
        `${name} compares instruments, and there is only ${tables[0].instrument}. Give more sources.`,
      );
    },
  };
}

const ACROSS_INSTRUMENTS: Definitions = {
  csrank: across("csrank", (values) => (value) => rankAmong(values, 0, values.length, value)),
  cszscore: across("cszscore", (values) => {
    const mean = meanOf(values);
    const deviation = Math.sqrt(squaresAbout(values, mean) / (values.length - 1));
    return (value) => (value - mean) / deviation;
  }),
};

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
