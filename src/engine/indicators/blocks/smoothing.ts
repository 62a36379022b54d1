import { RollingSum } from "./rolling-sum.ts";

export const SMOOTHINGS = ["wilder", "ema", "sma"] as const;
export type Smoothing = (typeof SMOOTHINGS)[number];

/** A running average. It answers NaN while it has none, which keeps the arithmetic around it free of branches. */
export interface Smoother {
  add(value: number): number;
  /** What `add` would return. */
  preview(value: number): number;
  readonly mean: number;
  reset(): void;
}

/** Starts from the first value, and gives each later one the weight 2 / (period + 1). */
export class ExponentialSmoother implements Smoother {
  private readonly weight: number;
  mean = Number.NaN;

  constructor(period: number) {
    this.weight = 2 / (period + 1);
  }

  add(value: number): number {
    const mean = this.preview(value);
    this.mean = mean;
    return mean;
  }

  preview(value: number): number {
    const { mean, weight } = this;
    return Number.isNaN(mean) || weight === 1 ? value : mean + weight * (value - mean);
  }

  reset(): void {
    this.mean = Number.NaN;
  }
}

/** Starts from the mean of the first `period` values, and gives each later one this weight. */
export class SeededSmoother implements Smoother {
  private seeds = 0;
  private seedSum = 0;
  mean = Number.NaN;

  constructor(
    private readonly period: number,
    private readonly weight: number,
  ) {}

  add(value: number): number {
    const mean = this.preview(value);
    this.mean = mean;
    if (this.seeds < this.period) {
      this.seeds++;
      this.seedSum += value;
    }
    return mean;
  }

  preview(value: number): number {
    if (this.seeds === this.period) return this.mean + this.weight * (value - this.mean);
    return this.seeds === this.period - 1 ? (this.seedSum + value) / this.period : Number.NaN;
  }

  reset(): void {
    this.seeds = 0;
    this.seedSum = 0;
    this.mean = Number.NaN;
  }
}

export function createSmoother(smoothing: Smoothing, period: number): Smoother {
  // Over one bar, every smoothing is the value itself.
  if (smoothing === "ema" || period === 1) return new ExponentialSmoother(period);
  return smoothing === "sma" ? new RollingSum(period) : new SeededSmoother(period, 1 / period);
}
