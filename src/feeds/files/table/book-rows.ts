// Tables with a whole book, or a whole update of one, in each row.

import { orderCountsOf } from "../../../core/decimal.ts";
import { type BookEvent, type BookMode, type Levels, NO_LEVELS, type TradeEvent } from "../../../core/events.ts";
import { MOST_LEVELS, TOO_MANY_LEVELS } from "../../limits.ts";
import { BAD_ACTION, BAD_LEVELS, isPrice, isSize } from "../causes.ts";
import { type FileContext, fileError } from "../file-reader.ts";
import type { TimeRange } from "../times/absurd-times.ts";
import type { CellReader } from "./cell-reader.ts";
import type { Ladder } from "./column-names.ts";
import type { Layout } from "./layout.ts";
import { LevelListReader } from "./level-lists.ts";
import type { Item, Row, RowMapper } from "./table.ts";
import { actionOf, isBlank } from "./values.ts";

const ROWS_THAT_TELL = 1000;

function isPartial(side: Levels): boolean {
  for (let at = 1; at < side.length; at += 2) if (side[at] === 0) return true;
  return side.length === 0;
}

/**
 * Whether the first of some deltas is a whole book: it removes nothing, and has more levels than nearly all that follow.
 * A collector starts each file so, and levels that the file before it left behind must go.
 */
function startsWhole([first, ...rest]: readonly { levels: number; isPartial: boolean }[]): boolean {
  const sizes = rest.map(({ levels }) => levels).sort((a, b) => a - b);
  const [usual, large] = [0.5, 0.99].map((part) => sizes[Math.floor((sizes.length - 1) * part)]);
  return first !== undefined && !first.isPartial && first.levels > usual && first.levels >= large;
}

/**
 * Rows with a list of `bids` and one of `asks`. Unless an action says what each is, they are deltas if an early one has
 * a zero size or an empty side.
 */
export class BookListMapper implements RowMapper<BookEvent> {
  private readonly lists = new LevelListReader();
  private mode: BookMode = "snapshot";
  /** Null until something settles the mode. */
  private reason: string | null = null;
  private rowsLookedAt = 0;
  /** The first rows of each instrument. */
  private readonly starts = new Map<string, { levels: number; isPartial: boolean }[]>();
  /** Instruments whose next update is a whole book. */
  private readonly wholeBooks = new Set<string>();
  private readonly action: number | undefined;

  constructor(
    private readonly layout: Layout,
    private readonly file: FileContext,
    isMarkedAsDeltas = false,
  ) {
    if (file.options.book) this.settle(file.options.book === "deltas" ? "loose" : "snapshot", "--book says so");
    else if (isMarkedAsDeltas) this.settle("loose", "the file is marked so");
    else if (layout.sample.cells(layout.columns.action ?? -1).some((text) => actionOf(text) === "snapshot")) {
      this.action = layout.columns.action;
      this.settle("delta", "those that are not marked as snapshots");
    }
  }

  get isProbing(): boolean {
    return this.rowsLookedAt < ROWS_THAT_TELL && (this.reason === null || this.mode === "loose");
  }

  probe(row: Row, instrument: string): void {
    const event = this.read(row, instrument, 0);
    if (typeof event === "string") return;
    const { bids, asks } = event;
    const start = this.starts.get(instrument) ?? [];
    this.starts.set(instrument, start);
    start.push({ levels: bids.length + asks.length, isPartial: isPartial(bids) || isPartial(asks) });
  }

  endSurvey(_: TimeRange, isInOrder: boolean): void {
    // Only a growing file may yet settle it otherwise.
    if (!this.file.options.follow) this.rowsLookedAt = ROWS_THAT_TELL;
    const reason =
      this.reason ?? `no zero size or empty side is among the first ${ROWS_THAT_TELL.toLocaleString("en-US")}`;
    this.file.note(`Book rows are ${this.mode === "snapshot" ? "snapshots" : "deltas"}: ${reason}.`);
    for (const [instrument, start] of this.mode === "loose" && isInOrder ? this.starts : []) {
      if (startsWhole(start)) this.wholeBooks.add(instrument);
    }
    if (this.wholeBooks.size > 0) this.file.note("The first is a whole book.");
  }

  read(row: Row, instrument: string, time: number): BookEvent | string {
    const { lists, action } = this;
    const { bids: bidColumn = 0, asks: askColumn = 0, id: idColumn } = this.layout.columns;
    const bids = row.levels(bidColumn, lists);
    const bidOrders = lists.orders;
    const asks = row.levels(askColumn, lists);
    if (bids === null || asks === null) return BAD_LEVELS;
    if (bids === NO_LEVELS && asks === NO_LEVELS && row.text(bidColumn) + row.text(askColumn) === "") return BAD_LEVELS;
    if (Math.max(bids.length, asks.length) > 2 * MOST_LEVELS) throw fileError(this.file.path, TOO_MANY_LEVELS);
    if (this.rowsLookedAt++ < ROWS_THAT_TELL && this.reason === null && (isPartial(bids) || isPartial(asks))) {
      this.settle("loose", "one has a zero size or an empty side");
    }
    const isWhole =
      action === undefined
        ? this.wholeBooks.size > 0 && this.wholeBooks.delete(instrument)
        : actionOf(row.text(action)) === "snapshot";
    const mode = isWhole ? "snapshot" : this.mode;
    const orders = orderCountsOf(bids, bidOrders, asks, lists.orders);
    const id = idColumn === undefined ? Number.NaN : row.plainNumber(idColumn);
    const event: BookEvent = Number.isSafeInteger(id)
      ? { kind: "book", instrument, time, mode, bids, asks, id }
      : { kind: "book", instrument, time, mode, bids, asks };
    return orders ? { ...event, orders } : event;
  }

  private settle(mode: BookMode, reason: string): void {
    this.mode = mode;
    this.reason = reason;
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

interface TradeAndBook extends Item {
  readonly trade: TradeEvent | null;
  readonly book: BookEvent;
}

/** Rows that hold the book, and a trade too unless their action says that they are something else. */
export function withTrades(books: RowMapper<BookEvent>, trades: RowMapper<TradeEvent>): RowMapper<TradeAndBook> {
  return {
    read(row, instrument, time) {
      const book = books.read(row, instrument, time);
      const trade = trades.read(row, instrument, time);
      if (typeof book === "string") return book;
      if (typeof trade !== "string") return { instrument, time, book, trade };
      return trade === BAD_ACTION ? { instrument, time, book, trade: null } : trade;
    },
    toEvents: (rows) => rows.flatMap(({ book, trade }) => (trade ? [book, trade] : book)),
  };
}
