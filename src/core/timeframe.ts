import { UserError } from "./user-error.ts";

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const WEEK = 7 * DAY;
/** Stands for a calendar month, however long. Days divide it, and no longer timeframe does. */
export const MONTH = 31 * DAY;

// The epoch was a Thursday.
const FIRST_MONDAY = 4 * DAY;

const UNITS = [
  { suffix: "w", length: WEEK, pattern: /^(w|wk|weeks?)$/i },
  { suffix: "d", length: DAY, pattern: /^(d|days?)$/i },
  { suffix: "h", length: HOUR, pattern: /^(h|hrs?|hours?)$/i },
  // A capital M alone is a month wherever traders meet it.
  { suffix: "m", length: MINUTE, pattern: /^(m|[Mm]ins?|[Mm]inutes?|MIN)$/ },
  { suffix: "s", length: SECOND, pattern: /^(s|secs?|seconds?)$/i },
  { suffix: "ms", length: 1, pattern: /^ms$/i },
];

function lengthOf(text: string): number | null {
  const [, count, suffix = ""] = /^(\d+(?:\.\d+)?)\s*([a-z]+)$/i.exec(text.trim()) ?? [];
  const unit = UNITS.find(({ pattern }) => pattern.test(suffix));
  return unit ? Math.round(Number(count) * unit.length) : null;
}

/** `30s`, `1.5h` or `250ms`, in milliseconds. */
export function parseDuration(text: string): number {
  const length = lengthOf(text);
  if (length === null) throw new UserError(`"${text}" is not a duration. Write it like 500ms, 30s, 15m, 6h or 2d.`);
  return length;
}

/** `15m`, `15min`, `900s` or `1M`, in milliseconds. */
export function parseTimeframe(text: string): number {
  // A timeframe that is a number already comes back through here in milliseconds.
  if (/^1\s*(M|[Mm]o|[Mm]onth)$/.test(text.trim()) || text === `${MONTH}ms`) return MONTH;
  const length = lengthOf(text);
  if (length === null || length < SECOND || length > WEEK || length % SECOND !== 0) {
    const advice = "Use whole seconds from 1s to 1w, like 5s, 15m, 4h or 1d, or 1M for a month";
    throw new UserError(`"${text}" is not a timeframe. ${advice}.`);
  }
  return length;
}

/** In the largest unit that divides it: 900,000 is `15m`. */
export function formatDuration(length: number): string {
  if (length === MONTH) return "1M";
  const unit = UNITS.find((candidate) => length >= candidate.length && length % candidate.length === 0);
  return unit ? `${length / unit.length}${unit.suffix}` : `${length}ms`;
}

function monthStart(time: number, monthsOn: number): number {
  if (!Number.isFinite(time) || Math.abs(time) > 8e15) return time;
  const date = new Date(time);
  return Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + monthsOn);
}

/** The start of the bar that holds `time`. Bars are aligned to the epoch, weeks to Monday and months to the 1st. */
export function barStart(time: number, timeframe: number): number {
  if (timeframe === MONTH) return monthStart(time, 0);
  const origin = timeframe === WEEK ? FIRST_MONDAY : 0;
  return Math.floor((time - origin) / timeframe) * timeframe + origin;
}

/** The start of the bar that comes `bars` after the one at `start`, or before it if negative. */
export const barsOn = (start: number, timeframe: number, bars: number): number =>
  timeframe === MONTH ? monthStart(start, bars) : start + bars * timeframe;

export const barEnd = (start: number, timeframe: number): number => barsOn(start, timeframe, 1);

/** A bar's timeframe, which is its length unless it is a month. */
export const timeframeOf = ({ start, end }: { readonly start: number; readonly end: number }): number =>
  end - start > WEEK ? MONTH : end - start;
