export interface PaperSetup {
  /** In the quote asset. */
  readonly cash: number;
  /** Of each fill, in basis points. */
  readonly feeBps: number;
  /** An exit also opens a short, and an entry covers it. */
  readonly short: boolean;
  /** Milliseconds from a signal to its fill, on ticks. */
  readonly latency: number;
}

export const DEFAULT_PAPER: PaperSetup = { cash: 10_000, feeBps: 10, short: false, latency: 100 };

export const BASIS_POINTS = 10_000;
