import { inWords } from "../../core/wording.ts";
import type { Latency } from "../records.ts";

/** In ms. A strategy whose p99 is past this may fall behind a busy feed. */
export const SLOW_UPDATE = 1;

const FEWEST_TO_JUDGE = 5;
const SHORTEST = 1e-5;
const BUCKETS_PER_DOUBLING = 16;
const BUCKETS = 24 * BUCKETS_PER_DOUBLING;

// Reading the clock costs as much as a built-in's update, so a long run is only sampled. The stride is a prime that
// no round number of bars keeps step with.
const TIMED_IN_FULL = 10_000;
const STRIDE = 17;

/** A warning, or null. It goes by the median, since one pause of a busy machine is the p99 of a short run. */
export function slownessOf(label: string, latency: Latency | null): string | null {
  if (latency === null || latency.updates < FEWEST_TO_JUDGE || latency.p50 <= SLOW_UPDATE) return null;
  return `${label} is slow: a bar takes ${inWords(latency.p50, 2)} ms, and over ${SLOW_UPDATE} ms may fall behind a busy feed.`;
}

/** Percentiles of any number of durations in fixed memory, to within 5 %. */
export class LatencyMeter {
  private readonly counts = new Float64Array(BUCKETS);
  private samples = 0;
  private updates = 0;

  /** Call it once before each update: whether to time that one. */
  wantsNext(): boolean {
    return ++this.updates <= TIMED_IN_FULL || this.updates % STRIDE === 0;
  }

  add(duration: number): void {
    const weight = this.updates <= TIMED_IN_FULL ? 1 : STRIDE;
    const bucket = Math.floor(Math.log2(Math.max(1, duration / SHORTEST)) * BUCKETS_PER_DOUBLING);
    this.counts[Math.min(bucket, BUCKETS - 1)] += weight;
    this.samples += weight;
  }

  get latency(): Latency | null {
    if (this.samples === 0) return null;
    const p99 = this.percentile(0.99);
    return { p50: this.percentile(0.5), p99, slow: p99 > SLOW_UPDATE, updates: this.updates };
  }

  private percentile(fraction: number): number {
    // Rounded down, so that among few samples the first call, which compiles the code, is not the p99.
    let wanted = Math.max(1, Math.floor(this.samples * fraction));
    let bucket = -1;
    while (wanted > 0) wanted -= this.counts[++bucket];
    return SHORTEST * 2 ** ((bucket + 0.5) / BUCKETS_PER_DOUBLING);
  }
}
