import type { BookSide } from "../../engine/book/book-side.ts";
import type { VolumeByPrice } from "../../engine/flow/volume-profile.ts";
import type { Footprint } from "../../history/footprints.ts";
import { BOLD, INVERSE, type Pen } from "../../render/draw/color.ts";
import type { Surface } from "../../render/draw/surface.ts";
import type { Grouping } from "../views/scene.ts";

/** A price that points at its row, in place of the axis's label. */
export function drawPriceTag(gutter: Surface, y: number, text: string, pen: Pen): void {
  gutter.repeat(0, y, gutter.width, " ");
  gutter.put(0, y, "◀", pen);
  gutter.text(1, y, `${text} `, pen | INVERSE | BOLD);
}

/** A level of a grouped book. */
export interface BookRow {
  /** Its price, in steps. */
  readonly index: number;
  size: number;
  /** Of this row and all better ones. */
  total: number;
}

// Dividing decimal prices is off in the last place, which must not put one in its neighbour's row.
const SLACK = 1e-6;

/** The row, counted in steps, that holds a price: the one at or below it. */
export const rowBelow = (price: number, step: number): number => Math.floor(price / step + SLACK);

/** A bid goes down to its row and an ask up, so that a grouped price is never better than the real one. */
export const rowOf = (side: "bid" | "ask", price: number, step: number): number =>
  side === "bid" ? rowBelow(price, step) : Math.ceil(price / step - SLACK);

/** The best `count` rows that hold anything, best first, as far as the row `last`. */
export function groupSide(
  levels: BookSide,
  side: "bid" | "ask",
  step: number,
  count: number,
  last?: number,
  isInQuote = false,
): BookRow[] {
  const rows: BookRow[] = [];
  let total = 0;
  for (let rank = 0; rank < levels.length; rank++) {
    const index = rowOf(side, levels.priceAt(rank), step);
    if (rows.at(-1)?.index !== index) {
      if (rows.length >= count || (last !== undefined && (side === "bid" ? index < last : index > last))) break;
      rows.push({ index, size: 0, total });
    }
    const row = rows[rows.length - 1];
    const size = levels.sizeAt(rank) * (isInQuote ? levels.priceAt(rank) : 1);
    total += size;
    row.size += size;
    row.total = total;
  }
  return rows;
}

/** Adds a side's sizes to fixed rows, of which the first is the row `top`, counted in steps. */
export function addLevels(rows: number[], levels: BookSide, isBids: boolean, step: number, top: number): number[] {
  for (let rank = 0; rank < levels.length; rank++) {
    const y = top - rowBelow(levels.priceAt(rank), step);
    if (isBids ? y >= rows.length : y < 0) break;
    if (y >= 0 && y < rows.length) rows[y] += levels.sizeAt(rank);
  }
  return rows;
}

interface Grouped {
  readonly step: number;
  readonly trades: number;
  readonly rows: VolumeByPrice;
}

// A closed bar's footprint is the same object on every frame, and so is grouped once.
const groupedFootprints = new WeakMap<Footprint, Grouped>();

/** A bar's volume by row, counted in steps. */
export function groupFootprint(footprint: Footprint, step: number): VolumeByPrice {
  const known = groupedFootprints.get(footprint);
  if (known?.step === step && known.trades === footprint.trades) return known.rows;
  const rows = footprint.byPrice((price) => rowBelow(price, step));
  groupedFootprints.set(footprint, { step, trades: footprint.trades, rows });
  return rows;
}

/**
 * The lowest of `count` rows that show from `low` to `high`, or as much of that as keeps `current` in sight. It moves in
 * jumps, so that the picture is still while the price ticks.
 */
export function lowestRow(low: number, high: number, current: number, count: number): number {
  const jump = Math.max(1, count >> 3);
  const lowest = Math.round((low + high + 1 - count) / 2 / jump) * jump;
  if (high - low < count) return Math.max(high + 1 - count, Math.min(low, lowest));
  const near = Math.floor(current / jump) * jump;
  const margin = count > 3 ? jump : 0;
  return Math.max(near + jump + margin - count, Math.min(near - margin, lowest));
}

const ROUND_DIGITS = [1, 2, 5];

/** The finest of 1, 2, 5, 10, 20… ticks, or of other leading digits, in which a row holds at least `least`. */
export function stepHolding(least: number, tick: number, digits: readonly number[] = ROUND_DIGITS): number {
  for (let power = 1; ; power *= 10) {
    const digit = digits.find((each) => Number.isInteger(each * power) && !(tick * each * power < least * (1 - 1e-9)));
    if (digit) return Number((tick * digit * power).toPrecision(12));
  }
}

const COARSEST_IN_TICKS = 1e7;

/** The next grouping, or null where there is none that way. */
export function regroup({ step, tick }: Grouping, direction: "coarser" | "finer"): number | null {
  if (direction === "coarser") return step >= tick * COARSEST_IN_TICKS ? null : stepHolding(step * 1.001, tick);
  let finer: number | null = null;
  for (let next = tick; next < step * 0.999; next = stepHolding(next * 1.001, tick)) finer = next;
  return finer;
}
