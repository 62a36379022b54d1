import type { Levels } from "../../../core/events.ts";
import type { Listing } from "../venue.ts";

type Contract = NonNullable<Listing["contract"]>;

// Finer than any venue's lot. Rounding to it makes 3 × 0.1 come out as 0.3.
const RESOLUTION = 1e12;

/** A number of contracts as a size in the base asset. */
export function baseSize(contracts: number, price: number, { size, isInverse }: Contract): number {
  const value = contracts * size;
  if (isInverse) return value === 0 ? 0 : value / price;
  return value * RESOLUTION < Number.MAX_SAFE_INTEGER ? Math.round(value * RESOLUTION) / RESOLUTION : value;
}

export function baseLevels(levels: Levels, contract: Contract): Levels {
  return levels.map((value, at) => (at % 2 === 0 ? value : baseSize(value, levels[at - 1], contract)));
}
