import type { TradeEvent } from "../../../core/events.ts";
import { barStart, DAY, HOUR, MINUTE, SECOND } from "../../../core/timeframe.ts";
import { TradedVolume } from "../../../engine/flow/traded-volume.ts";
import type { VolumeByPrice } from "../../../engine/flow/volume-profile.ts";
import type { BookSample } from "../../../history/book-samples.ts";
import { briefTrades } from "../../../history/brief-trades.ts";
import type { Cursor } from "../../../history/cursor.ts";
import type { Footprint } from "../../../history/footprints.ts";
import { type Range, rangeOf, roundStepAbove } from "../../../render/plots/scale.ts";
import type { Scene } from "../../views/scene.ts";
import { contentsOf } from "../contents.ts";
import type { Member } from "../members.ts";
import { addLevels, groupFootprint, lowestRow, rowBelow, stepHolding } from "../price-rows.ts";
import { HeatScale, quantiles } from "./heat-scale.ts";

export interface HeatColumn {
  readonly start: number;
  /** As it stood at the column's end. Null where it is not known, or could not be trusted. */
  readonly book: BookSample | null;
  /** Its book has not been worked out yet. */
  readonly isPending: boolean;
  readonly trades: Footprint | null;
  /** The mid, or without a book the last trade's. */
  readonly price: number | null;
}

export const COLUMN_LENGTHS = [
  ...[100, 200, 500],
  ...[1, 2, 5, 10, 15, 20, 30].flatMap((count) => [count * SECOND, count * MINUTE]),
  ...[1, 2, 4, 6, 12].map((count) => count * HOUR),
  DAY,
].sort((a, b) => a - b);
const COLUMNS_A_BAR = 12;
// The timeline keeps a few more past books than this.
const MOST_COLUMNS = 360;

/** The one chosen, or else the round length that divides a bar most nearly into twelve. Bars give trades by the second. */
export function columnLength(scene: Scene): number {
  const { timeframe, look } = scene;
  const shortest = contentsOf(scene).hasBook ? 0 : SECOND;
  const miss = (length: number): number => Math.abs(Math.log(timeframe / length / COLUMNS_A_BAR));
  const dividing = COLUMN_LENGTHS.filter(
    (length) => timeframe % length === 0 && length >= Math.min(SECOND, timeframe / 5),
  );
  return Math.max(shortest, look.column_length ?? dividing.sort((a, b) => miss(a) - miss(b))[0] ?? SECOND);
}

const briefVolumes = new WeakMap<readonly TradeEvent[], TradedVolume>();

/** Footprints are of whole seconds, so a shorter column takes its trades from the log. */
function tradesOf(cursor: Cursor, start: number, length: number): Footprint | null {
  if (length >= SECOND) return cursor.footprint(start, start + length);
  const trades = briefTrades(cursor, start, start + length);
  let volume = briefVolumes.get(trades);
  if (volume === undefined && trades.length > 0) {
    volume = new TradedVolume();
    for (const trade of trades) volume.addTrade(trade, 0);
    briefVolumes.set(trades, volume);
  }
  return volume ?? null;
}

/** The last `most` columns up to the cursor, oldest first; fewer where the recording starts. */
export function heatColumns(scene: Scene, length: number, most: number): HeatColumn[] {
  const { cursor } = scene;
  const last = barStart(cursor.time, length);
  const recorded = (last - barStart(cursor.timeline.startTime, length)) / length + 1;
  const count = Math.max(1, Math.min(most, MOST_COLUMNS, recorded));
  const starts = Array.from({ length: count }, (_, index) => last - (count - 1 - index) * length);
  const { hasBook, hasTrades } = contentsOf(scene);
  const { budget } = cursor.timeline;
  // All the books come before any trades, so that a frame which runs out of budget has the heat at least.
  const books = starts.map((start) => {
    const { refusals } = budget;
    const book = hasBook ? cursor.bookAt(start + length - 1) : null;
    return {
      book: book?.status === "ok" && book.bids.length > 0 && book.asks.length > 0 ? book : null,
      isPending: budget.refusals > refusals,
    };
  });
  const trades = hasTrades ? starts.map((start) => tradesOf(cursor, start, length)) : [];
  // A merged book may be crossed, and has no mid then.
  const followsBars = !hasBook || (cursor.instrument.members !== undefined && length >= SECOND);
  const closes = new Map(
    !followsBars ? [] : cursor.columns(length, count).map(({ start, bar }) => [start, bar?.close]),
  );
  let close: number | undefined;
  return starts.map((start, index) => {
    const { book, isPending } = books[index];
    close = closes.get(start) ?? close;
    const price = close ?? (book && (book.bids[0] + book.asks[0]) / 2);
    return { start, book, isPending, trades: trades[index] ?? null, price };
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

function tradedSizes(trades: Footprint, step: number, lowest: number, count: number): Float32Array {
  const sizes = new Float32Array(count);
  for (const [bin, { total }] of groupFootprint(trades, step)) sizes[bin - lowest] = total;
  return sizes;
}

/** A heatmap's numbers. A row of the screen holds two steps of price, one in each half of its cells. */
export interface HeatField {
  /** Without a book, the heat is the volume that was traded. */
  readonly hasBook: boolean;
  readonly columns: readonly HeatColumn[];
  readonly length: number;
  readonly step: number;
  readonly rows: number;
  /** The bottom row's price, in rows. */
  readonly lowestRow: number;
  /** For each column, the size in each step from the bottom up. */
  readonly sizes: readonly (Float32Array | null)[];
  /** For each column, what was traded in each row. */
  readonly traded: readonly (VolumeByPrice | null)[];
  readonly heat: HeatScale;
  /** The traded volume from which a cell gets a large dot. Null where nothing was traded. */
  readonly largeVolume: number | null;
}

/** A price's row, counted from the top. */
export const screenRow = (field: HeatField, price: number): number =>
  field.rows - 1 - (rowBelow(price, 2 * field.step) - field.lowestRow);

/** What a member of a merged market had resting in each row at a time, from the top. */
export function restingOf(member: Member | null, field: HeatField, time: number): number[] {
  const { step, lowestRow, rows } = field;
  const totals = new Array<number>(rows).fill(0);
  const cursor = member?.cursor;
  if (!cursor) return totals;
  if (time < cursor.time) {
    const book = cursor.bookAt(time);
    return book?.status === "ok" ? [...restingSizes(book, 2 * step, lowestRow, rows)].reverse() : totals;
  }
  // A sample of the present would copy the whole book, on every frame.
  const book = cursor.market.book.trusted;
  for (const side of book ? [book.bids, book.asks] : [])
    addLevels(totals, side, side === book?.bids, 2 * step, lowestRow + rows - 1);
  return totals;
}

const SAMPLED_COLUMNS = 12;
const ROOM_AROUND_THE_PRICE = 1.2;
// In a still market the price's own path is no guide to what is worth seeing, so this many levels a side are kept in sight.
const LEVELS_IN_SIGHT = 15;

function automaticStep(columns: readonly HeatColumn[], path: Range, rows: number, tick: number): number {
  const widths = columns.flatMap(({ book }) => {
    const at = book ? Math.min(2 * LEVELS_IN_SIGHT, book.bids.length, book.asks.length) - 2 : 0;
    return book ? book.asks[at] - book.bids[at] : [];
  });
  const span = Math.max(ROOM_AROUND_THE_PRICE * (path.max - path.min), ...quantiles(widths, [0.5]));
  return stepHolding(span / (2 * rows), tick);
}

const LASTING_COLUMNS = 10;

/** The path, stretched to the furthest trades and then to the largest lasting walls, as far as they fit in `span`. */
function stretched({ cursor }: Scene, path: Range, extremes: readonly number[], span: number, length: number): Range {
  const { walls, time } = cursor.market;
  const lasting = walls.standing.filter((wall) => time - wall.time >= LASTING_COLUMNS * length);
  const prices = [...extremes, ...lasting.sort((a, b) => b.peakSize - a.peakSize).map(({ price }) => price)];
  return prices.reduce((range, price) => {
    const [min, max] = [Math.min(range.min, price), Math.max(range.max, price)];
    return max - min <= span ? { min, max } : range;
  }, path);
}

/** From a sample of the closed columns, so that the colours of the past do not flicker with the present. */
function sampledSizes(
  columns: readonly HeatColumn[],
  sizes: HeatField["sizes"],
  length: number,
  most: number,
): number[] {
  const stride = Math.ceil(columns.length / most);
  const sample: number[] = [];
  for (const [index, { start }] of columns.entries()) {
    const isSampled = index < columns.length - 1 ? Math.round(start / length) % stride === 0 : sample.length === 0;
    if (isSampled) for (const size of sizes[index] ?? []) if (size > 0) sample.push(size);
  }
  return sample;
}

/** Null where no column has a price. */
export function heatField(
  scene: Scene,
  columns: readonly HeatColumn[],
  length: number,
  rows: number,
): HeatField | null {
  const {
    grouping,
    look,
    cursor,
    digits: { tick },
  } = scene;
  const { hasBook } = contentsOf(scene);
  const prices = columns.map(({ price }) => price);
  const path = rangeOf(prices);
  if (path === null) return null;
  const step = grouping === null ? automaticStep(columns, path, rows, tick) : Math.max(tick, grouping);
  const rowOf = (price: number): number => rowBelow(price, 2 * step);
  const traded = columns.map(({ trades }) => trades && groupFootprint(trades, 2 * step));
  const volumes: number[] = [];
  let [low, high] = [rowOf(path.min), rowOf(path.max)];
  for (const column of traded) {
    for (const [row, { total }] of column ?? []) {
      if (total > 0) volumes.push(total);
      [low, high] = [Math.min(low, row), Math.max(high, row)];
    }
  }
  const wanted = stretched(scene, path, [2 * step * low, 2 * step * high], 2 * step * (rows - 4), length);
  const centre = look.centres[cursor.instrument.name];
  const newest = prices.findLast((price) => price !== null) ?? 0;
  const lowest =
    centre === undefined
      ? lowestRow(rowOf(wanted.min) - 1, rowOf(wanted.max) + 1, rowOf(newest), rows)
      : rowOf(centre) - (rows >> 1);
  const sizes = columns.map(({ book, trades }) =>
    hasBook
      ? book && restingSizes(book, step, 2 * lowest, 2 * rows)
      : trades && tradedSizes(trades, step, 2 * lowest, 2 * rows),
  );
  const large = quantiles(volumes, [0.95]).at(0);
  return {
    hasBook,
    columns,
    length,
    step,
    rows,
    lowestRow: lowest,
    sizes,
    traded,
    heat: new HeatScale(sampledSizes(columns, sizes, length, hasBook ? SAMPLED_COLUMNS : MOST_COLUMNS), look.contrast),
    largeVolume: large === undefined ? null : roundStepAbove(large),
  };
}
