// Reading the values of a frame or a reply. Each function throws on what is not a value of its kind.
import { ORDERS_FIELD, orderCount } from "../../../core/decimal.ts";
import type { Levels, TradeSide } from "../../../core/events.ts";
import { ROUNDED_ID } from "../frames.ts";
import type { BookSides, RawLevel } from "../messages.ts";
import type { Channel, VenueCandle } from "../venue.ts";

export type Numeric = string | number;

/** A price, size, time or id: never negative. `Number` alone would take "" and null for 0. */
export function parseAmount(value: Numeric | undefined): number {
  const number = typeof value === "number" || (typeof value === "string" && value !== "") ? Number(value) : Number.NaN;
  if (!(number >= 0 && number < Number.POSITIVE_INFINITY)) throw new TypeError("not an amount");
  return number;
}

/** A tick or a lot, which a list may leave out. */
export const parseStep = (value: Numeric | undefined): number | undefined => Number(value) || undefined;

export const stepOfDecimals = (decimals: number | undefined): number | undefined => parseStep(`1e-${decimals}`);

/** A rate, or a size whose sign is its side. */
export function parseSigned(value: Numeric | undefined): number {
  return Number(value) < 0 ? -parseAmount(-Number(value)) : parseAmount(value);
}

type Field = Numeric | null | undefined;

const isAbsent = (value: Field): value is "" | null | undefined =>
  value === undefined || value === null || value === "";

// A ticker's fields. One that is absent or empty is unknown, and so is a price or a time of 0.
export const optionalRate = (value: Field): number | undefined => (isAbsent(value) ? undefined : parseSigned(value));
export const optionalAmount = (value: Field, unit = 1): number | undefined =>
  isAbsent(value) ? undefined : parseAmount(value) * unit;
export const optionalPositive = (value: Field, unit = 1): number | undefined =>
  optionalAmount(value, unit) || undefined;

/** From nanoseconds or microseconds, which a double does not hold exactly. */
export const parseFineTime = (value: Numeric): number => parseAmount(`${value}`.slice(0, "1700000000000".length));

/** A symbol or an id. */
export function parseName(value: Numeric | undefined): string {
  if (typeof value === "number" && value > Number.MAX_SAFE_INTEGER) throw ROUNDED_ID;
  if (typeof value !== "number" && (typeof value !== "string" || value === "")) throw new TypeError("not a name");
  return String(value);
}

export function parseIsoTime(text: string): number {
  return parseAmount(Date.parse(text));
}

export function parseSide(word: string, buy: string, sell: string): TradeSide {
  if (word !== buy && word !== sell) throw new TypeError("not a side");
  return word === buy ? "buy" : "sell";
}

export function parseLevels(rows: readonly (readonly [Numeric, Numeric, ...unknown[]])[]): Levels {
  if (!Array.isArray(rows)) throw new TypeError("not a list of levels");
  const levels = new Float64Array(rows.length * 2);
  for (let index = 0; index < rows.length; index++) {
    if (!Array.isArray(rows[index])) throw new TypeError("not a level");
    levels[index * 2] = parseAmount(rows[index][0]);
    levels[index * 2 + 1] = parseAmount(rows[index][1]);
  }
  return levels;
}

/** Both sides of a book. A venue may leave an empty one out, but not both. */
export function parseSides<Level = RawLevel>(
  { bids, asks }: Partial<Record<"bids" | "asks", readonly Level[] | null>>,
  pairOf?: (level: Level) => readonly [Numeric, Numeric],
): BookSides {
  if (bids === undefined && asks === undefined) throw new TypeError("not a book");
  const parse = (side: readonly Level[]): Levels => parseLevels((pairOf ? side.map(pairOf) : side) as RawLevel[]);
  return { bids: parse(bids ?? []), asks: parse(asks ?? []) };
}

/** Null unless the levels have a count of orders in their fourth field. */
export const parseOrders = (rows: readonly RawLevel[]): Float64Array | null =>
  rows[0]?.length === ORDERS_FIELD + 1 ? Float64Array.from(rows, (row) => orderCount(Number(row[ORDERS_FIELD]))) : null;

/** From start in ms, open, high, low, close and volume. */
export function parseCandle(row: readonly Numeric[], buyVolume: number | null = null): VenueCandle {
  const [start, open, high, low, close, volume] = [0, 1, 2, 3, 4, 5].map((column) => parseAmount(row[column]));
  return { start, open, high, low, close, volume, buyVolume };
}

export const withQuery = (path: string, query: Record<string, Numeric>): string =>
  `${path}?${Object.entries(query)
    .map(([key, value]) => `${key}=${encodeURIComponent(value)}`)
    .join("&")}`;

/** One value for each pair of a symbol and a channel that `names` has a name for. */
export function forEachTopic<Name, Topic>(
  symbols: readonly string[],
  channels: readonly Channel[],
  names: Partial<Record<Channel, Name>>,
  topicOf: (name: Name, symbol: string) => Topic,
): Topic[] {
  const named = channels.flatMap((channel) => (names[channel] === undefined ? [] : [names[channel]]));
  return symbols.flatMap((symbol) => named.map((name) => topicOf(name, symbol)));
}
