import type { Random } from "../../core/random.ts";

export function normal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

export function between(random: Random, low: number, high: number): number {
  return low + (high - low) * random();
}

/** Skewed to the right, with a mean of 1. */
export function logNormal(random: Random, spread: number): number {
  return Math.exp(spread * normal(random) - (spread * spread) / 2);
}

/** Whether something that comes every `interval` on average comes within `elapsed`. */
export function happens(random: Random, elapsed: number, interval: number): boolean {
  return random() * interval < elapsed;
}

/** One step of a value of unit variance that forgets its past over `memory`. It is exact for a step of any length. */
export function wander(random: Random, value: number, elapsed: number, memory: number): number {
  const kept = Math.exp(-elapsed / memory);
  return value * kept + Math.sqrt(1 - kept * kept) * normal(random);
}
