import type { Latency } from "../desk/records.ts";

/** In ms. A strategy whose p99 is past this may fall behind a busy feed. */
export const SLOW_UPDATE = 1;

const SHORTEST = 1e-5;
const BUCKETS_PER_DOUBLING = 16;
const BUCKETS = 24 * BUCKETS_PER_DOUBLING;

/** Percentiles of any number of durations in fixed memory, to within 5 %. */
export class LatencyMeter {
  private readonly counts = new Float64Array(BUCKETS);
  private samples = 0;

  add(duration: number): void {
    const bucket = Math.floor(Math.log2(Math.max(1, duration / SHORTEST)) * BUCKETS_PER_DOUBLING);
    this.counts[Math.min(bucket, BUCKETS - 1)]++;
    this.samples++;
  }

  get latency(): Latency | null {
    if (this.samples === 0) return null;
    const p99 = this.percentile(0.99);
    return { p50: this.percentile(0.5), p99, slow: p99 > SLOW_UPDATE };
  }

  private percentile(fraction: number): number {
    // Rounded down, so that among few samples the first call, which compiles the code, is not the p99.
    let wanted = Math.max(1, Math.floor(this.samples * fraction));
    let bucket = -1;
    while (wanted > 0) wanted -= this.counts[++bucket];
    return SHORTEST * 2 ** ((bucket + 0.5) / BUCKETS_PER_DOUBLING);
  }
}
