import { period, readParameters } from "../../core/parameters.ts";
import { assertFinite } from "./base-indicator.ts";
import { SeededSmoother } from "./blocks/smoothing.ts";
import { defineIndicator } from "./define-indicator.ts";
import { SteppedIndicator } from "./stepped-indicator.ts";

const PARAMETERS = { period: period(30, "Bars in each of the three averages") };

/** Triple exponential moving average of `period` (30): three averages in a row, combined to cancel most of their lag. */
export class Tema extends SteppedIndicator<number, number> {
  private readonly stages: readonly SeededSmoother[];

  constructor(period?: number) {
    const chosen = readParameters(PARAMETERS, { period }, "tema");
    super(3 * chosen.period - 2);
    this.stages = [1, 2, 3].map(() => new SeededSmoother(chosen.period, 2 / (chosen.period + 1)));
  }

  protected compute(price: number): number {
    assertFinite(price);
    const once = this.stages[0].preview(price);
    const twice = this.stages[1].preview(once);
    return 3 * (once - twice) + this.stages[2].preview(twice);
  }

  protected keep(price: number): void {
    let value = price;
    // Each stage starts once the one before it has a value.
    for (const stage of this.stages) if (!Number.isNaN(value)) value = stage.add(value);
  }

  override reset(): void {
    super.reset();
    for (const stage of this.stages) stage.reset();
  }
}

export const tema = defineIndicator({
  type: "tema",
  name: "Triple exponential moving average",
  short_name: "TEMA",
  description: "An average price with little lag",
  display_type: "overlay",
  parameter_schema: PARAMETERS,
  create: ({ period }) => new Tema(period),
});
