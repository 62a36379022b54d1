import type { Timings } from "../timings.ts";

// More than half, so that a wait is always longer than the one before it.
const LEAST_SHARE = 0.6;

/** Waits that double up to a cap, each cut at random so that many clients do not return at once. */
export class Backoff {
  private failures = 0;
  private workingSince: number | null = null;

  constructor(private readonly timings: Timings) {}

  /** Failures are forgotten once it has worked for a while, so that what fails straight away is not hammered. */
  worked(): void {
    this.workingSince ??= this.timings.elapsed();
  }

  next(): number {
    const { firstRetry, longestRetry, steady, elapsed } = this.timings;
    if (this.workingSince !== null && elapsed() - this.workingSince >= steady) this.failures = 0;
    this.workingSince = null;
    const ceiling = Math.min(longestRetry, firstRetry * 2 ** this.failures++);
    return ceiling * (LEAST_SHARE + (1 - LEAST_SHARE) * Math.random());
  }
}
