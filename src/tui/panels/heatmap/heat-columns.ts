import { barStart, DAY, HOUR, MINUTE, SECOND } from "../../../core/timeframe.ts";
import type { BookSample } from "../../../history/book-samples.ts";
import type { Cursor } from "../../../history/cursor.ts";
import type { Footprint } from "../../../history/footprints.ts";
import { rowBelow } from "../price-rows.ts";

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
export function restingSizes(book: BookSample, step: number, lowest: number, count: number): Float32Array {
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
