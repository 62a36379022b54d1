import type { BookSide } from "../../engine/book/book-side.ts";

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

/** The best `count` rows that hold anything, best first. */
export function groupSide(levels: BookSide, side: "bid" | "ask", step: number, count: number): BookRow[] {
  const rows: BookRow[] = [];
  let total = 0;
  for (let rank = 0; rank < levels.length; rank++) {
    const index = rowOf(side, levels.priceAt(rank), step);
    if (rows.at(-1)?.index !== index) {
      if (rows.length >= count) break;
      rows.push({ index, size: 0, total });
    }
    const row = rows[rows.length - 1];
    total += levels.sizeAt(rank);
    row.size += levels.sizeAt(rank);
    row.total = total;
  }
  return rows;
}
