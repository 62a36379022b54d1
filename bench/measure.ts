export interface Goal {
  readonly atLeast?: number;
  readonly under?: number;
}

/** Prints one figure, and whether it reaches its goal. */
export function figure(what: string, value: number, unit: string, { atLeast, under }: Goal = {}): void {
  const shown = value.toLocaleString("en-US", { maximumSignificantDigits: 3 });
  const reached = (atLeast === undefined || value >= atLeast) && (under === undefined || value < under);
  const goal = atLeast !== undefined ? `at least ${atLeast}` : under !== undefined ? `under ${under}` : null;
  const verdict = goal === null ? "" : `${reached ? "reached" : "MISSED"}: ${goal}`;
  console.log(`${what.padEnd(68)} ${shown.padStart(11)} ${unit.padEnd(10)} ${verdict}`.trimEnd());
}

/** The fastest of several runs, in ms, and what the work returned, so that two sides can be shown to agree. */
export async function bestOf<T>(runs: number, work: () => T | Promise<T>): Promise<{ ms: number; result: T }> {
  let best: { ms: number; result: T } | null = null;
  do {
    const start = performance.now();
    const result = await work();
    const ms = performance.now() - start;
    if (best === null || ms < best.ms) best = { ms, result };
  } while (--runs > 0);
  return best;
}

/** This process's CPU time so far, in ms. */
export function cpuTime(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

export function percentile(samples: readonly number[], fraction: number): number {
  return samples.toSorted((a, b) => a - b)[Math.min(samples.length - 1, Math.floor(samples.length * fraction))];
}

export const peakMegabytes = (): number => process.resourceUsage().maxRSS / 1024;
