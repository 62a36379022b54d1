const PARTS = 10_000;

/** Without the binary noise that makes 0.7 + 0.1 + 0.2 differ from 1. */
export function sumOfRatios(ratios: readonly number[]): number {
  return Number(ratios.reduce((sum, ratio) => sum + ratio, 0).toFixed(9));
}

/** Ratios that add up to more than 1, scaled down alike until they fit. */
export function fitRatios(ratios: readonly number[]): readonly number[] {
  const sum = sumOfRatios(ratios);
  return sum <= 1 ? ratios : ratios.map((ratio) => Math.max(1, Math.floor((ratio / sum) * PARTS + 1e-6)) / PARTS);
}
