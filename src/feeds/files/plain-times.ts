// The two spellings that nearly all large files use, read straight from bytes. Anything else is NaN, and is left to the
// reader of text.
import { HOUR, MINUTE, SECOND } from "../../core/timeframe.ts";
import { midnight } from "./dates.ts";

const [ZERO, POINT, DASH, COLON, SPACE, T, Z] = Buffer.from("0.-: TZ");
const NO_OFFSET = Buffer.from("+00:00");

export const EPOCH_UNITS = ["seconds", "milliseconds", "microseconds", "nanoseconds"];

/** The index of the unit of an epoch time with this many digits before its point. */
export const unitOf = (digits: number): number => Math.max(0, Math.ceil((digits - 11) / 3));

function endOfDigits(bytes: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] >= ZERO && bytes[at] <= ZERO + 9) at++;
  return at;
}

function digitsAt(bytes: Buffer, start: number, count: number): number {
  let value = 0;
  for (let at = start; at < start + count; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) return Number.NaN;
    value = 10 * value + digit;
  }
  return value;
}

const endOfFraction = (bytes: Buffer, point: number, end: number): number =>
  point + 1 < end && bytes[point] === POINT ? endOfDigits(bytes, point + 1, end) : point;

function millisecondsOf(bytes: Buffer, point: number, end: number): number {
  let value = 0;
  for (let at = point + 1; at < point + 4; at++) value = 10 * value + (at < end ? bytes[at] - ZERO : 0);
  return value;
}

export function plainEpoch(bytes: Buffer, start: number, end: number): number {
  const point = endOfDigits(bytes, start, end);
  const unit = unitOf(point - start);
  const isPlain = point > start && bytes[start] !== ZERO && endOfFraction(bytes, point, end) === end;
  if (!isPlain || unit >= EPOCH_UNITS.length) return Number.NaN;
  if (unit > 0) return digitsAt(bytes, start, point - start - 3 * (unit - 1));
  return digitsAt(bytes, start, point - start) * SECOND + millisecondsOf(bytes, point, end);
}

/** Reads `2024-01-31 23:59:59.999` in UTC, with or without its fraction, a `T`, and `Z` or `+00:00`. */
export class PlainIsoReader {
  private date = 0;
  private day = Number.NaN;

  /** `isUtcImplied`: whether one with no offset is in UTC too. */
  constructor(private readonly isUtcImplied: boolean) {}

  read(bytes: Buffer, start: number, end: number): number {
    const isDate = end - start >= 19 && bytes[start + 4] === DASH && bytes[start + 7] === DASH;
    const hasClock =
      (bytes[start + 10] === T || bytes[start + 10] === SPACE) &&
      bytes[start + 13] === COLON &&
      bytes[start + 16] === COLON;
    if (!isDate || !hasClock) return Number.NaN;
    const point = start + 19;
    const zone = endOfFraction(bytes, point, end);
    const isUtc =
      zone === end
        ? this.isUtcImplied
        : zone + 1 === end
          ? bytes[zone] === Z
          : NO_OFFSET.compare(bytes, zone, end) === 0;
    const hours = digitsAt(bytes, start + 11, 2);
    const minutes = digitsAt(bytes, start + 14, 2);
    const seconds = digitsAt(bytes, start + 17, 2);
    if (!(isUtc && zone !== point + 1 && hours < 24 && minutes < 60 && seconds < 60)) return Number.NaN;
    return (
      this.dayAt(bytes, start) + hours * HOUR + minutes * MINUTE + seconds * SECOND + millisecondsOf(bytes, point, zone)
    );
  }

  private dayAt(bytes: Buffer, start: number): number {
    const year = digitsAt(bytes, start, 4);
    const month = digitsAt(bytes, start + 5, 2);
    const day = digitsAt(bytes, start + 8, 2);
    const date = 10_000 * year + 100 * month + day;
    if (date !== this.date) this.day = midnight(year, month, day);
    this.date = date;
    return this.day;
  }
}
