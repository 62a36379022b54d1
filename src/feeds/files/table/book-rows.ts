// Tables with a whole book, or a whole update of one, in each row.

import { orderCountsOf } from "../../../core/decimal.ts";
import { type BookEvent, type Levels, NO_LEVELS } from "../../../core/events.ts";
import { MOST_LEVELS, TOO_MANY_LEVELS } from "../../limits.ts";
import { BAD_LEVELS, isPrice, isSize } from "../causes.ts";
import { type FileContext, fileError } from "../file-reader.ts";
import type { CellReader } from "./cell-reader.ts";
import type { Ladder } from "./column-names.ts";
import type { Layout } from "./layout.ts";
import { LevelListReader } from "./level-lists.ts";
import type { Row, RowMapper } from "./table.ts";
import { isBlank } from "./values.ts";

const ROWS_THAT_TELL = 1000;

function isPartial(side: Levels): boolean {
  for (let at = 1; at < side.length; at += 2) if (side[at] === 0) return true;
  return side.length === 0;
}

/** Rows with a list of `bids` and one of `asks`. They are deltas if an early one has a zero size or an empty side. */
export class BookListMapper implements RowMapper<BookEvent> {
  private readonly lists = new LevelListReader();
  private mode: "snapshot" | "loose" = "snapshot";
  private reason = `no zero size or empty side is among the first ${ROWS_THAT_TELL.toLocaleString("en-US")}`;
  private rowsToLookAt = ROWS_THAT_TELL;

  constructor(
    private readonly layout: Layout,
    private readonly file: FileContext,
    isMarkedAsDeltas = false,
  ) {
    if (file.options.book) this.settle(file.options.book === "deltas" ? "loose" : "snapshot", "--book says so");
    else if (isMarkedAsDeltas) this.settle("loose", "the file is marked so");
  }

  get isProbing(): boolean {
    return this.rowsToLookAt > 0;
  }

  probe(row: Row): void {
    this.read(row, "", 0);
  }

  endSurvey(): void {
    // Only a growing file may yet settle it otherwise.
    if (!this.file.options.follow) this.rowsToLookAt = 0;
    this.file.note(`Book rows are ${this.mode === "loose" ? "deltas" : "snapshots"}: ${this.reason}.`);
  }

  read(row: Row, instrument: string, time: number): BookEvent | string {
    const { lists } = this;
    const { bids: bidColumn = 0, asks: askColumn = 0 } = this.layout.columns;
    const bids = row.levels(bidColumn, lists);
    const bidOrders = lists.orders;
    const asks = row.levels(askColumn, lists);
    if (bids === null || asks === null) return BAD_LEVELS;
    if (bids === NO_LEVELS && asks === NO_LEVELS && row.text(bidColumn) + row.text(askColumn) === "") return BAD_LEVELS;
    if (Math.max(bids.length, asks.length) > 2 * MOST_LEVELS) throw fileError(this.file.path, TOO_MANY_LEVELS);
    if (this.isProbing) {
      this.rowsToLookAt--;
      if (isPartial(bids) || isPartial(asks)) this.settle("loose", "one has a zero size or an empty side");
    }
    const { mode } = this;
    const orders = orderCountsOf(bids, bidOrders, asks, lists.orders);
    return orders
      ? { kind: "book", instrument, time, mode, bids, asks, orders }
      : { kind: "book", instrument, time, mode, bids, asks };
  }

  private settle(mode: "snapshot" | "loose", reason: string): void {
    this.mode = mode;
    this.reason = reason;
    this.rowsToLookAt = 0;
  }
}

/** Each row is a snapshot of the best few levels, in a pair of columns each. */
export function ladderMapper(ladder: Ladder, cells: CellReader): RowMapper<BookEvent> {
  const side = (row: Row, pairs: Ladder["bids"]): Levels | null => {
    const numbers: number[] = [];
    for (const [priceColumn, sizeColumn] of pairs) {
      const price = cells.number(row, priceColumn);
      const size = cells.number(row, sizeColumn);
      if (isPrice(price) && isSize(size)) numbers.push(price, size);
      // A side that is shorter than the table is padded with blanks or zeros.
      else if (price !== 0 && !isBlank(row.text(priceColumn))) return null;
    }
    return new Float64Array(numbers);
  };
  return {
    read(row, instrument, time) {
      const bids = side(row, ladder.bids);
      const asks = side(row, ladder.asks);
      return bids && asks ? { kind: "book", instrument, time, mode: "snapshot", bids, asks } : BAD_LEVELS;
    },
  };
}
