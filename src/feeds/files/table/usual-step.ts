import type { Item } from "./contents.ts";

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/**
 * The length of candles that start at these times: the commonest step, or in a thin market a shorter one that divides
 * it. Null where no instrument has two times.
 */
export function usualStep(candles: readonly Item[]): number | null {
  const previous = new Map<string, number>();
  const counts = new Map<number, number>();
  let total = 0;
  for (const { instrument, time } of candles) {
    const step = time - (previous.get(instrument) ?? time);
    previous.set(instrument, time);
    if (step <= 0) continue;
    counts.set(step, (counts.get(step) ?? 0) + 1);
    total++;
  }
  if (total === 0) return null;
  const steps = [...counts].sort(([a], [b]) => a - b);
  const [commonest] = steps.reduce((best, entry) => (entry[1] > best[1] ? entry : best));
  const [usual] = steps.find(([step, count]) => commonest % step === 0 && count >= total / 20) ?? [commonest];
  const multiples = steps.reduce((sum, [step, count]) => (step % usual === 0 ? sum + count : sum), 0);
  const common = steps.reduce((divisor, [step]) => gcd(divisor, step), usual);
  // A few rows far apart say only what their steps have in common.
  return multiples <= total / 2 && common >= 1000 ? common : usual;
}
