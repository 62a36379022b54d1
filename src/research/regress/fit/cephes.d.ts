// The package has types, but leaves them out of its "exports".
declare module "cephes" {
  export const compiled: Promise<void>;
  /** The regularized incomplete beta function. */
  export function incbet(a: number, b: number, x: number): number;
  /** The quantiles of the normal distribution and of Student's t. */
  export function ndtri(fraction: number): number;
  export function stdtri(freedom: number, fraction: number): number;
}
