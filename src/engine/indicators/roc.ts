import { period, readParameters } from "../../core/parameters.ts";
import { assertFinite } from "./base-indicator.ts";
import { defineIndicator } from "./define-indicator.ts";
import { Series } from "./series.ts";
import { SteppedIndicator } from "./stepped-indicator.ts";

const PARAMETERS = { period: period(10, "Bars over which the change is taken") };

/** Rate of change: how many percent the price has moved in `period` (10) bars. From a price of 0 it is 0. */
export class Roc extends SteppedIndicator<number, number> {
  private readonly period: number;
  private readonly prices: Series;

  constructor(period?: number) {
    const chosen = readParameters(PARAMETERS, { period }, "roc");
    super(chosen.period + 1);
    this.period = chosen.period;
    this.prices = new Series(chosen.period);
  }

  protected compute(price: number): number {
    assertFinite(price);
    const before = this.prices.ago(this.period - 1);
    return before ? (100 * (price - before)) / before : 0;
  }

  protected keep(price: number): void {
    this.prices.add(price);
  }

  override reset(): void {
    super.reset();
    this.prices.reset();
  }
}

export const roc = defineIndicator({
  type: "roc",
  name: "Rate of change",
  short_name: "ROC",
  description: "The move over the last bars, in percent",
  parameter_schema: PARAMETERS,
  guides: [0],
  create: ({ period }) => new Roc(period),
});
