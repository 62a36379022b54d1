/** In place of a number that does not exist. */
export const MISSING = "–";

const MOST_DECIMALS = 14;
const SUFFIXES = ["", "k", "M", "B", "T"];

/** The decimals that write it exactly, leaving aside the noise of binary arithmetic: 2 for 0.25. */
export function decimalsOf(value: number): number {
  let scaled = Math.abs(value);
  for (let decimals = 0; decimals < MOST_DECIMALS; decimals++, scaled *= 10) {
    if (Math.abs(scaled - Math.round(scaled)) <= scaled * 1e-12) return decimals;
  }
  return MOST_DECIMALS;
}

/** The decimals that show `digits` significant ones. */
export function decimalsFor(value: number, digits: number): number {
  if (value === 0) return 0;
  return Math.max(0, Math.min(MOST_DECIMALS, digits - 1 - Math.floor(Math.log10(Math.abs(value)))));
}

/** `61,837.60`. What rounds to zero has no sign. */
export function formatFixed(value: number | null, decimals: number): string {
  if (value === null || !Number.isFinite(value)) return MISSING;
  if (Math.abs(value) >= 1e21) return value.toExponential(2);
  const digits = Math.abs(value).toFixed(decimals);
  let whole = decimals > 0 ? digits.length - decimals - 1 : digits.length;
  let text = digits.slice(whole);
  for (; whole > 3; whole -= 3) text = `,${digits.slice(whole - 3, whole)}${text}`;
  return (value < 0 && Number(digits) > 0 ? "-" : "") + digits.slice(0, whole) + text;
}

/** With the decimals that it has, and no more: `0.5`, `2,000`. */
export function formatExact(value: number): string {
  return formatFixed(value, decimalsOf(value));
}

/** To so many significant digits, and never fewer than its whole part has: `0.00123`, `61,838`. */
export function formatSignificant(value: number | null, digits = 4): string {
  if (value === null || !Number.isFinite(value)) return MISSING;
  return formatFixed(value, decimalsFor(Number(value.toPrecision(digits)), digits));
}

/** Short, for sizes and sums: `0.412`, `18.2`, `1.23M`. */
export function formatCompact(value: number | null, digits = 3): string {
  if (value === null || !Number.isFinite(value)) return MISSING;
  const rounded = Math.abs(Number(value.toPrecision(digits)));
  if (rounded >= 1e15 || (rounded > 0 && rounded < 1e-4)) return value.toExponential(1);
  const power = rounded < 1000 ? 0 : Math.floor(Math.log10(rounded) / 3);
  return formatSignificant(value / 1000 ** power, digits) + SUFFIXES[power];
}

/** A formatted number with a plus sign where it is above zero. */
export function signed(text: string): string {
  return /^[$¤]?[\d,.]*[1-9]/.test(text) ? `+${text}` : text;
}

/** From a fraction: `0.42%`. */
export function formatPercent(fraction: number | null, decimals = 2): string {
  return fraction === null || !Number.isFinite(fraction) ? MISSING : `${formatFixed(fraction * 100, decimals)}%`;
}

/** From a fraction, in hundredths of a percent: `0.02 bp`. */
export function formatBasisPoints(fraction: number | null): string {
  return fraction === null ? MISSING : `${formatSignificant(fraction * 1e4, 2)} bp`;
}

/** A length of time in ms, to its one or two largest units: `12 µs`, `38 ms`, `4.2 s`, `3m 20s`, `2d 4h`. */
export function formatElapsed(length: number): string {
  if (length < 0) return `-${formatElapsed(-length)}`;
  if (length > 0 && length < 0.9995) return `${formatSignificant(length * 1000, 2)} µs`;
  if (length < 999.5) return `${formatFixed(length, length < 10 && !Number.isInteger(length) ? 1 : 0)} ms`;
  const seconds = Math.floor(length / 1000);
  if (seconds < 60) return seconds < 10 && length % 1000 > 0 ? `${(length / 1000).toFixed(1)} s` : `${seconds} s`;
  const [minutes, hours] = [Math.floor(seconds / 60), Math.floor(seconds / 3600)];
  if (minutes < 60) return `${minutes}m ${seconds % 60}s`;
  return hours < 24 ? `${hours}h ${minutes % 60}m` : `${Math.floor(hours / 24)}d ${hours % 24}h`;
}
