import { formatSignificant, MISSING } from "../../draw/numbers.ts";

/** Coefficients come in any scale, so very small and very large ones get an exponent. */
export function formatFigure(value: number | null, digits = 4): string {
  if (value === null || !Number.isFinite(value)) return MISSING;
  const size = Math.abs(value);
  return size !== 0 && (size < 1e-3 || size >= 1e7)
    ? value.toExponential(digits - 1)
    : formatSignificant(value, digits);
}

export function formatP(p: number): string {
  if (Number.isNaN(p)) return MISSING;
  return p < 0.001 ? "<0.001" : p.toFixed(3);
}
