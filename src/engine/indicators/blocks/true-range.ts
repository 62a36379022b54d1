import type { HighLowClose } from "../price.ts";

/** The bar's range, stretched to the close before it. With none (NaN), high − low. */
export function trueRange({ high, low }: HighLowClose, previousClose: number): number {
  return (previousClose > high ? previousClose : high) - (previousClose < low ? previousClose : low);
}
