import { DAY } from "../../core/timeframe.ts";
import { parseDate } from "./dates.ts";
import type { DateOrder } from "./file-reader.ts";
import { EPOCH_UNITS, PlainIsoReader, plainEpoch, unitOf } from "./plain-times.ts";
import { parseZone, type Zone } from "./zone.ts";

const EPOCH_NUMBER = /^\+?(\d{1,30})(?:[.,](\d{0,30}))?(?:e\+?(\d\d?))?$/i;
const SPREADSHEET_EPOCH = Date.UTC(1899, 11, 30);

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

/** What a column's bare numbers are: an epoch time, a spreadsheet's day count, or a date such as 20240131. */
export type NumberedTime = "epoch" | "days" | "date";

export function numberedTimeOf(samples: readonly string[]): NumberedTime {
  const numbers = samples.filter((text) => EPOCH_NUMBER.test(text));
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

  fromText(text: string): number {
    const { numbered = "epoch", dateOrder = "dmy" } = this.style;
    if (numbered !== "date" && EPOCH_NUMBER.test(text)) {
      return numbered === "epoch" ? epochFromText(text) : this.fromDays(text);
    }
    const date = parseDate(text, dateOrder);
    if (date === null) return Number.NaN;
    return date.offset === null ? this.inZone(date.wall) : date.wall - date.offset;
  }

  /** How `example` is understood, to follow "Times are". */
  describe(example: string): string {
    const { numbered = "epoch", dateOrder = "dmy", sourceTz = "UTC" } = this.style;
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

  /** Of a repeated hour's two readings, takes the one that goes on in the file's direction. */
  private inZone(wall: number): number {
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
