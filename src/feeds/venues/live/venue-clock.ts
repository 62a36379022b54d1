const SAMPLES = 3;

/** The venue's time, from its latest frames and the time elapsed since. The machine's own clock plays no part. */
export class VenueClock {
  private readonly samples: { readonly time: number; readonly elapsed: number }[] = [];

  note(time: number, elapsed: number): void {
    if (this.samples.push({ time, elapsed }) > SAMPLES) this.samples.shift();
  }

  /** By the middle sample, so that one odd time moves nothing. Null until a frame has had a time. */
  at(elapsed: number): number | null {
    const estimates = this.samples.map((sample) => sample.time + Math.floor(Math.max(0, elapsed - sample.elapsed)));
    return estimates.sort((a, b) => a - b)[estimates.length >> 1] ?? null;
  }

  reset(): void {
    this.samples.length = 0;
  }
}
