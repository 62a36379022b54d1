import { crc32 } from "node:zlib";
import type { Spelling } from "../messages.ts";
import type { Checksum, Listing } from "../venue.ts";

type Digits = NonNullable<Listing["digits"]>;

const DECIMALS = [8, 0, 1, 2, 3, 4, 5, 6, 7, 9, 10, 11, 12];
const POSSIBLE_DIGITS: readonly Digits[] = DECIMALS.flatMap((size) => DECIMALS.map((price) => ({ price, size })));
const SNAPSHOTS_TO_TRY = 3;

/** From the text, because a double cannot hold a large size with eight decimals. */
function figuresOf(text: string, decimals: number): string {
  const [whole, fraction = ""] = (/e/i.test(text) ? Number(text).toFixed(decimals) : text).split(".");
  return (whole + fraction.replace(/0+$/, "").padEnd(decimals, "0")).replace(/^0+/, "");
}

const sumOf = (levels: readonly Spelling[], digits: Digits): number =>
  crc32(levels.map(([price, size]) => figuresOf(price, digits.price) + figuresOf(size, digits.size)).join(""));

/**
 * The checksum is over numbers written with the pair's decimals. Where those are not listed, or have changed, they
 * are the ones that a snapshot's own checksum confirms.
 */
export function krakenChecksum(listing: Listing): Checksum {
  let digits = listing.digits;
  let failedSnapshots = 0;
  return (update, bids, asks) => {
    const levels = [...asks, ...bids];
    const fits = (tried: Digits): boolean => sumOf(levels, tried) === update.checksum?.value;
    let isRight = digits !== undefined && fits(digits);
    if (update.isSnapshot) {
      const found = isRight ? digits : POSSIBLE_DIGITS.find(fits);
      isRight = found !== undefined;
      digits = found ?? digits;
      failedSnapshots = isRight ? 0 : failedSnapshots + 1;
    }
    if (isRight) return "right";
    return failedSnapshots >= SNAPSHOTS_TO_TRY ? "unknowable" : "wrong";
  };
}
