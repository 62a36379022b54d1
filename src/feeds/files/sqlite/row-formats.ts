import { type Levels, type MarketEvent, NO_LEVELS, type TradeSide } from "../../../core/events.ts";
import type { BookRows } from "../book-rows.ts";
import { BAD_LEVELS, BAD_PRICE, BAD_SIDE, BAD_SIZE, isPrice, isSize } from "../causes.ts";
import { LevelListReader } from "../level-lists.ts";
import { sideOf } from "../sides.ts";
import type { Cells } from "./cells.ts";
import type { Table } from "./table.ts";

/** A row's event, or why it is skipped. */
export type ReadRow = (row: number, instrument: string, time: number) => MarketEvent | string;

/** What sets the `book` table and the `trades` table apart. */
export interface RowFormat {
  /** Those that are read as bytes, besides time and instrument. */
  readonly columns: readonly string[];
  /** Those of them that may be long. */
  readonly bulky?: readonly string[];
  /** `cells` are those columns of a page. */
  readerOf(cells: readonly Cells[]): ReadRow;
}

export function bookFormat(table: Table, rows: BookRows): RowFormat {
  const lists = new LevelListReader();
  const isBlank = (cells: Cells, row: number): boolean => cells.start(row) === cells.end(row);
  const side = (cells: Cells, row: number): Levels | null =>
    isBlank(cells, row) ? NO_LEVELS : lists.read(cells.bytes, cells.start(row), cells.end(row));
  const columns = [table.column(["bids"]), table.column(["asks"])];
  return {
    columns,
    bulky: columns,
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

export function tradeFormat(table: Table): RowFormat {
  return {
    columns: [
      table.column(["price", "px"]),
      table.column(["size", "amount", "qty", "quantity", "sz"]),
      table.column(["trade_id", "tradeid"], "optional"),
      table.column(["side"], "optional"),
    ],
    readerOf([prices, sizes, ids, sides]) {
      let side: TradeSide | null | undefined;
      let sideRow = -2;
      return (row, instrument, time) => {
        if (sideRow !== row - 1 || !sides.repeats(row)) side = sideOf(sides.text(row));
        sideRow = row;
        const price = prices.number(row);
        const size = sizes.number(row);
        if (!isPrice(price)) return BAD_PRICE;
        if (!isSize(size)) return BAD_SIZE;
        if (side === undefined) return BAD_SIDE;
        return { kind: "trade", instrument, time, id: ids.text(row) || null, price, size, side };
      };
    },
  };
}
