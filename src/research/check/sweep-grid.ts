import { UserError } from "../../core/user-error.ts";
import { inWords } from "../../core/wording.ts";
import { joinStrategyText, splitStrategyText } from "../../engine/strategies/strategy-spec.ts";

const MOST_POINTS = 2000;

const NUMBER = "([+-]?\\d+(?:\\.\\d+)?)";
const RANGE = new RegExp(`^${NUMBER}\\.\\.${NUMBER}(?::${NUMBER})?$`);

export const RANKS = ["return", "sharpe", "sortino", "calmar"] as const;
export type Rank = (typeof RANKS)[number];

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

/** `5..30:5` is 5, 10 and so on up to 30, and with no step it is 1. Anything else is one value. */
function valuesIn(word: string, flag: string): string[] {
  if (!word.includes("..")) return word === "" ? [] : [word];
  const [first, last, step] =
    RANGE.exec(word)
      ?.slice(1)
      .map((part = "1") => Number(part)) ?? [];
  if (!(step > 0 && last >= first)) {
    throw new UserError(`--sweep "${flag}": write a range from low to high, with a step above 0, like 5..30:5.`);
  }
  // Decimal steps add up to a little over or under their end.
  const length = Math.floor((last - first) / step + 1e-9) + 1;
  if (length > MOST_POINTS) throw tooMany(length);
  return Array.from({ length }, (_, nth) => String(Number((first + nth * step).toFixed(10))));
}

const tooMany = (size: number): UserError =>
  new UserError(`The sweep has ${inWords(size)} combinations, and the most is ${inWords(MOST_POINTS)}.`);

/** Each is `key=a,b,c`, where a value may be a range. */
export function parseAxes(texts: readonly string[]): SweepAxis[] {
  const axes = texts.map((text) => {
    const [, key, list = ""] = /^\s*(\w+)\s*=(.*)$/s.exec(text) ?? [];
    const values = [...new Set(list.split(",").flatMap((word) => valuesIn(word.trim(), text)))];
    if (values.length > 0 && !/=|(^|,)\s*[\d.]+:/.test(values.join())) return { key, values };
    throw new UserError(
      `--sweep "${text}": write one parameter and its values, like --sweep bbPeriod=10,20,30 or 10..50:5.`,
    );
  });
  const repeated = axes.find(({ key }, index) => axes.findIndex((axis) => axis.key === key) < index);
  if (repeated) throw new UserError(`--sweep ${repeated.key} is given twice. List all its values in one.`);
  return axes;
}

/** Every combination, with the last axis changing fastest. An axis overrides the same parameter in `strategy`. */
export function gridOf(strategy: string, axes: readonly SweepAxis[]): GridPoint[] {
  const size = axes.reduce((product, { values }) => product * values.length, 1);
  if (size > MOST_POINTS) throw tooMany(size);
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
