import type { ByteReader, ByteWriter } from "./bytes.ts";
import { readColumnPair, writeColumn } from "./number-column.ts";

const IN_BASE = 0;
// An inverse contract's size is a round sum in the quote currency divided by the price: 17 digits that hold 3 or 4.
const IN_QUOTE = 1;

/** Each size as the whole sum in the quote currency that gives it back exactly, or null if any size has none. */
function sumsInQuote(prices: readonly number[], sizes: readonly number[]): number[] | null {
  const sums: number[] = [];
  for (let i = 0; i < sizes.length; i++) {
    const sum = Math.round(sizes[i] * prices[i]);
    if (!Object.is(sum / prices[i], sizes[i])) return null;
    sums.push(sum);
  }
  return sums;
}

/** Prices with their sizes, of book levels or of trades. */
export function writePricedSizes(out: ByteWriter, prices: readonly number[], sizes: readonly number[]): void {
  const sums = sumsInQuote(prices, sizes);
  out.whole(sums ? IN_QUOTE : IN_BASE);
  writeColumn(out, prices, "changes");
  writeColumn(out, sums ?? sizes, "plain");
}

/** Price, size, price, size… */
export function readPricedSizes(input: ByteReader): Float64Array {
  const unit = input.whole();
  const pairs = readColumnPair(input, "changes", "plain");
  if (unit === IN_QUOTE) for (let i = 0; i < pairs.length; i += 2) pairs[i + 1] /= pairs[i];
  return pairs;
}
