import type { Candle } from "../../core/events.ts";

export type HighLowClose = Pick<Candle, "high" | "low" | "close">;

export const PRICES = ["close", "open", "high", "low", "volume", "median", "typical", "weighted"] as const;
export type Price = (typeof PRICES)[number];

/** The one number of a candle that an indicator of single values is given. */
export function priceOf(candle: Pick<Candle, "open" | "high" | "low" | "close" | "volume">, price: Price): number {
  switch (price) {
    case "median":
      return (candle.high + candle.low) / 2;
    case "typical":
      return typicalPrice(candle);
    case "weighted":
      return (candle.high + candle.low + 2 * candle.close) / 4;
    default:
      return candle[price];
  }
}

export function typicalPrice({ high, low, close }: HighLowClose): number {
  return (high + low + close) / 3;
}
