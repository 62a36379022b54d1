import { period, readParameters } from "../../core/parameters.ts";
import { assertFiniteRange } from "./base-indicator.ts";
import { RollingSum } from "./blocks/rolling-sum.ts";
import { defineIndicator } from "./define-indicator.ts";
import { type HighLowClose, typicalPrice } from "./price.ts";
import { SteppedIndicator } from "./stepped-indicator.ts";

const PARAMETERS = { period: period(20, "Bars in the average and its deviation") };
// Lambert chose it so that most values lie between −100 and 100.
const SCALE = 0.015;

/**
 * Commodity channel index: how far the typical price is from its average of `period` (20), in mean deviations. Those
 * are measured from each new average, so an update reads the whole window.
 */
export class Cci extends SteppedIndicator<HighLowClose, number> {
  private readonly average: RollingSum;
  /** A ring of the typical prices that stay in the next window. */
  private readonly earlier: Float64Array;

  constructor(period?: number) {
    const chosen = readParameters(PARAMETERS, { period }, "cci");
    super(chosen.period);
    this.average = new RollingSum(chosen.period);
    this.earlier = new Float64Array(chosen.period - 1);
  }

  protected compute(candle: HighLowClose): number {
    assertFiniteRange(candle);
    const { earlier } = this;
    const price = typicalPrice(candle);
    const mean = this.average.preview(price);
    if (Number.isNaN(mean)) return mean;
    let distances = Math.abs(price - mean);
    for (let index = 0; index < earlier.length; index++) distances += Math.abs(earlier[index] - mean);
    return distances > 0 ? (price - mean) / ((SCALE * distances) / this.average.period) : 0;
  }

  protected keep(candle: HighLowClose): void {
    const price = typicalPrice(candle);
    this.average.add(price);
    if (this.earlier.length > 0) this.earlier[this.bars % this.earlier.length] = price;
  }

  override reset(): void {
    super.reset();
    this.average.reset();
  }
}

export const cci = defineIndicator({
  type: "cci",
  name: "Commodity channel index",
  short_name: "CCI",
  description: "How unusual the price's distance from its average is",
  input: "bar",
  parameter_schema: PARAMETERS,
  guides: [-100, 100],
  create: ({ period }) => new Cci(period),
});
