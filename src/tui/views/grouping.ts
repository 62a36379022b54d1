import type { Grouping } from "./layout.ts";

const DIGITS = [1, 2, 5];

/** The nth of 1, 2, 5, 10, 20… ticks. */
const nthStep = (tick: number, nth: number): number =>
  Number((tick * DIGITS[nth % 3] * 10 ** Math.floor(nth / 3)).toPrecision(12));

/** The finest grouping in which a row holds at least `least`. */
export function stepHolding(least: number, tick: number): number {
  let nth = 0;
  while (nthStep(tick, nth) < least * (1 - 1e-9)) nth++;
  return nthStep(tick, nth);
}

const COARSEST_IN_TICKS = 1e7;

/** The next grouping, or null where there is none that way. */
export function regroup({ step, tick }: Grouping, direction: "coarser" | "finer"): number | null {
  if (direction === "coarser") return step >= tick * COARSEST_IN_TICKS ? null : stepHolding(step * 1.001, tick);
  const finer = stepHolding(step / 2.6, tick);
  return finer < step ? finer : null;
}
