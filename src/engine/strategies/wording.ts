import { DAY, HOUR, MINUTE, SECOND } from "../basics/timeframe.ts";

const SIGNIFICANT_DIGITS = 6;
const UNITS = [
  [DAY, "day"],
  [HOUR, "hour"],
  [MINUTE, "minute"],
] as const;

/** A price or a size for a sentence: `61,884.2` or `0.0000123412`, and never an exponent. */
export function inWords(value: number, digits = SIGNIFICANT_DIGITS): string {
  if (value === 0 || !Number.isFinite(value)) return String(value);
  const decimals = Math.min(20, Math.max(0, digits - 1 - Math.floor(Math.log10(Math.abs(value)))));
  const [whole, fraction = ""] = value.toFixed(decimals).split(".");
  const needed = fraction.replace(/0+$/, "");
  return whole.replace(/\B(?=(\d{3})+$)/g, ",") + (needed && `.${needed}`);
}

/** 0.0312 is `3.12%`. */
export const percent = (fraction: number): string => `${inWords(fraction * 100, 3)}%`;

/** 0.0312 is `+3.12%`. */
export const signedPercent = (fraction: number): string => `${fraction > 0 ? "+" : ""}${(fraction * 100).toFixed(2)}%`;

/** `1 bar`, `1,200 bars`. */
export const counted = (count: number, noun: string): string => `${inWords(count)} ${noun}${count === 1 ? "" : "s"}`;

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
