// What a table's first rows show about it, where the names of its columns are not enough.
import type { ColumnNames, Role } from "./column-names.ts";
import type { Columns, Layout } from "./layout.ts";
import { Sample } from "./sample.ts";
import { actionOf, parseNumber, RAW_BYTES, roughNumber } from "./values.ts";

type Cells = readonly string[];

const isZero = (text: string): boolean => roughNumber(text) === 0;
const distinct = (sample: Sample, column: number): string[] => [...new Set(sample.cells(column))];

/** freqtrade keeps funding rates in the opens of candles whose other prices are zero. */
export function isFundingInOpens(sample: Sample, [open, ...others]: readonly number[]): boolean {
  const areZero = (column: number): boolean => sample.cells(column).every(isZero);
  return sample.mostly(open, (text) => Math.abs(roughNumber(text)) < 0.1) && others.every(areZero) && !areZero(open);
}

/** Whether two columns are prices of one thing: nearly always within 2 % of each other. */
export const isPriceLike = (sample: Sample, column: number, price: number): boolean =>
  sample.share((row) => Math.abs(roughNumber(row[column]) / roughNumber(row[price]) - 1) < 0.02) > 0.9;

/** A day's volume so far, or the last 24 hours', is no trade's size. */
export function isRunningTotal(sample: Sample, column: number): boolean {
  const sizes = sample.cells(column).map(roughNumber);
  const isRising = sizes.every((size, row) => row === 0 || size >= sizes[row - 1]);
  return new Set(sizes).size > 5 && (isRising || Math.max(...sizes) < 1.5 * Math.min(...sizes));
}

/** Of several volumes, the one in the base asset is that which another is the worth of. */
export function baseVolume(header: Cells, sample: Sample, { volume, low = 0, high = 0 }: Columns): number | undefined {
  if (volume === undefined) return undefined;
  const volumes = [...header.keys()].filter((column) =>
    /^(?!.*(buy|sell|taker)).*(vol|amount|turnover)/i.test(header[column]),
  );
  const isWorthOf = (base: number, quote: number): boolean =>
    (["point", "comma"] as const).some((mark) => {
      const fits = (row: Cells): boolean | null => {
        const [worth, size, least, most] = [quote, base, low, high].map((column) =>
          parseNumber(row[column] ?? "", mark),
        );
        return Number.isNaN(worth / size) ? null : worth / size > 0.99 * least && worth / size < 1.01 * most;
      };
      return sample.share(fits) > 0.9;
    });
  const isBase = (base: number): boolean =>
    volumes.slice(0, 8).some((other) => other !== base && isWorthOf(base, other));
  return [volume, ...volumes.slice(0, 8)].find(isBase) ?? volume;
}

/** Whether each time in one column is that at which the candle of another ends, which is where the next begins. */
export function isEndOf(sample: Sample, end: number, start: number): boolean {
  const whole = new Sample(sample.rows.filter((row) => [end, start].every((column) => /^\d/.test(row[column] ?? ""))));
  const [ends, starts] = [end, start].map((column) => whole.times(column).sort((a, b) => a - b));
  // An epoch time and a local date may differ by an hour for another reason.
  if (sample.hasNumbers(end) !== sample.hasNumbers(start) || !(ends[0] > starts[0])) return false;
  const meeting = starts.slice(1).filter((next, row) => next >= ends[row] && next - ends[row] <= 1000);
  return starts.length === 1 ? ends[0] % 1000 === 999 : meeting.length >= (starts.length - 1) / 2;
}

/** Whether a column's sides are the numbers 0 and 1, or 1 and 2, which every source assigns in its own way. */
export function hasSideCodes(sample: Sample, column: number): boolean {
  const codes = sample.cells(column).map(Number);
  return [0, 2].some((other) => codes.filter((code) => code === 1 || code === other).length > 0.9 * codes.length);
}

export function sideCodesOf(sample: Sample, column: number): [number, number] {
  const countOf = (code: number): number => sample.cells(column).filter((text) => Number(text) === code).length;
  return countOf(2) > countOf(0) ? [1, 2] : [0, 1];
}

const SURE_ENOUGH = 3;

/**
 * The code of buys, or null unless the prices show it by three standard deviations. Takers buy at the ask and sell at
 * the bid. So a buy lies above the mid of its row's `quotes`, or else above a sell just before or after it.
 */
export function buyCodeOf(
  sample: Sample,
  side: number,
  { price = 0, symbol = -1 }: Columns,
  quotes: readonly number[],
): number | null {
  const [lower, higher] = sideCodesOf(sample, side);
  const votes = sample.rows.map((row, index) => {
    const [code, paid] = [roughNumber(row[side]), roughNumber(row[price])];
    if (quotes.length === 2)
      return (2 * code - lower - higher) * (2 * paid - roughNumber(row[quotes[0]]) - roughNumber(row[quotes[1]]));
    const before = sample.rows[index - 1] ?? row;
    return before[symbol] === row[symbol]
      ? (code - roughNumber(before[side])) * (paid - roughNumber(before[price]))
      : 0;
  });
  const [forHigher, forLower] = [1, -1].map((sign) => votes.filter((vote) => vote * sign > 0).length);
  if (Math.abs(forHigher - forLower) <= SURE_ENOUGH * Math.sqrt(forHigher + forLower)) return null;
  return forHigher > forLower ? higher : lower;
}

/**
 * The digits that fractions of a second should have, where they were written as a count with no leading zeros: `.5` for
 * five milliseconds. That shows where rows run backwards as written, and forwards as counts. Otherwise null.
 */
export function unpaddedDigits(sample: Sample, column: number): number | null {
  const times = sample.cells(column).map((text) => /^(.*:\d\d)\.(\d+)$/.exec(text) ?? []);
  const pairs = times.flatMap(([, second, fraction], row) =>
    second && second === times[row - 1]?.[1] ? [[times[row - 1][2], fraction]] : [],
  );
  const falls = (prefix: string): boolean =>
    pairs.some(([before, after]) => Number(prefix + after) < Number(prefix + before));
  return falls("0.") && !falls("") ? 3 * Math.ceil(Math.max(...pairs.flat().map(({ length }) => length)) / 3) : null;
}

/** The column that says what each row does: a trade, a snapshot, a change of the book or of an order. */
export function actionColumn(names: ColumnNames, header: Cells, sample: Sample): number | undefined {
  return names.candidates("action").find((column) => {
    // Under any other name, M is as likely a market order, and A the ask.
    const isTelling = (text: string): boolean =>
      text.length > 1 || (/^action$/i.test(header[column]) && names.has("side", 0));
    return distinct(sample, column).some((text) => isTelling(text) && actionOf(text) !== undefined);
  });
}

/** A column which says that rows with a price and a size are no trades. */
export interface Sign {
  readonly column: number;
  /** To follow "whose column X". */
  readonly shows: string;
  /** Whether they are surely the levels of a book. */
  readonly isOfLevels: boolean;
}

export function signAgainstTrades(names: ColumnNames, header: Cells, sample: Sample): Sign | null {
  const [[side], [size], [order]] = (["side", "size", "orderId"] as const).map((role) => names.candidates(role));
  const hasTradeIds = names.has("id", 0);
  const action = actionColumn(names, header, sample);
  const words = distinct(sample, action ?? -1).filter((text) => actionOf(text) !== "trade");
  const areUpdates = words.every((text) => ["snapshot", "change"].includes(actionOf(text) ?? ""));
  // A socket's messages of trades are called snapshots and updates too.
  if (action !== undefined && words.length > 0 && !(areUpdates && hasTradeIds)) {
    const isOfLevels = areUpdates && order === undefined && words.length === distinct(sample, action).length;
    return { column: action, shows: `has ${words.slice(0, 3).join(", ")}`, isOfLevels };
  }
  if (hasTradeIds) return null;
  if (order !== undefined) return { column: order, shows: "names orders and not trades", isOfLevels: false };

  const hasSides = (pattern: RegExp): boolean =>
    side !== undefined && sample.mostly(side, (text) => pattern.test(text));
  const zeros = sample.cells(size).filter(isZero).length;
  if (hasSides(/^(bids?|asks?|offer)$/i) && (zeros > 0 || !names.has("id"))) {
    return { column: side, shows: "has the sides of a book", isOfLevels: true };
  }
  if (zeros > 1 && zeros >= sample.rows.length / 20) {
    return { column: size, shows: "has sizes of zero", isOfLevels: hasSides(/^[ab]$/i) };
  }
  const level = names.candidates("level").find((column) => distinct(sample, column).length > 1);
  return level === undefined ? null : { column: level, shows: "counts a book's levels or updates", isOfLevels: false };
}

const PRICES: readonly Role[] = ["open", "high", "low", "close", "price"];

/** Why a table cannot be read although its columns fit: to follow its path. */
export function objectionTo({ kind, columns, names, namedBy, sample }: Layout, known: ColumnNames): string | null {
  const labelOf = (column: number): string => (namedBy === "position" ? `${column + 1}` : names[column]);
  const packed = PRICES.map((role) => columns[role] ?? -1).find((at) =>
    sample.mostly(at, (text) => text === RAW_BYTES),
  );
  if (packed !== undefined) {
    return `keeps its column ${labelOf(packed)} as raw bytes, with no scale to read them by. Save the prices as numbers`;
  }
  if (namedBy === "--columns" || (kind !== "candles" && kind !== "trades")) return null;
  const choose = "Choose with --columns, where - skips a column";
  const price = columns.close ?? columns.price ?? 0;
  if (namedBy === "position") {
    const unnamed = [...(sample.rows[0] ?? []).keys()].filter(
      (at) => at >= names.length && isPriceLike(sample, at, price),
    );
    return unnamed.length > 1
      ? `has no header, and its column ${labelOf(unnamed[0])} holds further prices. ${choose}`
      : null;
  }
  const rivalOf = (role: Role): number | undefined =>
    known.candidates(role, 0).find((at) => sample.share((row) => row[at] !== row[columns[role] ?? at]) > 0.5);
  const rivals = (kind === "candles" ? PRICES.slice(0, 4) : PRICES.slice(4)).map(rivalOf);
  const rival = rivals.at(-1);
  if (rival === undefined || rivals.includes(undefined)) return null;
  return `has more than one set of prices: ${names[price]} in column ${price + 1}, and ${names[rival]} in column ${rival + 1}. ${choose}`;
}
