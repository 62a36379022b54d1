import { barStart, DAY, HOUR, MINUTE, SECOND } from "../../../core/timeframe.ts";
import type { VolumeByPrice } from "../../../engine/flow/volume-profile.ts";
import type { BookSample } from "../../../history/book-samples.ts";
import type { Cursor } from "../../../history/cursor.ts";
import type { Footprint } from "../../../history/footprints.ts";
import { type Range, rangeOf, roundStepAbove } from "../../../render/plots/scale.ts";
import { groupFootprint, lowestRow, rowBelow, stepHolding } from "../price-rows.ts";

export interface HeatColumn {
  readonly start: number;
  /** As it stood at the column's end. Null where it is not known, or could not be trusted. */
  readonly book: BookSample | null;
  readonly trades: Footprint | null;
}

const ROUND_LENGTHS = [
  ...[1, 2, 5, 10, 15, 20, 30].flatMap((count) => [count * SECOND, count * MINUTE]),
  ...[1, 2, 4, 6, 12].map((count) => count * HOUR),
  DAY,
];
const COLUMNS_A_BAR = 12;
// The timeline keeps a few more past books than this.
const MOST_COLUMNS = 360;

/** The round length that divides a bar most nearly into twelve. */
export function columnLength(timeframe: number): number {
  const miss = (length: number): number => Math.abs(Math.log(timeframe / length / COLUMNS_A_BAR));
  return ROUND_LENGTHS.filter((length) => timeframe % length === 0).sort((a, b) => miss(a) - miss(b))[0] ?? SECOND;
}

/** The last `most` columns up to the cursor, oldest first; fewer where the recording starts. */
export function heatColumns(cursor: Cursor, length: number, most: number): HeatColumn[] {
  const last = barStart(cursor.time, length);
  const recorded = (last - barStart(cursor.timeline.startTime, length)) / length + 1;
  const count = Math.max(1, Math.min(most, MOST_COLUMNS, recorded));
  const starts = Array.from({ length: count }, (_, index) => last - (count - 1 - index) * length);
  // All the books come before any trades, so that a frame which runs out of budget has the heat at least.
  const books = starts.map((start) => cursor.bookAt(start + length - 1));
  return starts.map((start, index) => {
    const book = books[index];
    const isTrusted = book?.status === "ok" && book.mid !== null;
    return { start, book: isTrusted ? book : null, trades: cursor.footprint(start, start + length) };
  });
}

interface Bins {
  readonly step: number;
  readonly lowest: number;
  readonly sizes: Float32Array;
}

// A past book is the same object on every frame, and so is binned again only when the prices in sight change.
const binnedBooks = new WeakMap<BookSample, Bins>();

/** The size resting in each of `count` steps of price, from the step `lowest` up. */
function restingSizes(book: BookSample, step: number, lowest: number, count: number): Float32Array {
  const known = binnedBooks.get(book);
  if (known?.step === step && known.lowest === lowest && known.sizes.length === count) return known.sizes;
  const sizes = new Float32Array(count);
  for (const levels of [book.bids, book.asks]) {
    for (let at = 0; at < levels.length; at += 2) {
      const bin = rowBelow(levels[at], step) - lowest;
      if (bin >= 0 && bin < count) sizes[bin] += levels[at + 1];
      else if (bin < 0 === (levels === book.bids)) break;
    }
  }
  binnedBooks.set(book, { step, lowest, sizes });
  return sizes;
}

const STEPS = 64;
const USUAL_WARMTH = 0.22;

/** In steps of a fifth or so, which keeps the colours as they are while the book changes a little. */
const steady = (size: number): number => 2 ** (Math.floor(4 * Math.log2(size)) / 4);

/** Resting sizes to warmth, on a curve that keeps the usual size cool however small or large the walls are beside it. */
export class HeatScale {
  /** The size from which the warmth is 1. */
  readonly hottest: number;
  private readonly curve: Float32Array;

  constructor(usual: number, wall: number) {
    this.hottest = steady(Math.max(wall, 2.3 * usual));
    const exponent = Math.max(0.8, Math.log(USUAL_WARMTH) / Math.log(steady(usual) / this.hottest));
    this.curve = new Float32Array(STEPS + 1).map((_, step) => (step / STEPS) ** exponent);
  }

  /** From 0 to 1. */
  warmth(size: number): number {
    return this.curve[Math.min(STEPS, Math.round((STEPS * size) / this.hottest))];
  }
}

/** A heatmap's numbers. A row of the screen holds two steps of price, one in each half of its cells. */
export interface HeatField {
  readonly columns: readonly HeatColumn[];
  readonly step: number;
  readonly rows: number;
  /** The bottom row's price, in rows. */
  readonly lowestRow: number;
  /** For each column, the resting size in each step from the bottom up. */
  readonly sizes: readonly (Float32Array | null)[];
  /** For each column, what was traded in each row. */
  readonly traded: readonly (VolumeByPrice | null)[];
  readonly heat: HeatScale;
  /** The traded volume from which a cell gets a large dot. Null where nothing was traded. */
  readonly largeVolume: number | null;
}

const SAMPLED_COLUMNS = 12;
const ROOM_AROUND_THE_PRICE = 1.2;
// In a still market the price's own path is no guide to what is worth seeing, so this many levels a side are kept in sight.
const LEVELS_IN_SIGHT = 15;

/** Empty where there are no values. */
function quantiles(values: number[], ...shares: number[]): number[] {
  const sorted = new Float64Array(values).sort();
  return values.length > 0 ? shares.map((share) => sorted[Math.floor(share * (values.length - 1))]) : [];
}

function automaticStep(columns: readonly HeatColumn[], path: Range, rows: number, tick: number): number {
  const widths = columns.flatMap(({ book }) => {
    const at = book ? Math.min(2 * LEVELS_IN_SIGHT, book.bids.length, book.asks.length) - 2 : 0;
    return book ? book.asks[at] - book.bids[at] : [];
  });
  const span = Math.max(ROOM_AROUND_THE_PRICE * (path.max - path.min), ...quantiles(widths, 0.5));
  return stepHolding(span / (2 * rows), tick);
}

/** From a sample of the closed columns, so that the colours of the past do not flicker with the present. */
function heatScale(columns: readonly HeatColumn[], sizes: HeatField["sizes"], length: number): HeatScale {
  const stride = Math.ceil(columns.length / SAMPLED_COLUMNS);
  const sample: number[] = [];
  for (const [index, { start }] of columns.entries()) {
    const isSampled = index < columns.length - 1 ? Math.round(start / length) % stride === 0 : sample.length === 0;
    if (isSampled) for (const size of sizes[index] ?? []) if (size > 0) sample.push(size);
  }
  // The median would be one of the crumbs far from the price.
  const [usual = 1, wall = 1] = quantiles(sample, 0.75, 0.994);
  return new HeatScale(usual, wall);
}

/** Null where no column has a book. */
export function heatField(
  columns: readonly HeatColumn[],
  length: number,
  rows: number,
  { tick, grouping }: { tick: number; grouping: number | null },
): HeatField | null {
  const mids = columns.map(({ book }) => book?.mid ?? null);
  const path = rangeOf(mids);
  if (path === null) return null;
  const step = grouping === null ? automaticStep(columns, path, rows, tick) : Math.max(tick, grouping);
  const rowOf = (price: number): number => rowBelow(price, 2 * step);
  const lowest = lowestRow(rowOf(path.min), rowOf(path.max), rowOf(mids.findLast((mid) => mid !== null) ?? 0), rows);
  const sizes = columns.map(({ book }) => book && restingSizes(book, step, 2 * lowest, 2 * rows));
  const traded = columns.map(({ trades }) => trades && groupFootprint(trades, 2 * step));

  const volumes: number[] = [];
  for (const column of traded) for (const { total } of column?.values() ?? []) if (total > 0) volumes.push(total);
  const large = quantiles(volumes, 0.92).at(0);
  return {
    columns,
    step,
    rows,
    lowestRow: lowest,
    sizes,
    traded,
    heat: heatScale(columns, sizes, length),
    largeVolume: large === undefined ? null : roundStepAbove(large),
  };
}
