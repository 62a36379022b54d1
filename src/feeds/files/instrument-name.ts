import { basename, dirname, resolve } from "node:path";
import type { Instrument } from "../../core/instrument.ts";
import { meansInstrument } from "../../core/instrument-name.ts";
import { plainText } from "../../core/plain-text.ts";
import { parseTimeframe } from "../../core/timeframe.ts";
import { pairOf } from "../../engine/merge/merged-instrument.ts";

export const DATA_ENDING =
  /(\.(csv|tsv|txt|json|jsonl|ndjson|db|sqlite3?|tape|data|parquet|pq|feather|arrow|ipc|xlsx|t?gz|zip|zst|tar))+$/i;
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

// What publishers put after a symbol: `BTCUSDT-aggTrades`, `BTC_USDT-5m-futures` or `btcusdt_minute_trade`.
const TIMEFRAME = /(?<![a-z\d])[1-9]\d{0,3}(?:[smhdwM]|mo|min)(?![a-z\d])/;
const KINDS =
  "(?:agg)?trades?|klines|candles(?:ticks)?|funding(?:_?rates?)?|open_interest|metrics|liquidations|derivative_ticker|bookTicker|" +
  "L2orderbook-\\d+lv|ob\\d+|minute|second";
const SUFFIX = new RegExp(`(?:^|[-_ ])(?:${KINDS}|${TIMEFRAME.source}(?:-(?:futures|mark|index|premiumIndex))?)$`, "i");

function withoutSuffixes(name: string): string {
  const shorter = name.replace(SUFFIX, "");
  return shorter === name ? name : withoutSuffixes(shorter);
}

/** A file's name without its endings and dates. */
const stemOf = (path: string): string =>
  cleanName(
    basename(path)
      .replace(DATA_ENDING, "")
      .replace(DATES, "")
      .replace(/^[-_. ]+|[-_. ]+$/g, ""),
  );

/** The folder's name in `{instrument}/{date}/*`, and else the file's without its dates, timeframe and kind. */
export function instrumentOf(path: string): string {
  const folder = dirname(resolve(path));
  const isInDayFolder = FULL_DATE.test(basename(folder)) && isDate(basename(folder));
  if (isInDayFolder && !/\.(csv|json)/i.test(basename(path))) return cleanName(basename(dirname(folder)));
  return withoutSuffixes(stemOf(path)) || stemOf(path) || cleanName(basename(folder)) || "unnamed";
}

export function timeframeIn(name: string): number | null {
  try {
    return parseTimeframe(TIMEFRAME.exec(name)?.[0] ?? "");
  } catch {
    return null;
  }
}

/** What a file's name says that its rows cannot. */
export interface NameClues {
  readonly instrument: string;
  /** Of data that is laid out as candles or trades are. */
  readonly holds: "funding" | "metrics" | "liquidations" | "markPrice" | "indexPrice" | null;
  readonly timeframe: number | null;
  readonly day: number | null;
}

const HOLDS: readonly (readonly [RegExp, NameClues["holds"]])[] = [
  [/[-_]funding_?rates?(?![a-z])[^/]*$/i, "funding"],
  [/-metrics-[^/]*$/, "metrics"],
  [/(?<![a-z])liquidations(?:[-_.][^/]*|(?:\/[\d-]+)*\/[^/]*)?$/i, "liquidations"],
  [/-\d+[mhd]-mark\.[^/]*$/, "markPrice"],
  [/-\d+[mhd]-index\.[^/]*$/, "indexPrice"],
];

/** A name like `funding`, which says what a file holds and not whose it is. */
export const isKindAlone = (name: string): boolean => withoutSuffixes(name) === "" || name === "perp";

/** Whether a file is called by a symbol and what it has of it, as in `BTC_USDT-5m.feather`. */
export const isNamedBySymbol = (path: string): boolean => ![stemOf(path), ""].includes(withoutSuffixes(stemOf(path)));

/** `inner` is the name of the only file in an archive, which tells what the archive's own does not. */
export function cluesOf(path: string, inner = ""): NameClues {
  const slashed = path.replaceAll("\\", "/");
  const stem = stemOf(path);
  const own = withoutSuffixes(stem) || withoutSuffixes(stemOf(inner));
  const isTradesBeside = /trades?(?![a-z])/i.test(stem);
  const [, year, month, day] = /(?<!\d)(20\d\d)([01]\d)([0-3]\d)(?!\d)/.exec(basename(path)) ?? [];
  return {
    instrument: withoutSuffixes(stem) === "" && own !== "" ? own : instrumentOf(path),
    holds: isTradesBeside ? null : (HOLDS.find(([pattern]) => pattern.test(slashed))?.[1] ?? null),
    timeframe: timeframeIn(basename(path)),
    day: year === undefined ? dayOf(path) : Date.UTC(Number(year), Number(month) - 1, Number(day)),
  };
}

const TABLE_PREFIX = /^(candles?|ohlcv?|klines?|bars)[-_ ]/i;
const ANY_TABLE = /^(ohlcv?|bars|prices|data|sheet|tabelle|feuil|hoja|лист)[-_ ]?\d*$/i;

/** What the name of a table or a sheet says. One that is alone is named after its file, unless it is like `candles_BTC`. */
export function tableClues(name: string, isAlone: boolean): Pick<NameClues, "instrument" | "timeframe"> | null {
  if (ANY_TABLE.test(name) || (isAlone && !TABLE_PREFIX.test(name))) return null;
  const instrument = withoutSuffixes(name.replace(TABLE_PREFIX, ""));
  return instrument === "" ? null : { instrument, timeframe: timeframeIn(name) };
}

/** The UTC day that a file's name, or else its folder's, gives. */
export function dayOf(path: string): number | null {
  const match = FULL_DATE.exec(basename(path)) ?? FULL_DATE.exec(basename(dirname(resolve(path))));
  if (!match) return null;
  const [year, month, day] = match.slice(1).map(Number);
  return Date.UTC(year < 100 ? year + 2000 : year, month - 1, day);
}

/** `BTCUSDT-1h` means the `BTCUSDT` that a file of that name holds, too, and `BTC/USDT:USDT` names no venue. */
export const meansFiled = (typed: string, name: string): boolean =>
  [typed, withoutSuffixes(typed), typed.replace(/^([^:]*\/.*):/, "$1_")].some((text) => meansInstrument(text, name));

/** Whether `--instrument` asks for this one: by its name, by its coin alone, or among several with commas between. */
export function asksFor(typed: string, instrument: Instrument): boolean {
  const coin = pairOf(instrument)?.base;
  const isMeant = (text: string): boolean => meansFiled(text, instrument.name) || text.trim().toUpperCase() === coin;
  return isMeant(typed) || typed.split(",").some(isMeant);
}
