import type { Levels } from "../../../core/events.ts";
import type { Listing } from "../venue.ts";

type Contract = Listing["contract"];

// Finer than any venue's lot. Rounding to it makes 3 × 0.1 come out as 0.3.
const RESOLUTION = 1e12;

/** A size in the venue's units as one in the base asset. */
export function baseSize(size: number, price: number, contract: Contract): number {
  if (contract === undefined) return size;
  const value = size * contract.size;
  if (contract.isInverse) return value === 0 ? 0 : value / price;
  return value * RESOLUTION < Number.MAX_SAFE_INTEGER ? Math.round(value * RESOLUTION) / RESOLUTION : value;
}

export function baseLevels(levels: Levels, contract: Contract): Levels {
  return contract
    ? levels.map((value, at) => (at % 2 === 0 ? value : baseSize(value, levels[at - 1], contract)))
    : levels;
}
