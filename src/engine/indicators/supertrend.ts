import { multiplier, period, readParameters } from "../../core/parameters.ts";
import { trueRange } from "./atr.ts";
import { assertFiniteRange, BaseIndicator } from "./base-indicator.ts";
import { createSmoother, SMOOTHINGS, type Smoother, type Smoothing } from "./blocks/smoothing.ts";
import { defineIndicator } from "./define-indicator.ts";
import type { HighLowClose } from "./price.ts";

const PARAMETERS = {
  period: period(10, "Bars in the average true range"),
  multiplier: multiplier(3, "Ranges from the bar's middle to each band"),
  smoothing: { type: "choice", choices: SMOOTHINGS, default: "ema", description: "How the ranges are averaged" },
} as const;

export interface SupertrendValue {
  /** The lower band in an uptrend, else the upper. */
  readonly value: number;
  readonly trend: 1 | -1;
  readonly upper: number;
  readonly lower: number;
  readonly atr: number;
}

function trendAfter(trend: 1 | -1, close: number, lower: number, upper: number): 1 | -1 {
  // In a dead market both bands lie on the close, which would turn the trend on every bar.
  if (close === lower && close === upper) return trend;
  if (trend === 1) return close <= lower ? -1 : 1;
  return close >= upper ? 1 : -1;
}

/** Supertrend: a band that trails the price, and changes sides when a close reaches it. */
export class Supertrend extends BaseIndicator<HighLowClose, SupertrendValue> {
  private readonly ranges: Smoother;
  private readonly multiplier: number;
  private previousClose = Number.NaN;
  /** It runs from the first bar that has an average range, which with `ema` is before it is ready. */
  private running: SupertrendValue | null = null;

  /** By default 10 bars and 3 ranges, averaged exponentially. */
  constructor(period?: number, multiplier?: number, smoothing?: Smoothing) {
    const chosen = readParameters(PARAMETERS, { period, multiplier, smoothing }, "supertrend");
    super(chosen.period);
    this.ranges = createSmoother(chosen.smoothing, chosen.period);
    this.multiplier = chosen.multiplier;
  }

  update(candle: HighLowClose): SupertrendValue | null {
    assertFiniteRange(candle);
    const atr = this.ranges.add(trueRange(candle, this.previousClose));
    if (!Number.isNaN(atr)) this.running = this.step(candle, atr);
    this.previousClose = candle.close;
    this.bars++;
    return this.value;
  }

  peek(candle: HighLowClose): SupertrendValue | null {
    assertFiniteRange(candle);
    if (this.bars + 1 < this.readyAt) return null;
    return this.step(candle, this.ranges.preview(trueRange(candle, this.previousClose)));
  }

  get value(): SupertrendValue | null {
    return this.bars < this.readyAt ? null : this.running;
  }

  override reset(): void {
    super.reset();
    this.ranges.reset();
    this.previousClose = Number.NaN;
    this.running = null;
  }

  private step({ high, low, close }: HighLowClose, atr: number): SupertrendValue {
    const { running: before, previousClose } = this;
    let upper = (high + low) / 2 + this.multiplier * atr;
    let lower = (high + low) / 2 - this.multiplier * atr;
    // A band only tightens, until a close has gone through it.
    if (before && previousClose <= before.upper) upper = Math.min(upper, before.upper);
    if (before && previousClose >= before.lower) lower = Math.max(lower, before.lower);
    const trend = before ? trendAfter(before.trend, close, lower, upper) : close > lower ? 1 : -1;
    return { value: trend === 1 ? lower : upper, trend, upper, lower, atr };
  }
}

export const supertrend = defineIndicator({
  type: "supertrend",
  name: "Supertrend",
  description: "A trailing band that changes sides with the trend",
  category: "trend",
  input: "bar",
  display_type: "overlay",
  parameter_schema: PARAMETERS,
  outputs: ["value", "trend", "upper", "lower", "atr"],
  plots: [{ output: "value", shape: "line", color_by: "trend" }],
  create: ({ period, multiplier, smoothing }) => new Supertrend(period, multiplier, smoothing),
});
