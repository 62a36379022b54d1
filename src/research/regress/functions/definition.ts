import type { BarColumns } from "../data/bar-columns.ts";

/** A value for each bar of one instrument. A missing one is NaN. */
export type Series = Float64Array;

/** A series for each instrument. */
export type Panel = readonly Series[];

/** The first and last bar that a value is made from, counted from its own: −3 is three bars ago. */
export interface Reach {
  readonly first: number;
  readonly last: number;
}

export interface FunctionDefinition {
  readonly parameters: readonly string[];
  /** The least n that it takes in `name_n`, or 0 if it takes none. */
  readonly fewestBars: number;
  reach(bars: number): Reach;
  compute(args: readonly Panel[], bars: number, tables: readonly BarColumns[]): Panel;
}

export type Definitions = Readonly<Record<string, FunctionDefinition>>;

export const sameBar = (): Reach => ({ first: 0, last: 0 });

/** For a function that looks at one instrument at a time. */
export function eachInstrument(
  compute: (args: readonly Series[], bars: number, table: BarColumns) => Series,
): FunctionDefinition["compute"] {
  const argsOf = (panels: readonly Panel[], index: number): Series[] => panels.map((panel) => panel[index]);
  return (panels, bars, tables) => tables.map((table, index) => compute(argsOf(panels, index), bars, table));
}

export function seriesOf(length: number, valueAt: (index: number) => number): Series {
  const series = new Float64Array(length);
  for (let index = 0; index < length; index++) series[index] = valueAt(index);
  return series;
}

/** From 1 to the number of values. Ties share the mean of their ranks. */
export function rankAmong(values: ArrayLike<number>, from: number, to: number, value: number): number {
  let rank = 0.5;
  for (let index = from; index < to; index++) rank += values[index] < value ? 1 : values[index] === value ? 0.5 : 0;
  return rank;
}
