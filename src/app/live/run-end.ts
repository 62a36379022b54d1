const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
// Node's timers overflow at 24.8 days.
const LONGEST_TIMER = 2 ** 31 - 1;

/** The end of a live run: a signal, the end of `--duration`, or a failure. Until `release`, no signal kills the process. */
export class RunEnd {
  error: unknown = null;
  private readonly controller = new AbortController();
  private timer: NodeJS.Timeout | undefined;

  constructor(duration = Infinity) {
    for (const signal of SIGNALS) process.on(signal, this.stop);
    this.stopAfter(duration);
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  readonly stop = (): void => this.controller.abort();

  readonly fail = (error: unknown): void => {
    // What fails because the run is ending is no failure.
    if (!this.signal.aborted) this.error = error;
    this.stop();
  };

  /** Resolves when the run should end, or sooner when `work` is done. */
  wait(work?: Promise<unknown>): Promise<void> {
    return new Promise((resolve) => {
      if (this.signal.aborted) resolve();
      this.signal.addEventListener("abort", () => resolve(), { once: true });
      work?.then(() => resolve(), this.fail);
    });
  }

  release(): void {
    clearTimeout(this.timer);
    for (const signal of SIGNALS) process.off(signal, this.stop);
  }

  private stopAfter(duration: number): void {
    const next = duration > LONGEST_TIMER ? () => this.stopAfter(duration - LONGEST_TIMER) : this.stop;
    this.timer = setTimeout(next, Math.min(duration, LONGEST_TIMER));
  }
}
