import { HOUR, MINUTE, SECOND } from "../../../core/timeframe.ts";
import type { DateOrder } from "../file-reader.ts";
import { fixedOffset } from "./zone.ts";

/** What a clock and calendar showed, counted as if in UTC, and how far ahead of UTC they were where the text says. */
export interface WrittenDate {
  readonly wall: number;
  readonly offset: number | null;
}

const MONTHS = "january february march april may june july august september october november december".split(" ");
const LONGEST_DATE = 100;

const YEAR_FIRST = /^(\d{4})(?:[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[日.]?|(\d\d)(\d\d))/;
const ALL_NUMBERS = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?![\d:])/;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/i;
const DAY_THEN_NAME = /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?<name>[a-z]{3,9})\.?[-/, ]*(?<year>\d{4}|\d\d)/i;
const NAME_THEN_DAY = /^(?<name>[a-z]{3,9})\.?[-/ ](?<day>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?<year>\d{4}|\d\d(?!:))/i;
const YEAR_THEN_NAME = /^(?<year>\d{4})[-/ ](?<name>[a-z]{3,9})[-/ ](?<day>\d\d?)/i;
const YEAR_AFTER_CLOCK = /^([a-z]{3}) +(\d\d?) ([\d:]+(?: [a-z]+)?) (\d{4})$/i;
const CLOCK =
  /^(?:T|[\s,_;-]+(?:at )?)?(?:(\d\d)(\d\d)(\d\d)?|(\d\d?)(?:[:.](\d\d)(?:[:.](\d\d))?)?)(?:[.,:](\d+))?(?:[\s-]*([ap])\.?m\.?)?\s*(.*)$/i;
const DIGITS_TO_THE_MILLISECOND = /^([T ]\d{6})(\d{3})$/;

const yearOf = (text: string): number => Number(text) + (text.length > 2 ? 0 : Number(text) < 70 ? 2000 : 1900);

/** NaN for a day that does not exist. */
export function midnight(fullYear: number, month: number, day: number): number {
  const time = Date.UTC(fullYear, month - 1, day);
  const exists = fullYear >= 1000 && month >= 1 && month <= 12 && day >= 1;
  return exists && (day <= 28 || time < Date.UTC(fullYear, month)) ? time : Number.NaN;
}

function withClock(day: number, text: string): WrittenDate | null {
  if (Number.isNaN(day)) return null;
  if (text === "") return { wall: day, offset: null };
  const match = CLOCK.exec(text.replace(DIGITS_TO_THE_MILLISECOND, "$1.$2"));
  if (!match) return null;
  const [fraction, half, zone] = [match[7], match[8], match[9]];
  const written = Number(match[1] ?? match[4]);
  const minutes = Number(match[2] ?? match[5] ?? 0);
  const secondsText = match[3] ?? match[6];
  const seconds = Number(secondsText ?? 0);
  if (written > (half ? 12 : 24) || minutes > 59 || seconds > 60 || (fraction && !secondsText)) return null;
  const hours = half ? (written % 12) + (/p/i.test(half) ? 12 : 0) : written;
  const milliseconds = fraction ? Number(fraction.slice(0, 3).padEnd(3, "0")) : 0;
  const offset = zone === "" ? null : fixedOffset(zone.replace(/\s*(\(.*\)|\[.*\])$/, ""));
  const sinceMidnight = hours * HOUR + minutes * MINUTE + seconds * SECOND + milliseconds;
  return Number.isNaN(offset) || sinceMidnight > 24 * HOUR ? null : { wall: day + sinceMidnight, offset };
}

function numberedDay([, first, , second, third]: RegExpExecArray, order: DateOrder): number {
  if (order === "ymd") return third.length > 2 ? Number.NaN : midnight(yearOf(first), Number(second), Number(third));
  const [day, month] = order === "dmy" ? [first, second] : [second, first];
  return midnight(yearOf(third), Number(month), Number(day));
}

function withMonthName(typed: string): WrittenDate | null {
  const text = typed.replace(YEAR_AFTER_CLOCK, "$1 $2 $4 $3");
  const match = DAY_THEN_NAME.exec(text) ?? NAME_THEN_DAY.exec(text) ?? YEAR_THEN_NAME.exec(text);
  if (!match?.groups) return null;
  const { year, name, day } = match.groups;
  const month = MONTHS.findIndex((candidate) => candidate.startsWith(name.toLowerCase())) + 1;
  return withClock(midnight(yearOf(year), month, Number(day)), text.slice(match[0].length));
}

/** A date in the usual spellings, with or without a time of day. `order` is for the likes of 01/02/2024. */
export function parseDate(typed: string, order: DateOrder): WrittenDate | null {
  if (typed.length > LONGEST_DATE) return null;
  const iso = YEAR_FIRST.exec(typed);
  if (iso) {
    return withClock(
      midnight(Number(iso[1]), Number(iso[2] ?? iso[4]), Number(iso[3] ?? iso[5])),
      typed.slice(iso[0].length),
    );
  }
  const text = typed.replace(WEEKDAY, "");
  const numbers = ALL_NUMBERS.exec(text);
  return numbers ? withClock(numberedDay(numbers, order), text.slice(numbers[0].length)) : withMonthName(text);
}

/** The orders in which a date like 01/02/2024 can be read. Empty for a date of any other form. */
export function possibleOrders(text: string): DateOrder[] {
  const numbers = ALL_NUMBERS.exec(text.replace(WEEKDAY, ""));
  if (!numbers) return [];
  const orders: DateOrder[] = numbers[2] === "-" ? ["dmy", "mdy", "ymd"] : ["dmy", "mdy"];
  const possible = orders.filter((order) => !Number.isNaN(numberedDay(numbers, order)));
  // Wherever dates are written with dots, the day comes first.
  return numbers[2] === "." ? possible.slice(0, 1) : possible;
}
