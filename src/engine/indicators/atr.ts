import { period, readParameters } from "../../core/parameters.ts";
import { assertFiniteRange, BaseIndicator } from "./base-indicator.ts";
import { createSmoother, SMOOTHINGS, type Smoother, type Smoothing } from "./blocks/smoothing.ts";
import { defineIndicator } from "./define-indicator.ts";
import type { HighLowClose } from "./price.ts";

const PARAMETERS = {
  period: period(14, "Ranges that are averaged"),
  smoothing: { type: "choice", choices: SMOOTHINGS, default: "wilder", description: "How they are averaged" },
} as const;

/** The bar's range, stretched to the close before it. With none (NaN), high − low. */
export function trueRange({ high, low }: HighLowClose, previousClose: number): number {
  return (previousClose > high ? previousClose : high) - (previousClose < low ? previousClose : low);
}

/** Average true range: how far a bar typically moves, gaps included. */
export class Atr extends BaseIndicator<HighLowClose, number> {
  private readonly ranges: Smoother;
  private previousClose = Number.NaN;

  /** By default 14 bars, with Wilder's smoothing. */
  constructor(period?: number, smoothing?: Smoothing) {
    const chosen = readParameters(PARAMETERS, { period, smoothing }, "atr");
    super(chosen.period);
    this.ranges = createSmoother(chosen.smoothing, chosen.period);
  }

  update(candle: HighLowClose): number | null {
    assertFiniteRange(candle);
    const range = this.ranges.add(trueRange(candle, this.previousClose));
    this.previousClose = candle.close;
    return ++this.bars < this.readyAt ? null : range;
  }

  peek(candle: HighLowClose): number | null {
    assertFiniteRange(candle);
    return this.bars + 1 < this.readyAt ? null : this.ranges.preview(trueRange(candle, this.previousClose));
  }

  get value(): number | null {
    return this.bars < this.readyAt ? null : this.ranges.mean;
  }

  override reset(): void {
    super.reset();
    this.ranges.reset();
    this.previousClose = Number.NaN;
  }
}

export const atr = defineIndicator({
  type: "atr",
  name: "Average true range",
  short_name: "ATR",
  description: "How far a bar typically moves, gaps included",
  category: "volatility",
  input: "bar",
  parameter_schema: PARAMETERS,
  create: ({ period, smoothing }) => new Atr(period, smoothing),
});
