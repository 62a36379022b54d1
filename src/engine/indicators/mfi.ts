import type { Candle } from "../../core/events.ts";
import { period, readParameters } from "../../core/parameters.ts";
import { assertFinite, assertFiniteRange } from "./base-indicator.ts";
import { RollingSum } from "./blocks/rolling-sum.ts";
import { defineIndicator } from "./define-indicator.ts";
import { typicalPrice } from "./price.ts";
import { SteppedIndicator } from "./stepped-indicator.ts";

const PARAMETERS = { period: period(14, "Bars whose money flow is summed") };

type MfiInput = Pick<Candle, "high" | "low" | "close" | "volume">;

/** Money flow index: of the money traded in `period` (14) bars, the percent on bars whose typical price rose. */
export class Mfi extends SteppedIndicator<MfiInput, number> {
  private readonly inflow: RollingSum;
  private readonly outflow: RollingSum;
  private previousPrice = Number.NaN;

  constructor(period?: number) {
    const chosen = readParameters(PARAMETERS, { period }, "mfi");
    super(chosen.period + 1);
    this.inflow = new RollingSum(chosen.period);
    this.outflow = new RollingSum(chosen.period);
  }

  protected compute(bar: MfiInput): number {
    assertFiniteRange(bar);
    assertFinite(bar.volume);
    const flow = this.flowOf(bar);
    const inflow = this.inflow.preview(Math.max(0, flow));
    const total = inflow + this.outflow.preview(Math.max(0, -flow));
    return total > 0 ? 100 * (inflow / total) : 0;
  }

  protected keep(bar: MfiInput): void {
    if (this.bars > 0) {
      const flow = this.flowOf(bar);
      this.inflow.add(Math.max(0, flow));
      this.outflow.add(Math.max(0, -flow));
    }
    this.previousPrice = typicalPrice(bar);
  }

  override reset(): void {
    super.reset();
    this.inflow.reset();
    this.outflow.reset();
  }

  private flowOf(bar: MfiInput): number {
    const price = typicalPrice(bar);
    return Math.sign(price - this.previousPrice) * price * bar.volume;
  }
}

export const mfi = defineIndicator({
  type: "mfi",
  name: "Money flow index",
  short_name: "MFI",
  description: "The share of recent money that traded on rising bars",
  category: "volume",
  input: "bar",
  parameter_schema: PARAMETERS,
  scale: { min: 0, max: 100 },
  guides: [20, 80],
  create: ({ period }) => new Mfi(period),
});
