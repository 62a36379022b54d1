import { readParameters } from "../../core/parameters.ts";
import { RollingSum } from "./blocks/rolling-sum.ts";
import { defineIndicator } from "./define-indicator.ts";
import { AVERAGE_PARAMETERS, MovingAverage } from "./moving-average.ts";

/** Simple moving average: the mean of the last `period` (20) values. */
export class Sma extends MovingAverage {
  constructor(period?: number) {
    const chosen = readParameters(AVERAGE_PARAMETERS, { period }, "sma");
    super(chosen.period, new RollingSum(chosen.period));
  }
}

export const sma = defineIndicator({
  type: "sma",
  name: "Simple moving average",
  short_name: "SMA",
  description: "The mean price of the last bars",
  category: "trend",
  display_type: "overlay",
  parameter_schema: AVERAGE_PARAMETERS,
  create: ({ period }) => new Sma(period),
});
