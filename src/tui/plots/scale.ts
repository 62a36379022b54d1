import { decimalsOf, formatFixed } from "../draw/numbers.ts";

/** Numbers with holes: null, NaN and the infinities are not drawn. */
export type Series = ArrayLike<number | null>;

export interface Range {
  readonly min: number;
  readonly max: number;
}

export interface Tick {
  readonly cell: number;
  readonly value: number;
}

export interface ScaleOptions {
  /** The fewest cells from one tick to the next. */
  readonly spacing?: number;
  /** Ticks are multiples of it, such as a price's last digit. */
  readonly unit?: number;
}

const ROUND_STEPS = [1, 2, 2.5, 5];
// A few cells cannot spare the room that rounder steps waste.
const CLOSE_STEPS = [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8];

export const isValue = (value: number | null | undefined): value is number => Number.isFinite(value);

/** Null where there is no value in any of them. */
export function rangeOf(...all: Series[]): Range | null {
  let [min, max] = [Infinity, -Infinity];
  for (const series of all) {
    for (let index = 0; index < series.length; index++) {
      const value = series[index];
      if (!isValue(value)) continue;
      if (value < min) min = value;
      if (value > max) max = value;
    }
  }
  return min <= max ? { min, max } : null;
}

/** The first of 1, 2, 5, 10, 20… times a power of ten that is at least `value`. */
export function roundStepAbove(value: number): number {
  const exponent = Math.floor(Math.log10(value));
  const steps = [1, 2, 5, 10].map((digit) => Number(`${digit}e${exponent}`));
  return steps.find((step) => step >= value * (1 - 1e-9)) ?? value;
}

/** A little above `value`, in steps: bars drawn against it keep their lengths while the longest one changes. */
export function steadyMaximum(value: number): number {
  return 2 ** (Math.ceil(2 * Math.log2(value)) / 2);
}

const isMultiple = (value: number, unit: number): boolean => Math.abs(value / unit - Math.round(value / unit)) < 1e-6;

/**
 * Values to cells, counted from the low end. A tick is a round number that lies exactly in the middle of its cell, so
 * a label is true of its row, and the scale stays as it is while the data moves within it.
 */
export class Scale {
  /** What one cell spans. */
  readonly step: number;
  /** From one tick to the next. */
  readonly tickStep: number;
  private readonly cellsPerTick: number;
  /** The value of cell 0, in steps. */
  private readonly first: number;

  constructor(
    range: Range,
    readonly cells: number,
    { spacing = cells > 12 ? 3 : cells > 3 ? 2 : 1, unit = 0 }: ScaleOptions = {},
  ) {
    // A flat series gets some room, and so does one whose only spread is the noise of arithmetic.
    const size = Math.max(Math.abs(range.min), Math.abs(range.max));
    const margin = range.max - range.min > Math.max(size * 1e-12, 1e-100) ? 0 : unit || Math.max(size, 1e-6) / 100;
    const [min, max] = size === 0 ? [-1, 1] : [range.min - margin, range.max + margin];
    const least = (max / 2 - min / 2) / (Math.max(1, cells - 1) / 2);
    const fits = (step: number): boolean => Math.round(max / step) - Math.round(min / step) < Math.max(1, cells);

    let [tickStep, cellsPerTick] = [Infinity, spacing];
    const lowest = Math.floor(Math.log10(Math.max(least, unit / (2 * spacing))));
    for (let exponent = lowest; exponent <= lowest + 3; exponent++) {
      for (const digit of cells < 4 * spacing + 1 ? CLOSE_STEPS : ROUND_STEPS) {
        const tick = Number(`${digit}e${exponent}`);
        if (unit > 0 && (tick < unit || !isMultiple(tick, unit))) continue;
        for (let count = spacing; count <= Math.max(spacing, Math.min(2 * spacing, cells >> 1)); count++) {
          const step = tick / count;
          const isFiner = step < (tickStep / cellsPerTick) * (1 - 1e-9);
          if (isFiner && step >= least * (1 - 1e-9) && fits(step)) [tickStep, cellsPerTick] = [tick, count];
        }
      }
    }
    this.tickStep = Number.isFinite(tickStep) ? tickStep : 4 * size * spacing;
    this.cellsPerTick = cellsPerTick;
    this.step = this.tickStep / cellsPerTick;
    const [low, high] = [Math.round(min / this.step), Math.round(max / this.step)];
    // What starts at zero stands on the floor; anything else is centred.
    this.first = low - (min === 0 ? 0 : Math.floor((cells - 1 - (high - low)) / 2));
  }

  /** In cells and parts of one: a cell's middle is a whole number. */
  place(value: number): number {
    return value / this.step - this.first;
  }

  cell(value: number): number {
    return Math.round(value / this.step) - this.first;
  }

  /** The cell counted from the top, as a surface counts its rows. */
  row(value: number): number {
    return this.cells - 1 - this.cell(value);
  }

  valueAt(cell: number): number {
    return (this.first + cell) * this.step;
  }

  ticks(): Tick[] {
    const ticks: Tick[] = [];
    for (let cell = 0; cell < this.cells; cell++) {
      const count = (this.first + cell) / this.cellsPerTick;
      if (Number.isInteger(count)) ticks.push({ cell, value: Number((count * this.tickStep).toPrecision(15)) });
    }
    return ticks;
  }

  /** A tick's value with every digit that it has, in thousands or millions where that loses none. */
  label(value: number): string {
    if (value === 0) return "0";
    if (this.tickStep < 1e-9 || Math.abs(value) >= 1e15) return value.toExponential();
    const [size, suffix] = LARGE_UNITS.find(([size]) => this.tickStep >= Math.max(size / 10, 1e4)) ?? [1, ""];
    return formatFixed(value / size, decimalsOf(this.tickStep / size)) + suffix;
  }
}

const LARGE_UNITS = [
  [1e12, "T"],
  [1e9, "B"],
  [1e6, "M"],
  [1e3, "k"],
] as const;
