import { UserError } from "../../core/user-error.ts";
import { inWords } from "../../core/wording.ts";
import { joinStrategyText, splitStrategyText } from "../../engine/strategies/strategy-spec.ts";

const MOST_POINTS = 2000;

export interface SweepAxis {
  readonly key: string;
  readonly values: readonly string[];
}

export interface GridPoint {
  /** One for each axis. */
  readonly values: readonly string[];
  /** The strategy with them, as `-s` takes it. */
  readonly text: string;
}

/** Each is `key=a,b,c`. */
export function parseAxes(texts: readonly string[]): SweepAxis[] {
  const axes = texts.map((text) => {
    const [, key, list = ""] = /^\s*(\w+)\s*=(.*)$/s.exec(text) ?? [];
    const values = [...new Set(list.split(",").map((value) => value.trim()))].filter(Boolean);
    if (values.length > 0 && !/[=:]/.test(list)) return { key, values };
    throw new UserError(`--sweep "${text}": write one parameter and its values, like --sweep bbPeriod=10,20,30.`);
  });
  const repeated = axes.find(({ key }, index) => axes.findIndex((axis) => axis.key === key) < index);
  if (repeated) throw new UserError(`--sweep ${repeated.key} is given twice. List all its values in one.`);
  return axes;
}

/** Every combination, with the last axis changing fastest. An axis overrides the same parameter in `strategy`. */
export function gridOf(strategy: string, axes: readonly SweepAxis[]): GridPoint[] {
  const size = axes.reduce((product, { values }) => product * values.length, 1);
  if (size > MOST_POINTS) {
    throw new UserError(`The sweep has ${inWords(size)} combinations, and the most is ${inWords(MOST_POINTS)}.`);
  }
  const { head, settings } = splitStrategyText(strategy);
  const combinations = axes.reduce<string[][]>(
    (rows, { values }) => rows.flatMap((row) => values.map((value) => [...row, value])),
    [[]],
  );
  return combinations.map((values) => {
    const swept = Object.fromEntries(axes.map(({ key }, index) => [key, values[index]]));
    return { values, text: joinStrategyText(head, { ...settings, ...swept }) };
  });
}
