import { basename, dirname, resolve } from "node:path";
import { plainText } from "../../core/plain-text.ts";

const EXTENSIONS = /(\.(csv|tsv|txt|json|jsonl|ndjson|db|sqlite3?|tape|data|gz|zip))+$/i;
const FULL_DATE = /(?<!\d)(\d{4}|\d\d)-(0[1-9]|1[0-2])-([0-2]\d|3[01])(?!\d)/;
const DATES = new RegExp(
  [
    /(?:19|20)\d\d([-_.]?)[01]\d\1[0-3]\d(?:(?:T|[-_ ](?!(?:19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d))\d\d(?:[-:.]?\d\d){1,2}Z?)?/,
    /\d\d-[01]\d-[0-3]\d|[0-3]\d[-.][0-3]\d[-.](?:19|20)\d\d/,
    /(?<![a-z])(?:19|20)\d\d(?:[-_](?:0[1-9]|1[0-2]))?(?![a-z])/,
  ]
    .map(({ source }) => `[-_. ]*(?<!\\d)(?:${source})(?!\\d)`)
    .join("|"),
  "gi",
);
const LONGEST_NAME = 100;

/** A name from a file, as it is shown and stored. */
export const cleanName = (name: string): string => plainText(name.slice(0, LONGEST_NAME)).trim();

const isDate = (text: string): boolean => text.replace(DATES, "") === "";

/** The folder's name in `{instrument}/{date}/*`, and else the file's without its dates. */
export function instrumentOf(path: string): string {
  const folder = dirname(resolve(path));
  const stem = basename(path).replace(EXTENSIONS, "");
  const isInDayFolder = FULL_DATE.test(basename(folder)) && isDate(basename(folder));
  if (isInDayFolder && !/\.(csv|json)/i.test(basename(path))) return cleanName(basename(dirname(folder)));
  const name = cleanName(stem.replace(DATES, "").replace(/^[-_. ]+|[-_. ]+$/g, ""));
  return name || cleanName(basename(folder)) || "unnamed";
}

/** The UTC day that a file's name, or else its folder's, gives. */
export function dayOf(path: string): number | null {
  const match = FULL_DATE.exec(basename(path)) ?? FULL_DATE.exec(basename(dirname(resolve(path))));
  if (!match) return null;
  const [year, month, day] = match.slice(1).map(Number);
  return Date.UTC(year < 100 ? year + 2000 : year, month - 1, day);
}

const lettersOf = (name: string): string => name.replace(/[^\p{L}\p{N}]/gu, "").toLowerCase();

/** `btc/usdt` means `BTC-USDT` and `okx:BTC-USDT` too, but `okx:btcusdt` never means another venue's. */
export function meansInstrument(typed: string, name: string): boolean {
  const bothHaveVenues = typed.includes(":") && name.includes(":");
  const compared = (text: string): string => lettersOf(bothHaveVenues ? text : text.slice(text.indexOf(":") + 1));
  return compared(typed) === compared(name);
}
