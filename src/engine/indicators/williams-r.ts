import { period, readParameters } from "../../core/parameters.ts";
import { defineIndicator } from "./define-indicator.ts";
import { Donchian } from "./donchian.ts";
import type { HighLowClose } from "./price.ts";
import { SteppedIndicator } from "./stepped-indicator.ts";

const PARAMETERS = { period: period(14, "Bars in the range") };

/** Williams %R: the close's place in the range of `period` (14) bars, from −100 at its low to 0. No range gives 0. */
export class WilliamsR extends SteppedIndicator<HighLowClose, number> {
  private readonly range: Donchian;

  constructor(period?: number) {
    const chosen = readParameters(PARAMETERS, { period }, "williams_r");
    super(chosen.period);
    this.range = new Donchian(chosen.period);
  }

  protected compute(candle: HighLowClose): number {
    const range = this.range.peek(candle);
    return range && range.upper > range.lower ? 100 * ((candle.close - range.upper) / (range.upper - range.lower)) : 0;
  }

  protected keep(candle: HighLowClose): void {
    this.range.update(candle);
  }

  override reset(): void {
    super.reset();
    this.range.reset();
  }
}

export const williamsR = defineIndicator({
  type: "williams_r",
  name: "Williams %R",
  short_name: "%R",
  description: "How far the close is under the recent high",
  input: "bar",
  parameter_schema: PARAMETERS,
  scale: { min: -100, max: 0 },
  guides: [-80, -20],
  create: ({ period }) => new WilliamsR(period),
});
