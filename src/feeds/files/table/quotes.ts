import type { CandleEvent } from "../../../core/events.ts";
import { barStart, SECOND } from "../../../core/timeframe.ts";
import { BAD_PRICE, isPrice } from "../causes.ts";
import type { FileContext } from "../file-reader.ts";
import type { CellReader } from "./cell-reader.ts";
import type { Layout } from "./layout.ts";
import type { Item, RowMapper } from "./table.ts";

interface Quote extends Item {
  readonly mid: number;
}

/** A bid and an ask with no sizes are neither a book nor a trade, so they become candles of their mid. */
export function quoteMapper({ columns }: Layout, cells: CellReader, file: FileContext): RowMapper<Quote> {
  file.note("Quotes have no sizes, so they are read as 1s candles of their mid, with no volume.");
  const open = new Map<string, CandleEvent>();
  let second = Number.NaN;
  const closeAll = (): CandleEvent[] => {
    const candles = [...open.values()];
    open.clear();
    return candles;
  };
  const withMid = ({ instrument, mid }: Quote): CandleEvent => {
    const before = open.get(instrument) ?? { open: mid, high: mid, low: mid };
    return {
      kind: "candle",
      instrument,
      time: second + SECOND,
      start: second,
      timeframe: SECOND,
      open: before.open,
      high: Math.max(before.high, mid),
      low: Math.min(before.low, mid),
      close: mid,
      volume: 0,
      buyVolume: null,
      backfill: false,
    };
  };
  return {
    timeframe: SECOND,
    read(row, instrument, time) {
      const bid = cells.number(row, columns.bid ?? 0);
      const ask = cells.number(row, columns.ask ?? 0);
      return isPrice(bid) && isPrice(ask) ? { instrument, time, mid: (bid + ask) / 2 } : BAD_PRICE;
    },
    toEvents: (quotes) =>
      quotes.flatMap((quote) => {
        const closed = quote.time < second + SECOND ? [] : closeAll();
        second = barStart(quote.time, SECOND);
        open.set(quote.instrument, withMid(quote));
        return closed;
      }),
    flush: (isEnd) => (isEnd ? closeAll() : []),
  };
}
