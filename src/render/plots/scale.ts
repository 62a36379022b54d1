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
  /** A round value that is to be a tick, in place of zero. */
  readonly origin?: number;
  /** Two levels, lower first, that are to be ticks where the cells allow: an RSI's 30 and 70. */
  readonly through?: readonly number[];
  /** For a plot too low to spare room for round ticks: the range fills it. `signed` has zero between two cells. */
  readonly fit?: "tight" | "signed";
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

interface Ruling {
  /** A value that has a tick. */
  readonly origin: number;
  /** From one tick to the next. */
  readonly tickStep: number;
  readonly cellsPerTick: number;
}

function holds({ min, max }: Range, cells: number, { origin, tickStep, cellsPerTick }: Ruling): boolean {
  const step = tickStep / cellsPerTick;
  return Math.round((max - origin) / step) - Math.round((min - origin) / step) < Math.max(1, cells);
}

/** The round ticks that leave the least room unused. */
function roundRuling(range: Range, cells: number, options: ScaleOptions): Ruling {
  const { spacing = cells > 12 ? 3 : cells > 3 ? 2 : 1, unit = 0, origin = 0 } = options;
  const least = (range.max / 2 - range.min / 2) / (Math.max(1, cells) / 2);
  const widest = Math.max(spacing, Math.min(2 * spacing, cells >> 1));
  let best: Ruling | null = null;
  const lowest = Math.floor(Math.log10(Math.max(least, unit / (2 * spacing))));
  for (let exponent = lowest; exponent <= lowest + 3; exponent++) {
    for (const digit of cells <= 4 * spacing ? CLOSE_STEPS : ROUND_STEPS) {
      const tickStep = exponent < 0 ? digit / 10 ** -exponent : digit * 10 ** exponent;
      if (unit > 0 && (tickStep < unit || !isMultiple(tickStep, unit))) continue;
      for (let cellsPerTick = spacing; cellsPerTick <= widest; cellsPerTick++) {
        const step = tickStep / cellsPerTick;
        const isFiner = best === null || step < (best.tickStep / best.cellsPerTick) * (1 - 1e-9);
        if (!isFiner || step < least * (1 - 1e-9)) continue;
        const ruling = { origin, tickStep, cellsPerTick };
        if (holds(range, cells, ruling)) best = ruling;
      }
    }
  }
  return best ?? { origin: range.min, tickStep: range.max - range.min, cellsPerTick: spacing };
}

function rulingThrough([origin, next]: readonly number[], range: Range, cells: number): Ruling | null {
  for (let cellsPerTick = cells - 1; cellsPerTick >= 2 && next > origin; cellsPerTick--) {
    const ruling = { origin, tickStep: next - origin, cellsPerTick };
    if (holds(range, cells, ruling)) return ruling;
  }
  return null;
}

/** For a flat series, or one whose only spread is the noise of arithmetic: a tick at its value. */
function flatRuling({ min, max }: Range, unit = 0): Ruling | null {
  const size = Math.max(Math.abs(min), Math.abs(max));
  if (max - min > Math.max(size * 1e-12, 1e-100)) return null;
  const tickStep = unit || (size > 1e-90 ? roundStepAbove(size / 100) : 1);
  return { origin: Number(min.toPrecision(unit ? 12 : 6)), tickStep, cellsPerTick: 2 };
}

// A fitted scale's ends move by about this share of its range, so that it stays still while the newest value ticks.
const FIT_STEP = 1 / 32;

/** Its origin is the middle of cell 0. */
function fittedRuling({ min, max }: Range, cells: number, isSigned: boolean): Ruling | null {
  const [least, most] = isSigned ? [Math.min(0, min), Math.max(0, max)] : [min, max];
  if (flatRuling({ min: least, max: most }))
    return isSigned ? { origin: 0.5 - (cells >> 1), tickStep: 1, cellsPerTick: 1 } : null;
  const unit = roundStepAbove((most - least) * FIT_STEP) / 2;
  const [low, high] = [Math.floor(least / unit) * unit, Math.ceil(most / unit) * unit];
  const ruling = (floor: number, step: number): Ruling => ({
    origin: floor + step / 2,
    tickStep: step,
    cellsPerTick: 1,
  });
  if (!isSigned || cells < 2) return ruling(low, ((high - low) / cells) * (1 + 1e-9));
  const share = Math.round((cells * -low) / (high - low));
  const below = low === 0 || high === 0 ? share : Math.max(1, Math.min(cells - 1, share));
  const step = Math.max(below > 0 ? -low / below : 0, below < cells ? high / (cells - below) : 0);
  return ruling(-below * step, step);
}

/**
 * Values to cells, counted from the low end. A tick is a round number that lies exactly in the middle of its cell, so
 * a label is true of its row, and the scale stays as it is while the data moves within it.
 */
export class Scale {
  /** What one cell spans. */
  readonly step: number;
  private readonly ruling: Ruling;
  /** Cell 0, in steps from the ruling's origin. */
  private readonly first: number;

  constructor(
    range: Range,
    readonly cells: number,
    options: ScaleOptions = {},
  ) {
    const fitted = options.fit ? fittedRuling(range, cells, options.fit === "signed") : null;
    this.ruling =
      fitted ??
      flatRuling(range, options.unit) ??
      rulingThrough(options.through ?? [], range, cells) ??
      roundRuling(range, cells, options);
    this.step = this.ruling.tickStep / this.ruling.cellsPerTick;
    const [low, high] = [range.min, range.max].map((value) => Math.round((value - this.ruling.origin) / this.step));
    // What starts at zero stands on the floor; anything else is centred.
    this.first = fitted ? 0 : low - (range.min === 0 ? 0 : Math.floor((cells - 1 - (high - low)) / 2));
  }

  /** In cells and parts of one: a cell's middle is a whole number. */
  place(value: number): number {
    return (value - this.ruling.origin) / this.step - this.first;
  }

  cell(value: number): number {
    return Math.round((value - this.ruling.origin) / this.step) - this.first;
  }

  /** The cell counted from the top, as a surface counts its rows. */
  row(value: number): number {
    return this.cells - 1 - this.cell(value);
  }

  valueAt(cell: number): number {
    return this.ruling.origin + (this.first + cell) * this.step;
  }

  ticks(): Tick[] {
    const ticks: Tick[] = [];
    for (let cell = 0; cell < this.cells; cell++) {
      if ((this.first + cell) % this.ruling.cellsPerTick !== 0) continue;
      ticks.push({ cell, value: Number(this.valueAt(cell).toPrecision(15)) });
    }
    return ticks;
  }

  /** A tick's value with every digit that it has, in thousands or millions where that loses none. */
  label(value: number): string {
    const { origin, tickStep } = this.ruling;
    if (value === 0) return "0";
    if (tickStep < 1e-9 || Math.abs(value) >= 1e15) return value.toExponential();
    const [size, suffix] = LARGE_UNITS.find(([size]) => tickStep >= Math.max(size / 10, 1e4)) ?? [1, ""];
    return formatFixed(value / size, Math.max(decimalsOf(tickStep / size), decimalsOf(origin / size))) + suffix;
  }
}

const LARGE_UNITS = [
  [1e12, "T"],
  [1e9, "B"],
  [1e6, "M"],
  [1e3, "k"],
] as const;
