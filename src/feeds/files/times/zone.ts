import { DAY, HOUR, MINUTE } from "../../../core/timeframe.ts";
import { UserError } from "../../../core/user-error.ts";

// Only abbreviations with one meaning: CST and IST each have three.
const HOURS_AHEAD = new Map(
  Object.entries({
    Z: 0,
    UTC: 0,
    GMT: 0,
    CET: 1,
    CEST: 2,
    EET: 2,
    EEST: 3,
    MSK: 3,
    HKT: 8,
    SGT: 8,
    JST: 9,
    KST: 9,
  }).concat(Object.entries({ EST: -5, EDT: -4, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7 })),
);

/** `Z`, `JST`, `+05:30` or `UTC-4`, as milliseconds ahead of UTC; NaN for anything else. */
export function fixedOffset(text: string): number {
  const named = HOURS_AHEAD.get(text.toUpperCase());
  if (named !== undefined) return named * HOUR;
  const [, sign, hours, minutes = "0"] = /^(?:UTC|GMT)?\s*([+-])(\d\d?):?([0-5]\d)?(?:\s*UTC)?$/i.exec(text) ?? [];
  return Number(hours) <= 14 ? Number(`${sign}1`) * (Number(hours) * HOUR + Number(minutes) * MINUTE) : Number.NaN;
}

/** The instants at which a zone's clocks show `wall`: two in the hour that repeats each autumn, else one. */
export type Zone = (wall: number) => readonly number[];

function offsetsIn(timeZone: string): (instant: number) => number {
  try {
    const format = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
    return (instant) => fixedOffset(/GMT([+-]\d\d:\d\d)?/.exec(format.format(instant))?.[0] ?? "");
  } catch {
    throw new UserError(`"${timeZone}" is not a time zone. Write it like Europe/Berlin, America/New_York or +02:00.`);
  }
}

export function parseZone(name: string): Zone {
  // CET and EET are also zones that keep summer time, which is what their users mean.
  const fixed = /^[CE]ET$/i.test(name) ? Number.NaN : fixedOffset(name);
  if (!Number.isNaN(fixed)) return (wall) => [wall - fixed];

  const offsetAt = offsetsIn(name);
  let day = Number.NaN;
  let around: number[] = [];
  return (wall) => {
    if (Math.floor(wall / DAY) !== day) {
      day = Math.floor(wall / DAY);
      around = [offsetAt((day - 1) * DAY), offsetAt((day + 2) * DAY)];
    }
    const skippedOrPlain = [wall - around[0]];
    if (around[0] === around[1]) return skippedOrPlain;
    const instants = around.filter((offset) => offsetAt(wall - offset) === offset).map((offset) => wall - offset);
    return instants.length > 0 ? instants : skippedOrPlain;
  };
}
