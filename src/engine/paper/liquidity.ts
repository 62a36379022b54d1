import type { TradeSide } from "../../core/events.ts";
import type { LimitOrderBook } from "../book/limit-order-book.ts";

export interface Execution {
  /** The average. */
  readonly price: number;
  readonly size: number;
  /** The part of the size that was priced at the book's last level, for want of more. */
  readonly beyondBook: number;
}

/** How much of something to trade: so much of the base asset, or so much of the quote asset. */
export type Amount = { readonly size: number } | { readonly notional: number };

/** What orders meet at one moment. */
export interface Liquidity {
  /** Null with no book. */
  readonly mid: number | null;
  execute(side: TradeSide, amount: Amount): Execution;
}

/** Any amount at one price: a candle's open, a stop, or a trade. */
export function atPrice(price: number): Liquidity {
  return {
    mid: null,
    execute: (_, amount) => ({ price, size: "size" in amount ? amount.size : amount.notional / price, beyondBook: 0 }),
  };
}

// Less than this share of an order is the rounding of its sums, not a want of depth.
const ROUNDING = 1e-12;

/** A two-sided book, which is not changed. What one order takes is gone for the next, as when a position reverses. */
export function onBook(book: LimitOrderBook): Liquidity {
  const taken = { buy: 0, sell: 0 };
  const execute = (side: TradeSide, amount: Amount): Execution => {
    const levels = side === "buy" ? book.asks : book.bids;
    let gone = taken[side];
    let size = 0;
    let notional = 0;
    let beyondBook = 0;
    for (let rank = 0; ; rank++) {
      const price = levels.priceAt(rank);
      const offered = Math.max(0, levels.sizeAt(rank) - gone);
      const wanted = "size" in amount ? amount.size - size : (amount.notional - notional) / price;
      const isLast = wanted <= offered || rank === levels.length - 1;
      gone = Math.max(0, gone - levels.sizeAt(rank));
      size += isLast ? wanted : offered;
      notional += price * (isLast ? wanted : offered);
      if (!isLast) continue;
      if (wanted - offered > ROUNDING * size) beyondBook = wanted - offered;
      break;
    }
    taken[side] += size;
    return { price: notional / size, size, beyondBook };
  };
  return { mid: book.mid, execute };
}
