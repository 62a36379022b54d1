import { barStart, MINUTE } from "../../core/timeframe.ts";
import type { Ohlc } from "../flow/bar.ts";
import type { Level } from "./book-side.ts";

export interface BookEntry {
  readonly time: number;
  readonly mid: number | null;
  readonly bids: readonly Level[];
  readonly asks: readonly Level[];
}

/** The entries up to time `T` (default: the newest): the last `n`, or those within `tau` ms of it, or all. */
export interface Sample {
  readonly n?: number;
  readonly tau?: number;
  readonly T?: number;
}

export interface VolatilityOptions {
  /** Divide by the latest mid. */
  readonly relative?: boolean;
  /** Weight recent differences more, with a span of their number. */
  readonly exponential?: boolean;
}

export interface MidBucket extends Ohlc {
  readonly start: number;
  readonly meanSpread: number;
  readonly count: number;
}

// Scratch, since a market works its volatility out each second.
let moves = new Float64Array(0);

/** The sample standard deviation of the moves between successive mids. Null with fewer than two moves. */
export function midVolatility(mids: readonly (number | null)[], options: VolatilityOptions = {}): number | null {
  if (moves.length < mids.length) moves = new Float64Array(2 * mids.length);
  let count = 0;
  let last = Number.NaN;
  for (let at = 0; at < mids.length; at++) {
    const mid = mids[at];
    if (mid === null || mid === last) continue;
    if (!Number.isNaN(last)) moves[count++] = mid - last;
    last = mid;
  }
  if (count < 2) return null;
  const decay = options.exponential ? 1 - 2 / (count + 1) : 1;
  let weight = 0;
  let squaredWeights = 0;
  let total = 0;
  for (let at = 0; at < count; at++) {
    weight = weight * decay + 1;
    squaredWeights = squaredWeights * decay * decay + 1;
    total = total * decay + moves[at];
  }
  const mean = total / weight;
  let squares = 0;
  for (let at = 0; at < count; at++) squares = squares * decay + (moves[at] - mean) * (moves[at] - mean);
  // With equal weights, this is n − 1.
  const freedom = weight - squaredWeights / weight;
  return Math.sqrt(squares / freedom) / (options.relative ? last : 1);
}

/** A ring buffer of a book's latest states. */
export class BookHistory {
  private ring: BookEntry[] = [];
  private oldest = 0;

  constructor(readonly capacity: number) {}

  push(entry: BookEntry): void {
    if (this.ring.length < this.capacity) {
      this.ring.push(entry);
    } else if (this.capacity > 0) {
      this.ring[this.oldest] = entry;
      this.oldest = (this.oldest + 1) % this.capacity;
    }
  }

  clear(): void {
    this.ring = [];
    this.oldest = 0;
  }

  /** Oldest first. */
  entries({ n = Infinity, tau = Infinity, T }: Sample = {}): BookEntry[] {
    const all = [...this.ring.slice(this.oldest), ...this.ring.slice(0, this.oldest)];
    const until = T ?? all.reduce((latest, { time }) => Math.max(latest, time), -Infinity);
    const within = all.filter(({ time }) => time <= until && time >= until - tau);
    return within.slice(Math.max(0, within.length - n));
  }

  length(sample?: Sample): number {
    return this.entries(sample).length;
  }

  /** Entries with an empty side have no mid, and are left out. */
  mids(sample?: Sample): number[] {
    return this.entries(sample).flatMap(({ mid }) => mid ?? []);
  }

  bids(sample?: Sample): (readonly Level[])[] {
    return this.entries(sample).map(({ bids }) => bids);
  }

  asks(sample?: Sample): (readonly Level[])[] {
    return this.entries(sample).map(({ asks }) => asks);
  }

  buckets(interval = MINUTE, sample?: Sample): MidBucket[] {
    const buckets = new Map<number, MidBucket>();
    for (const { time, mid, bids, asks } of this.entries(sample)) {
      if (mid === null) continue;
      const start = barStart(time, interval);
      const soFar = buckets.get(start) ?? { open: mid, high: mid, low: mid, meanSpread: 0, count: 0 };
      const count = soFar.count + 1;
      const meanSpread = soFar.meanSpread + (asks[0][0] - bids[0][0] - soFar.meanSpread) / count;
      const [high, low] = [Math.max(soFar.high, mid), Math.min(soFar.low, mid)];
      buckets.set(start, { start, open: soFar.open, high, low, close: mid, meanSpread, count });
    }
    return [...buckets.values()].sort((a, b) => a.start - b.start);
  }

  volatility(options: Sample & VolatilityOptions = {}): number | null {
    return midVolatility(this.mids(options), options);
  }
}
