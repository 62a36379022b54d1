// Kinds of parameter that several built-ins have.
import { MAX_PERIOD, type Parameter } from "../../../core/parameters.ts";

type NumberParameter = Parameter & { type: "number" };

export function between(min: number, max: number, value: number, description: string): NumberParameter {
  return { type: "number", min, max, default: value, description };
}

/** A deviation needs two values. */
export function sampleOf(bars: number, description: string): Parameter & { type: "integer" } {
  return { type: "integer", min: 2, max: MAX_PERIOD, default: bars, description };
}

export const rsiLevel = (value: number, description: string): NumberParameter => between(0, 100, value, description);

export const volumeRatio = (value: number, description: string): NumberParameter =>
  between(0, 1000, value, description);
