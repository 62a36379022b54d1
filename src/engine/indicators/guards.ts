import type { HighLowClose } from "./price.ts";

function refuse(input: unknown): never {
  const shown = typeof input === "object" && input !== null ? "an object" : String(input);
  throw new RangeError(`An indicator needs a finite number, and was given ${shown}.`);
}

export function assertFinite(input: number): void {
  if (!Number.isFinite(input)) refuse(input);
}

export function assertFiniteRange({ high, low, close }: HighLowClose): void {
  assertFinite(high);
  assertFinite(low);
  assertFinite(close);
}
