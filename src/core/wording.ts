import { DAY, HOUR, MINUTE, SECOND } from "./timeframe.ts";

const SIGNIFICANT_DIGITS = 6;
const UNITS = [
  [DAY, "day"],
  [HOUR, "hour"],
  [MINUTE, "minute"],
] as const;

/** A price or a size for a sentence: `61,884.2` or `0.0000123412`. */
export function inWords(value: number, digits = SIGNIFICANT_DIGITS): string {
  const size = Math.abs(value);
  if (!(size > 0 && size < 1e21)) return String(value);
  const decimals = Math.min(20, Math.max(0, digits - 1 - Math.floor(Math.log10(size))));
  // By hand, since a busy strategy words a reason on every fifth bar, and `Intl` is slow.
  const units = String(Math.round(size * 10 ** decimals)).padStart(decimals + 1, "0");
  let point = units.length - decimals;
  let end = units.length;
  while (end > point && units[end - 1] === "0") end--;
  let text = end > point ? `.${units.slice(point, end)}` : "";
  for (; point > 3; point -= 3) text = `,${units.slice(point - 3, point)}${text}`;
  return (value < 0 ? "-" : "") + units.slice(0, point) + text;
}

/** 0.0312 is `3.12%`. */
export const percent = (fraction: number): string => `${inWords(fraction * 100, 3)}%`;

/** 0.0312 is `+3.12%`. */
export function signedPercent(fraction: number): string {
  const digits = Math.abs(fraction) < 10 ? (fraction * 100).toFixed(2) : inWords(fraction * 100, 1);
  return `${fraction > 0 ? "+" : ""}${digits}%`;
}

/** `1 bar`, `1,200 bars`. */
export const counted = (count: number, noun: string): string => `${inWords(count)} ${noun}${count === 1 ? "" : "s"}`;

/** `119 MB`, in powers of 1,000. */
export function bytesInWords(bytes: number): string {
  const power = Math.max(0, Math.min(4, Math.floor(Math.log10(bytes) / 3)));
  return `${inWords(bytes / 1000 ** power, 3)} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

/** In the largest unit of which it has two: `7 minutes`, `3.5 days`. */
export function roughDuration(length: number): string {
  const [unit, name] = UNITS.find(([size]) => length >= 2 * size) ?? [SECOND, "second"];
  return counted(Math.round((10 * length) / unit) / 10, name);
}

/** `2024-01-01 12:45` in UTC, with seconds only where it has any. */
export const momentInWords = (time: number): string =>
  new Date(time)
    .toISOString()
    .slice(0, time % MINUTE === 0 ? 16 : 19)
    .replace("T", " ");
