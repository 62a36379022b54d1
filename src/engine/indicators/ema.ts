import { readParameters } from "../../core/parameters.ts";
import { ExponentialSmoother } from "./blocks/smoothing.ts";
import { defineIndicator } from "./define-indicator.ts";
import { AVERAGE_PARAMETERS, MovingAverage } from "./moving-average.ts";

/** Exponential moving average of `period` (20), started from the first value. */
export class Ema extends MovingAverage {
  constructor(period?: number) {
    const chosen = readParameters(AVERAGE_PARAMETERS, { period }, "ema");
    super(chosen.period, new ExponentialSmoother(chosen.period));
  }
}

export const ema = defineIndicator({
  type: "ema",
  name: "Exponential moving average",
  short_name: "EMA",
  description: "An average price that favours recent bars",
  category: "trend",
  display_type: "overlay",
  parameter_schema: AVERAGE_PARAMETERS,
  create: ({ period }) => new Ema(period),
});
