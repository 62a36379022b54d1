import { UserError } from "../../../core/user-error.ts";
import type { BarColumns } from "../data/bar-columns.ts";
import { meanOf, squaresAbout } from "../statistics.ts";
import { type Definitions, type FunctionDefinition, type Panel, rankAmong, sameBar } from "./definition.ts";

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

export const ACROSS_INSTRUMENTS: Definitions = {
  csrank: across("csrank", (values) => (value) => rankAmong(values, 0, values.length, value)),
  cszscore: across("cszscore", (values) => {
    const mean = meanOf(values);
    const deviation = Math.sqrt(squaresAbout(values, mean) / (values.length - 1));
    return (value) => (value - mean) / deviation;
  }),
};
