import { barStart, DAY, HOUR, MINUTE, SECOND } from "./timeframe.ts";
import { UserError } from "./user-error.ts";

/** A time as the user typed it. A `time-of-day` is in ms since midnight UTC, and needs `resolveMoment`. */
export interface Moment {
  readonly kind: "instant" | "date" | "time-of-day";
  readonly time: number;
}

const EPOCH = /^\d{9,14}(\.\d+)?$/;
const DATE = /^(\d{4})-(\d\d)-(\d\d)(?:[T ]\s*(.+))?$/i;
const CLOCK = /^(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:Z|UTC|([+-])(\d\d)(?::?(\d\d))?)?$/i;
// As seconds this is the year 5138, and as milliseconds 1973.
const SMALLEST_MILLISECONDS = 1e11;

function sinceMidnight(text: string): number | null {
  const match = CLOCK.exec(text);
  if (!match) return null;
  const [, hours, minutes, seconds = "0", fraction = "", sign, offsetHours = "0", offsetMinutes = "0"] = match;
  if (+hours > 23 || +minutes > 59 || +seconds > 59 || +offsetHours > 14 || +offsetMinutes > 59) return null;
  const offset = (sign === "-" ? -1 : 1) * (+offsetHours * HOUR + +offsetMinutes * MINUTE);
  return +hours * HOUR + +minutes * MINUTE + +seconds * SECOND + +fraction.padEnd(3, "0").slice(0, 3) - offset;
}

function read(text: string): Moment | null {
  if (EPOCH.test(text)) {
    return { kind: "instant", time: Math.floor(+text < SMALLEST_MILLISECONDS ? Number(`${text}e3`) : +text) };
  }
  const [, year, month, day, clock] = DATE.exec(text) ?? [];
  if (year === undefined) {
    const time = sinceMidnight(text);
    return time === null ? null : { kind: "time-of-day", time };
  }
  const midnight = Date.UTC(+year, +month - 1, +day);
  if (!isoTime(midnight).startsWith(`${year}-${month}-${day}`)) return null;
  if (clock === undefined) return { kind: "date", time: midnight };
  const time = sinceMidnight(clock);
  return time === null ? null : { kind: "instant", time: midnight + time };
}

/** ISO 8601 (UTC unless it says), a date, a time of day, or epoch seconds or milliseconds. */
export function parseMoment(text: string): Moment {
  const moment = read(text.trim());
  if (moment) return moment;
  throw new UserError(`"${text}" is not a time. Write it like 2024-08-08T23:55:00Z, 2024-08-08, 23:55 or 1723161300.`);
}

/**
 * A time of day means its first occurrence in data that begins at `start`. Where the data ends before that, it means
 * the occurrence nearest to the data.
 */
export function resolveMoment({ kind, time }: Moment, start: number, end = Infinity): number {
  if (kind !== "time-of-day") return time;
  const previous = barStart(start - time, DAY) + time;
  // "23:54" in data that begins at 23:54:15 is its start, not tomorrow.
  if (start - previous < MINUTE) return previous;
  const next = previous + DAY;
  return next - end > start - previous ? previous : next;
}

/** For the exclusive end of a range, where a bare date includes that day. */
export function resolveEnd(moment: Moment, start: number): number {
  return resolveMoment(moment, start) + (moment.kind === "date" ? DAY : 0);
}

export function isoTime(time: number): string {
  return new Date(time).toISOString();
}
