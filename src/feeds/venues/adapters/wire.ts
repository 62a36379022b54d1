// Reading the values of a frame or a reply. Each function throws on what is not a value of its kind.
import type { Levels, TradeSide } from "../../../core/events.ts";
import type { Spelling } from "../messages.ts";
import type { VenueCandle } from "../venue.ts";

export type Numeric = string | number;

/** A price, size, time or id: never negative. `Number` alone would take "" and null for 0. */
export function amount(value: Numeric | undefined): number {
  const number = typeof value === "number" || (typeof value === "string" && value !== "") ? Number(value) : Number.NaN;
  if (!(number >= 0 && number < Number.POSITIVE_INFINITY)) throw new TypeError("not an amount");
  return number;
}

/** A tick or a lot, which a list may leave out. */
export const step = (value: Numeric | undefined): number | undefined => Number(value) || undefined;

export const stepOfDecimals = (decimals: number | undefined): number | undefined => step(`1e-${decimals}`);

export function nameIn(value: Numeric | undefined): string {
  if (typeof value !== "number" && (typeof value !== "string" || value === "")) throw new TypeError("not a name");
  return String(value);
}

export function parseIsoTime(text: string): number {
  return amount(Date.parse(text));
}

export function sideIn(word: string, buy: string, sell: string): TradeSide {
  if (word !== buy && word !== sell) throw new TypeError("not a side");
  return word === buy ? "buy" : "sell";
}

export function levelsIn(rows: readonly Spelling[]): Levels {
  if (!Array.isArray(rows)) throw new TypeError("not a list of levels");
  const levels = new Float64Array(rows.length * 2);
  for (let index = 0; index < rows.length; index++) {
    if (!Array.isArray(rows[index])) throw new TypeError("not a level");
    levels[index * 2] = amount(rows[index][0]);
    levels[index * 2 + 1] = amount(rows[index][1]);
  }
  return levels;
}

/** From start in ms, open, high, low, close and volume. */
export function candleIn(row: readonly Numeric[], buyVolume: number | null = null): VenueCandle {
  const [start, open, high, low, close, volume] = [0, 1, 2, 3, 4, 5].map((column) => amount(row[column]));
  return { start, open, high, low, close, volume, buyVolume };
}

export const withQuery = (path: string, query: Record<string, Numeric>): string =>
  `${path}?${Object.entries(query)
    .map(([key, value]) => `${key}=${encodeURIComponent(value)}`)
    .join("&")}`;
