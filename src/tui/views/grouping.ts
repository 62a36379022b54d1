import type { Grouping } from "./layout.ts";

const ROUND_DIGITS = [1, 2, 5];

/** The finest of 1, 2, 5, 10, 20… ticks, or of other leading digits, in which a row holds at least `least`. */
export function stepHolding(least: number, tick: number, digits: readonly number[] = ROUND_DIGITS): number {
  for (let power = 1; ; power *= 10) {
    const digit = digits.find((each) => !(tick * each * power < least * (1 - 1e-9)));
    if (digit) return Number((tick * digit * power).toPrecision(12));
  }
}

const COARSEST_IN_TICKS = 1e7;

/** The next grouping, or null where there is none that way. */
export function regroup({ step, tick }: Grouping, direction: "coarser" | "finer"): number | null {
  if (direction === "coarser") return step >= tick * COARSEST_IN_TICKS ? null : stepHolding(step * 1.001, tick);
  let finer: number | null = null;
  for (let next = tick; next < step * 0.999; next = stepHolding(next * 1.001, tick)) finer = next;
  return finer;
}
