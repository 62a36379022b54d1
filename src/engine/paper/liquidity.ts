import type { TradeSide } from "../../core/events.ts";
import type { LimitOrderBook } from "../book/limit-order-book.ts";

export interface Execution {
  /** The average. */
  readonly price: number;
  readonly size: number;
  /** The part of the size that was priced at the book's last level or at the limit, for want of more. */
  readonly beyondBook: number;
}

/** How much of something to trade: so much of the base asset, or so much of the quote asset. */
export type Amount = { readonly size: number } | { readonly notional: number };

/** What orders meet at one moment. */
export interface Liquidity {
  /** What slippage is measured from; null where there is none to measure. */
  readonly mid: number | null;
  /** The order was resting, and the market came to it. */
  readonly isMaker: boolean;
  execute(side: TradeSide, amount: Amount): Execution;
}

/** Any amount at one price: a candle's open, a stop, or a trade. */
export function atPrice(price: number): Liquidity {
  return {
    mid: null,
    isMaker: false,
    execute: (_, amount) => ({ price, size: "size" in amount ? amount.size : amount.notional / price, beyondBook: 0 }),
  };
}

/** A limit order that the market has come to. It has no slippage, which on a book is a figure worth giving. */
export function resting(price: number, isOnBook: boolean): Liquidity {
  return { ...atPrice(price), mid: isOnBook ? price : null, isMaker: true };
}

/** A price, moved by a fraction against whoever trades. */
export function slipped(price: number, fraction: number): Liquidity {
  const execute: Liquidity["execute"] = (side, amount) =>
    atPrice(price * (side === "buy" ? 1 + fraction : 1 - fraction)).execute(side, amount);
  return { mid: price, isMaker: false, execute };
}

// Less than this share of an order is the rounding of its sums, not a want of depth.
const ROUNDING = 1e-12;

/**
 * A two-sided book, which is not changed. What one order takes is gone for the next, as when a position reverses.
 * What cannot be had within a `limit` is priced at it.
 */
export function onBook(book: LimitOrderBook, limit: number | null = null): Liquidity {
  const taken = { buy: 0, sell: 0 };
  const execute = (side: TradeSide, amount: Amount): Execution => {
    const levels = side === "buy" ? book.asks : book.bids;
    const within = limit === null ? levels.length : levels.countWithin(limit);
    let gone = taken[side];
    let size = 0;
    let notional = 0;
    let beyondBook = 0;
    // Dividing the sums would spoil the last digit of a fill at one price.
    let onlyPrice: number | null = null;
    for (let rank = 0; ; rank++) {
      const price = rank < within ? levels.priceAt(rank) : (limit ?? levels.priceAt(within - 1));
      const level = rank < within ? levels.sizeAt(rank) : 0;
      const offered = Math.max(0, level - gone);
      const wanted = "size" in amount ? amount.size - size : (amount.notional - notional) / price;
      const isLast = wanted <= offered || rank === within;
      gone = Math.max(0, gone - level);
      size += isLast ? wanted : offered;
      notional += price * (isLast ? wanted : offered);
      if (!isLast) continue;
      if (size === wanted) onlyPrice = price;
      if (wanted - offered > ROUNDING * size) beyondBook = wanted - offered;
      break;
    }
    taken[side] += size;
    return { price: onlyPrice ?? notional / size, size, beyondBook };
  };
  return { mid: book.mid, isMaker: false, execute };
}
