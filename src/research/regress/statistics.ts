// Whole-array statistics. What rolls over a window comes from the engine's indicators.

/** Summed from the first value, so that equal values give exactly themselves. */
export function meanOf(values: ArrayLike<number>): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at] - values[0];
  return values[0] + sum / values.length;
}

export function squaresAbout(values: ArrayLike<number>, centre: number): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += (values[at] - centre) ** 2;
  return sum;
}

export function rangeOf(values: ArrayLike<number>): { low: number; high: number } {
  let low = Infinity;
  let high = -Infinity;
  for (let at = 0; at < values.length; at++) {
    if (values[at] < low) low = values[at];
    if (values[at] > high) high = values[at];
  }
  return { low, high };
}

/** Whether the values differ by no more than rounding. */
export function isConstant(values: ArrayLike<number>): boolean {
  const { low, high } = rangeOf(values);
  return high - low <= 1e-14 * Math.abs(high);
}
