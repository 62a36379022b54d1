import { period, readParameters } from "../../core/parameters.ts";
import { assertFiniteRange, BaseIndicator } from "./base-indicator.ts";
import { RollingExtreme } from "./blocks/rolling-extreme.ts";
import { RollingSum } from "./blocks/rolling-sum.ts";
import { defineIndicator } from "./define-indicator.ts";
import type { HighLowClose } from "./price.ts";

const PARAMETERS = {
  k_period: period(14, "Bars in the range"),
  d_period: period(3, "Bars in d, the average of k"),
  smooth_k: period(1, "Bars over which k is averaged"),
};

export interface StochasticValue {
  readonly k: number;
  readonly d: number;
}

function percentOfRange(close: number, lowest: number, highest: number): number {
  return highest === lowest ? 50 : 100 * ((close - lowest) / (highest - lowest));
}

/** Stochastic oscillator: where the close stands in the recent range, from 0 to 100. A zero range gives 50. */
export class Stochastic extends BaseIndicator<HighLowClose, StochasticValue> {
  private readonly highs: RollingExtreme;
  private readonly lows: RollingExtreme;
  private readonly k: RollingSum;
  private readonly d: RollingSum;

  /** By default 14, 3 and 1. */
  constructor(kPeriod?: number, dPeriod?: number, smoothK?: number) {
    const chosen = readParameters(
      PARAMETERS,
      { k_period: kPeriod, d_period: dPeriod, smooth_k: smoothK },
      "stochastic",
    );
    super(chosen.k_period + chosen.smooth_k + chosen.d_period - 2);
    this.highs = new RollingExtreme(chosen.k_period, "highest");
    this.lows = new RollingExtreme(chosen.k_period, "lowest");
    this.k = new RollingSum(chosen.smooth_k);
    this.d = new RollingSum(chosen.d_period);
  }

  update(candle: HighLowClose): StochasticValue | null {
    assertFiniteRange(candle);
    const raw = percentOfRange(candle.close, this.lows.add(candle.low), this.highs.add(candle.high));
    // Each stage starts once the one before it has a value.
    const k = Number.isNaN(raw) ? raw : this.k.add(raw);
    const d = Number.isNaN(k) ? k : this.d.add(k);
    return ++this.bars < this.readyAt ? null : { k, d };
  }

  peek(candle: HighLowClose): StochasticValue | null {
    assertFiniteRange(candle);
    if (this.bars + 1 < this.readyAt) return null;
    const k = this.k.preview(
      percentOfRange(candle.close, this.lows.preview(candle.low), this.highs.preview(candle.high)),
    );
    return { k, d: this.d.preview(k) };
  }

  get value(): StochasticValue | null {
    return this.bars < this.readyAt ? null : { k: this.k.mean, d: this.d.mean };
  }

  override reset(): void {
    super.reset();
    for (const window of [this.highs, this.lows, this.k, this.d]) window.reset();
  }
}

export const stochastic = defineIndicator({
  type: "stochastic",
  name: "Stochastic oscillator",
  short_name: "Stoch",
  description: "Where the close stands in the recent range",
  category: "momentum",
  input: "bar",
  parameter_schema: PARAMETERS,
  outputs: ["k", "d"],
  scale: { min: 0, max: 100 },
  guides: [20, 80],
  create: (chosen) => new Stochastic(chosen.k_period, chosen.d_period, chosen.smooth_k),
});
