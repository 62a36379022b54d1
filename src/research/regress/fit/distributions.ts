import { compiled, incbet, ndtri, stdtri } from "cephes";

await compiled;

/** The chance of an F this large or larger. It is computed as the tail itself, so a tiny one keeps its digits. */
export function fTail(f: number, terms: number, freedom: number): number {
  return f >= 0 ? incbet(freedom / 2, terms / 2, freedom / (freedom + terms * f)) : Number.NaN;
}

/** Two-sided. */
export const tTail = (t: number, freedom: number): number => fTail(t * t, 1, freedom);

/** How many standard errors a 95 % interval reaches each way. */
export const t95 = (freedom: number): number => stdtri(freedom, 0.975);

export const normalQuantile = (fraction: number): number => ndtri(fraction);

/** For a chi-squared of two degrees of freedom, whose tail has a closed form. */
export const chiSquaredTail2 = (statistic: number): number => Math.exp(-statistic / 2);
