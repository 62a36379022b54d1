import { DAY, HOUR, MINUTE, SECOND } from "../../../core/timeframe.ts";
import type { DateOrder } from "../file-reader.ts";
import { midnight, parseDate } from "./dates.ts";
import { parseZone, type Zone } from "./zone.ts";

const EPOCH_NUMBER = /^\+?(\d{1,30})(?:[.,](\d{0,30}))?(?:e\+?(\d\d?))?$/i;
export const SPREADSHEET_EPOCH = Date.UTC(1899, 11, 30);

const [ZERO, POINT, DASH, COLON, SPACE, T, Z] = Buffer.from("0.-: TZ");
const NO_OFFSET = Buffer.from("+00:00");

const EPOCH_UNITS = ["seconds", "milliseconds", "microseconds", "nanoseconds"];

/** The index of the unit of an epoch time with this many digits before its point. */
const unitOf = (digits: number): number => Math.max(0, Math.ceil((digits - 11) / 3));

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

/** This and `PlainIsoReader` read the forms of nearly all large files from bytes. Anything else is NaN. */
function plainEpoch(bytes: Buffer, start: number, end: number): number {
  const point = endOfDigits(bytes, start, end);
  const unit = unitOf(point - start);
  const isPlain = point > start && bytes[start] !== ZERO && endOfFraction(bytes, point, end) === end;
  if (!isPlain || unit >= EPOCH_UNITS.length) return Number.NaN;
  if (unit > 0) return digitsAt(bytes, start, point - start - 3 * (unit - 1));
  return digitsAt(bytes, start, point - start) * SECOND + millisecondsOf(bytes, point, end);
}

/** Reads `2024-01-31 23:59:59.999` in UTC, with or without its fraction, a `T`, and `Z` or `+00:00`. */
class PlainIsoReader {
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

/** Works on the digits, because a double holds neither nanoseconds nor 0.647 exactly. */
function epochFromText(text: string): number {
  const [, whole, fraction = "", exponent = "0"] = EPOCH_NUMBER.exec(text) ?? [];
  if (whole === undefined) return Number.NaN;
  const digits = (whole + fraction).replace(/^0+/, "");
  const beforePoint = digits.length - fraction.length + Number(exponent);
  const unit = unitOf(beforePoint);
  if (unit >= EPOCH_UNITS.length) return Number.NaN;
  const kept = Math.max(0, beforePoint + 3 - 3 * unit);
  return Number(digits.slice(0, kept).padEnd(kept, "0"));
}

/**
 * What a column's bare numbers are: an epoch time, a spreadsheet's day count, a date such as 20240131, or milliseconds
 * since the midnight of a day that is known otherwise.
 */
export type NumberedTime = "epoch" | "days" | "date" | { readonly since: number };

/** `day` is the date in the file's name. */
export function numberedTimeOf(samples: readonly string[], day: number | null = null): NumberedTime {
  const numbers = samples.filter((text) => EPOCH_NUMBER.test(text));
  const areTimesOfDay = numbers.every((text) => Number(text) < DAY && Number(text) % SECOND === 0);
  if (day !== null && areTimesOfDay && new Set(numbers).size > 1) return { since: day };
  const most = (holds: (text: string) => boolean): boolean => numbers.filter(holds).length > numbers.length * 0.9;
  if (most((text) => /^[2-6]\d{4}([.,]\d*)?$/.test(text))) return "days";
  return most((text) => /^(19|20)\d{6}(\d{4}|\d{6})?$/.test(text) && parseDate(text, "ymd") !== null)
    ? "date"
    : "epoch";
}

export interface TimeStyle {
  readonly sourceTz?: string;
  readonly dateOrder?: DateOrder;
  readonly numbered?: NumberedTime;
  /** No two rows share a time, so that a repeated one in a zone's repeated hour is its second pass. */
  readonly distinct?: boolean;
}

/** Reads a column of times, row after row, as whole milliseconds. What is no time is NaN. */
export class TimeReader {
  private readonly zone: Zone | null;
  private readonly iso: PlainIsoReader;
  private readonly areNumbersEpochs: boolean;
  private previous = Number.NaN;
  private direction = 1;

  constructor(private readonly style: TimeStyle = {}) {
    this.zone = style.sourceTz === undefined ? null : parseZone(style.sourceTz);
    this.iso = new PlainIsoReader(this.zone === null);
    this.areNumbersEpochs = (style.numbered ?? "epoch") === "epoch";
  }

  /** The same as `fromText`, and much quicker for the usual spellings. */
  fromBytes(bytes: Buffer, start: number, end: number): number {
    const plain = (this.areNumbersEpochs && plainEpoch(bytes, start, end)) || this.iso.read(bytes, start, end);
    return plain || this.fromText(bytes.toString("utf8", start, end).trim());
  }

  /** Whole epoch seconds or milliseconds. Anything else is NaN, and needs its digits. */
  fromNumber(value: number): number {
    if (!this.areNumbersEpochs || !Number.isInteger(value) || value <= 0 || value >= 1e14) return Number.NaN;
    return value < 1e11 ? value * SECOND : value;
  }

  fromText(text: string): number {
    const { numbered = "epoch", dateOrder = "dmy" } = this.style;
    if (numbered !== "date" && EPOCH_NUMBER.test(text)) {
      if (typeof numbered === "object")
        return Number(text) < DAY ? this.inZone(numbered.since + Number(text)) : Number.NaN;
      return numbered === "epoch" ? epochFromText(text) : this.fromDays(text);
    }
    const date = parseDate(text, dateOrder);
    if (date === null) return Number.NaN;
    return date.offset === null ? this.inZone(date.wall) : date.wall - date.offset;
  }

  /** How `example` is understood, to follow "Times are". */
  describe(example: string): string {
    const { numbered = "epoch", dateOrder = "dmy", sourceTz = "UTC" } = this.style;
    if (typeof numbered === "object") return `milliseconds since the midnight of the date in its name, in ${sourceTz}`;
    if (numbered === "days") return `a spreadsheet's day numbers, in ${sourceTz}`;
    if (numbered === "epoch" && EPOCH_NUMBER.test(example)) {
      return `epoch ${EPOCH_UNITS[unitOf(Math.floor(Math.log10(Number(example.replace(",", ".")))) + 1)]}`;
    }
    const hasOffset = parseDate(example, dateOrder)?.offset !== null;
    return hasOffset ? "dates with an offset" : `dates with no offset, taken to be in ${sourceTz}`;
  }

  private fromDays(text: string): number {
    const days = Number(text.replace(",", "."));
    if (days >= 1e6) return Number.NaN;
    // A day number is as exact as its digits: 0.041667 is one o'clock, not 29 ms after.
    const exact = days * DAY;
    const error = DAY / 10 ** Math.max(5, EPOCH_NUMBER.exec(text)?.[2]?.length ?? 0);
    const second = Math.round(exact / 1000) * 1000;
    return this.inZone(SPREADSHEET_EPOCH + (Math.abs(exact - second) <= error ? second : Math.round(exact)));
  }

  /** For what the source's clocks showed. Of a repeated hour's two readings, it takes the one that goes on as the file does. */
  inZone(wall: number): number {
    if (this.zone === null) return wall;
    const instants = this.zone(wall);
    const [near, far = near] = this.direction > 0 ? instants : instants.toReversed();
    const step = (near - this.previous) * this.direction;
    const time = step < 0 || (step === 0 && this.style.distinct) ? far : near;
    this.direction = Math.sign(time - this.previous) || this.direction;
    this.previous = time;
    return time;
  }
}
