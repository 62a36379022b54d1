import type { Cursor } from "../../history/cursor.ts";
import { decimalsFor, decimalsOf, formatFixed } from "../../render/draw/numbers.ts";

/** How an instrument's numbers are written. */
export interface Digits {
  /** The least step of a price. */
  readonly tick: number;
  readonly priceDecimals: number;
  readonly sizeDecimals: number;
}

const LEVELS_SEEN = 20;
const BARS_SEEN = 30;
// Past this, a file's digits are the noise of its arithmetic.
const MOST_SIGNIFICANT = 8;

function decimalsIn(values: readonly number[]): number {
  let [decimals, largest] = [0, 0];
  for (const value of values) {
    decimals = Math.max(decimals, decimalsOf(value));
    largest = Math.max(largest, value);
  }
  return Math.min(decimals, decimalsFor(largest, MOST_SIGNIFICANT));
}

function numbersSeen(cursor: Cursor): { prices: number[]; sizes: number[] } {
  const { market } = cursor;
  const [prices, sizes]: number[][] = [[], []];
  for (const side of [market.book.levels.bids, market.book.levels.asks]) {
    for (let rank = 0; rank < Math.min(LEVELS_SEEN, side.length); rank++) {
      prices.push(side.priceAt(rank));
      sizes.push(side.sizeAt(rank));
    }
  }
  for (const { price, size } of market.recentTrades()) {
    prices.push(price);
    sizes.push(size);
  }
  // A merged market's price is a mean, with more digits than any venue's.
  if (market.lastPrice !== null && !cursor.instrument.members) prices.push(market.lastPrice);
  for (const { bar } of market.candleTimeframe === null ? [] : cursor.columns(market.candleTimeframe, BARS_SEEN)) {
    if (bar && bar.close !== null) prices.push(bar.open, bar.high, bar.low, bar.close);
  }
  return { prices, sizes };
}

/** The instrument's own, or else those of the numbers at the cursor, so that a frame never depends on what is later. */
export function digitsOf(cursor: Cursor): Digits {
  const { tickSize, lotSize } = cursor.instrument;
  const { prices, sizes } = tickSize && lotSize ? { prices: [], sizes: [] } : numbersSeen(cursor);
  const priceDecimals = tickSize ? decimalsOf(tickSize) : decimalsIn(prices);
  return {
    tick: tickSize || Number(`1e-${priceDecimals}`),
    priceDecimals,
    sizeDecimals: lotSize ? decimalsOf(lotSize) : decimalsIn(sizes),
  };
}

export const formatPrice = (price: number | null, digits: Digits): string => formatFixed(price, digits.priceDecimals);
