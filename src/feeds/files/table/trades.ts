import type { TradeEvent, TradeSide } from "../../../core/events.ts";
import { BAD_PRICE, BAD_SIDE, BAD_SIZE, isPrice, isSize } from "../causes.ts";
import type { FileContext } from "../file-reader.ts";
import { type CellReader, unescaped } from "./cell-reader.ts";
import type { Layout } from "./layout.ts";
import type { Row, RowMapper } from "./table.ts";
import { isBlank, sideOf, truthOf } from "./values.ts";

const PLAIN_ID = /^(?:\d+|\w[\w-]{4,})$/;
// Such an id has lost its last digits to a spreadsheet, and would make different trades count as one.
const ROUNDED_ID = /^\d([.,]\d+)?E\+\d\d$/i;

function sideFromFlag(text: string, ifTrue: TradeSide, ifFalse: TradeSide): TradeSide | null | undefined {
  const truth = truthOf(text);
  if (truth === undefined) return isBlank(text) ? null : undefined;
  return truth ? ifTrue : ifFalse;
}

export function tradeMapper({ columns, sample }: Layout, cells: CellReader, file: FileContext): RowMapper<TradeEvent> {
  const { price: priceColumn = 0, size: sizeColumn = 0, side, buyerIsMaker, isBuy } = columns;
  const sizes = sample.cells(sizeColumn);
  const negatives = sizes.filter((text) => text.startsWith("-")).length;
  const isSigned = negatives > 1 && negatives > sizes.length / 10;
  if (isSigned) file.note("Sizes have a sign: a negative one is a sell.");
  else if ((side ?? buyerIsMaker ?? isBuy) === undefined)
    file.note("Trades have no side, so delta and CVD are unknown.");
  // A column that repeats one value holds no ids.
  const hasIds = columns.id !== undefined && new Set(sample.cells(columns.id)).size > Math.min(1, sizes.length - 1);
  const idColumn = hasIds ? columns.id : undefined;

  const sideIn = (row: Row, size: number): TradeSide | null | undefined => {
    if (side !== undefined) return sideOf(row.text(side));
    if (buyerIsMaker !== undefined) return sideFromFlag(row.text(buyerIsMaker), "sell", "buy");
    if (isBuy !== undefined) return sideFromFlag(row.text(isBuy), "buy", "sell");
    return isSigned ? (size < 0 ? "sell" : "buy") : null;
  };
  const idIn = (row: Row): string | null => {
    const text = idColumn === undefined ? "" : row.text(idColumn);
    if (PLAIN_ID.test(text)) return text;
    return isBlank(text) || ROUNDED_ID.test(text) ? null : unescaped(text).replace(/^(\d+)\.0$/, "$1");
  };
  return {
    read(row, instrument, time) {
      const price = cells.number(row, priceColumn);
      const written = cells.number(row, sizeColumn);
      const size = isSigned ? Math.abs(written) : written;
      const takerSide = sideIn(row, written);
      if (!isPrice(price)) return BAD_PRICE;
      if (!isSize(size)) return BAD_SIZE;
      if (takerSide === undefined) return BAD_SIDE;
      return { kind: "trade", instrument, time, id: idIn(row), price, size, side: takerSide };
    },
  };
}
