import { type Levels, type MarketEvent, NO_LEVELS, type TradeSide } from "../../engine/events.ts";
import type { BookRows } from "../files/book-rows.ts";
import { BAD_LEVELS, BAD_PRICE, BAD_SIDE, BAD_SIZE } from "../files/causes.ts";
import { LevelListReader } from "../files/level-lists.ts";
import { sideOf } from "../files/sides.ts";
import type { Cells, Page, Table } from "./table.ts";

/** A row's event, or why it is skipped. */
export type ReadRow = (row: number, instrument: string, time: number) => MarketEvent | string;

/** What sets the `book` table and the `trades` table apart. */
export interface RowFormat {
  /** Those that are read as bytes, besides time and instrument. */
  readonly columns: readonly string[];
  /** `cells` are those columns of the page. */
  readerOf(cells: readonly Cells[], page: Page, table: Table): ReadRow;
}

export function bookFormat(table: Table, rows: BookRows): RowFormat {
  const lists = new LevelListReader();
  const isBlank = (cells: Cells, row: number): boolean => cells.start(row) === cells.end(row);
  const side = (cells: Cells, row: number): Levels | null =>
    isBlank(cells, row) ? NO_LEVELS : lists.read(cells.bytes, cells.start(row), cells.end(row));
  return {
    columns: [table.column(["bids"]), table.column(["asks"])],
    readerOf:
      ([bidCells, askCells]) =>
      (row, instrument, time) => {
        const bids = side(bidCells, row);
        const asks = side(askCells, row);
        if (bids === null || asks === null || (isBlank(bidCells, row) && isBlank(askCells, row))) return BAD_LEVELS;
        return rows.event(instrument, time, bids, asks);
      },
  };
}

function numberOf(value: unknown): number {
  if (typeof value === "number") return value;
  return typeof value === "string" && /^\s*[\d.]+(e[-+]?\d+)?\s*$/i.test(value) ? Number(value) : Number.NaN;
}

export function tradeFormat(table: Table): RowFormat {
  const priceColumn = table.column(["price", "px"]);
  const sizeColumn = table.column(["size", "amount", "qty", "quantity", "sz"]);
  return {
    columns: [table.column(["trade_id", "tradeid"], "optional"), table.column(["side"], "optional")],
    readerOf([ids, sides], page, current) {
      // As text, SQLite would round them.
      const prices = current.values(priceColumn, page);
      const sizes = current.values(sizeColumn, page);
      let side: TradeSide | null | undefined;
      let sideRow = -2;
      return (row, instrument, time) => {
        if (sideRow !== row - 1 || !sides.repeats(row)) side = sideOf(sides.text(row));
        sideRow = row;
        const price = numberOf(prices[row]);
        const size = numberOf(sizes[row]);
        if (!(price > 0 && price < Infinity)) return BAD_PRICE;
        if (!(size >= 0 && size < Infinity)) return BAD_SIZE;
        if (side === undefined) return BAD_SIDE;
        return { kind: "trade", instrument, time, id: ids.text(row) || null, price, size, side };
      };
    },
  };
}
