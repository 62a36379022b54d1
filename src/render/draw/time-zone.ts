import { DAY, HOUR, MINUTE, SECOND } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
// Clocks change on a quarter of an hour, so one look-up serves the whole quarter.
const QUARTER = 15 * MINUTE;
const MOST_REMEMBERED = 4096;

const pad = (value: number, digits = 2): string => String(value).padStart(digits, "0");

/** The one zone in which a screen writes all its times. */
export class TimeZone {
  private readonly offsetNames: Intl.DateTimeFormat | null = null;
  private readonly offsets = new Map<number, number>();

  /** `UTC`, `local`, or a name such as `Asia/Kolkata`. */
  constructor(name = "UTC") {
    if (/^(utc|z|gmt)$/i.test(name)) return;
    try {
      const timeZone = /^local$/i.test(name) ? undefined : name;
      this.offsetNames = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
    } catch {
      throw new UserError(`"${name}" is not a time zone. Use UTC, local, or a name like Europe/London.`);
    }
  }

  /** What to add to a UTC time to read this zone's clock, in ms. */
  offset(time: number): number {
    if (this.offsetNames === null) return 0;
    const quarter = Math.floor(time / QUARTER);
    let offset = this.offsets.get(quarter);
    if (offset === undefined) {
      const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(this.offsetNames.format(time)) ?? [];
      offset = (sign === "-" ? -1 : 1) * (+hours * HOUR + +minutes * MINUTE);
      if (this.offsets.size >= MOST_REMEMBERED) this.offsets.clear();
      this.offsets.set(quarter, offset);
    }
    return offset;
  }

  /** `UTC`, `UTC-4` or `UTC+5:30`: an offset means one thing, which `IST` does not. */
  label(time: number): string {
    const offset = this.offset(time);
    if (offset === 0) return "UTC";
    const minutes = Math.abs(offset) / MINUTE;
    return `UTC${offset < 0 ? "-" : "+"}${Math.floor(minutes / 60)}${minutes % 60 ? `:${pad(minutes % 60)}` : ""}`;
  }

  /** `14:32` for a precision of a minute or more, `14:32:07` for a second, else `14:32:07.113`. */
  clock(time: number, precision = SECOND): string {
    const ofDay = (((Math.floor(time) + this.offset(time)) % DAY) + DAY) % DAY;
    const minutes = `${pad(Math.floor(ofDay / HOUR))}:${pad(Math.floor(ofDay / MINUTE) % 60)}`;
    if (precision % MINUTE === 0) return minutes;
    const seconds = `${minutes}:${pad(Math.floor(ofDay / SECOND) % 60)}`;
    return precision >= SECOND ? seconds : `${seconds}.${pad(ofDay % SECOND, 3)}`;
  }

  /** `2024-08-08`. */
  date(time: number): string {
    const local = this.calendar(time);
    return `${local.getUTCFullYear()}-${pad(local.getUTCMonth() + 1)}-${pad(local.getUTCDate())}`;
  }

  /** `Aug 8`. */
  day(time: number): string {
    return `${this.month(time)} ${this.calendar(time).getUTCDate()}`;
  }

  /** `Aug`. */
  month(time: number): string {
    return MONTHS[this.calendar(time).getUTCMonth()];
  }

  /** As short as tells times apart that are `precision` apart and lie within `span`. */
  stamp(time: number, precision: number, span: number): string {
    if (precision >= DAY) return this.date(time);
    const clock = this.clock(time, precision);
    if (span < DAY) return clock;
    return `${span < 300 * DAY ? this.day(time) : this.date(time)} ${clock}`;
  }

  /** A date whose UTC fields are this zone's. */
  calendar(time: number): Date {
    return new Date(time + this.offset(time));
  }
}
