import { period, readParameters } from "../../core/parameters.ts";
import { WeightedWindow } from "./blocks/weighted-window.ts";
import { defineIndicator } from "./define-indicator.ts";
import { MovingAverage } from "./moving-average.ts";

const PARAMETERS = { period: period(30, "Bars in the average") };

/** Weighted moving average of `period` (30): the oldest value counts once, and the newest `period` times. */
export class Wma extends MovingAverage {
  constructor(period?: number) {
    const chosen = readParameters(PARAMETERS, { period }, "wma");
    super(chosen.period, new WeightedWindow(chosen.period));
  }
}

export const wma = defineIndicator({
  type: "wma",
  name: "Weighted moving average",
  short_name: "WMA",
  description: "An average price whose weights fall evenly with age",
  display_type: "overlay",
  parameter_schema: PARAMETERS,
  create: ({ period }) => new Wma(period),
});
