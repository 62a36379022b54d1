import type { LiquidationEvent, TradeEvent, TradeSide } from "../../../core/events.ts";
import { BAD_ACTION, BAD_PRICE, BAD_SIDE, BAD_SIZE, isPrice, isSize } from "../causes.ts";
import type { FileContext } from "../file-reader.ts";
import { type CellReader, unescaped } from "./cell-reader.ts";
import { sideCodesOf } from "./evidence.ts";
import type { Layout } from "./layout.ts";
import type { Row, RowMapper } from "./table.ts";
import { actionOf, isBlank, sideOf, truthOf } from "./values.ts";

const PLAIN_ID = /^(?:\d+|\w[\w-]{4,})$/;
// Such an id has lost its last digits to a spreadsheet, and would make different trades count as one.
const ROUNDED_ID = /^\d([.,]\d+)?E\+\d\d$/i;

function sideFromFlag(text: string, ifTrue: TradeSide, ifFalse: TradeSide): TradeSide | null | undefined {
  const truth = truthOf(text);
  if (truth === undefined) return isBlank(text) ? null : undefined;
  return truth ? ifTrue : ifFalse;
}

/** Whether trades are written once for the buyer and once for the seller, which hides the taker. */
function isWrittenForBothSides({ columns: { id, side }, sample }: Layout): boolean {
  if (id === undefined || side === undefined) return false;
  const sides = new Map<string, Set<string>>();
  for (const row of sample.rows) sides.set(row[id], (sides.get(row[id]) ?? new Set<string>()).add(row[side]));
  return sides.size > 1 && [...sides.values()].filter(({ size }) => size === 2).length > sides.size / 2;
}

export function tradeMapper(layout: Layout, cells: CellReader, file: FileContext): RowMapper<TradeEvent> {
  const { columns, sample, buyCode } = layout;
  const { price: priceColumn = 0, size: sizeColumn = 0, side, buyerIsMaker, isBuy, action } = columns;
  const sizes = sample.cells(sizeColumn);
  const negatives = sizes.filter((text) => text.startsWith("-")).length;
  const isSigned = negatives > 1 && negatives > sizes.length / 10;
  const isTwofold = isWrittenForBothSides(layout);
  if (isTwofold) file.note("Each trade is written for both sides, so it counts once, and delta and CVD are unknown.");
  else if (isSigned) file.note("Sizes have a sign: a negative one is a sell.");
  else if ((side ?? buyerIsMaker ?? isBuy) === undefined)
    file.note("Trades have no side, so delta and CVD are unknown.");
  else if (buyCode !== null) file.note(`Side ${buyCode} is a buy, as the prices show.`);
  // A column that repeats one value holds no ids.
  const hasIds = columns.id !== undefined && new Set(sample.cells(columns.id)).size > Math.min(1, sizes.length - 1);
  const idColumn = hasIds ? columns.id : undefined;
  const codes = sideCodesOf(sample, side ?? -1);

  const sideIn = (row: Row, size: number): TradeSide | null | undefined => {
    if (isTwofold) return null;
    if (side !== undefined && buyCode !== null) {
      const code = Number.parseFloat(row.text(side));
      return codes.includes(code) ? (code === buyCode ? "buy" : "sell") : null;
    }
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
      if (action !== undefined && actionOf(row.text(action)) !== "trade") return BAD_ACTION;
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

/** Liquidations are written as trades are, with the side of the forced order. */
export function liquidationMapper(layout: Layout, cells: CellReader, file: FileContext): RowMapper<LiquidationEvent> {
  const trades = tradeMapper(layout, cells, file);
  return {
    read(row, instrument, time) {
      const trade = trades.read(row, instrument, time);
      if (typeof trade === "string") return trade;
      const { price, size, side } = trade;
      return side === null ? BAD_SIDE : { kind: "liquidation", instrument, time, price, size, side };
    },
  };
}
