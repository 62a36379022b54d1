// What kind of table a header and its first rows make, and which column is what.
import type { FileContext } from "../file-reader.ts";
import { ColumnNames, ladderColumns, type Role } from "./column-names.ts";
import {
  actionColumn,
  baseVolume,
  buyCodeOf,
  hasSideCodes,
  isEndOf,
  isFundingInOpens,
  isRunningTotal,
  signAgainstTrades,
} from "./evidence.ts";
import type { Columns, Layout, TableKind } from "./layout.ts";
import { isDate, type Sample } from "./sample.ts";
import { actionOf, isNumber, truthOf } from "./values.ts";

const REQUIRED: Readonly<Record<TableKind, readonly Role[]>> = {
  candles: ["open", "high", "low", "close"],
  "book rows": ["bids", "asks"],
  "book levels": [],
  "book changes": ["side", "price", "size"],
  trades: ["price", "size"],
  liquidations: ["side", "price", "size"],
  quotes: ["bid", "ask"],
  tickers: [],
};
const TRADE_DETAILS: readonly Role[] = ["side", "buyerIsMaker", "isBuy", "id"];
const OPTIONAL: Readonly<Record<TableKind, readonly Role[]>> = {
  candles: ["volume", "tickVolume", "buyVolume", "sellVolume", "closed", "interval"],
  "book rows": [],
  "book levels": [],
  "book changes": ["isSnapshot"],
  trades: TRADE_DETAILS,
  liquidations: [],
  quotes: [],
  tickers: ["markPrice", "indexPrice", "fundingRate", "fundingHours", "nextFunding", "openInterest"],
};
/** A column that says so, or the columns of our own export. */
const LIQUIDATIONS = /liquidation.?side|^timestamp,time,side,price,size,notional(,member)?(,simulated)?$/i;
const ANY_KIND: readonly Role[] = ["symbol", "simulated"];

/** A header, the rows under it, and their file. */
interface Clues {
  readonly header: readonly string[];
  readonly names: ColumnNames;
  readonly sample: Sample;
  readonly file: FileContext;
}

function kindOf({ header, names, sample, file }: Clues): TableKind | null {
  const has = (role: Role): boolean => names.has(role);
  if (REQUIRED.candles.every(has)) return "candles";
  if (has("bids") && has("asks")) return "book rows";
  if (ladderColumns(header) !== null) return "book levels";
  const isSurelyPriced = has("size") && (names.has("price", 0) || has("side"));
  if (!isSurelyPriced && (has("fundingRate") || has("openInterest") || has("markPrice"))) {
    return has("open") || has("high") ? null : "tickers";
  }
  if (!isSurelyPriced && has("bid") && has("ask")) return "quotes";
  if (!has("price") || !has("size")) return null;
  // Half a candle is not a trade, although it may have a price and a volume.
  if (!has("side")) return has("open") || (has("high") && has("low")) ? null : "trades";

  if (file.named.holds === "liquidations" || LIQUIDATIONS.test(header.join())) return "liquidations";
  const sign = signAgainstTrades(names, header, sample);
  return has("isSnapshot") || sign?.isOfLevels || (sign && file.options.book) ? "book changes" : "trades";
}

function timeColumns({ header, names, sample }: Clues, kind: TableKind, taken: Set<number>): Columns | null {
  const isFree = (column: number): boolean => !taken.has(column);
  const isNamedSo = (column: number): boolean => header[column] !== "index";
  const timed = names
    .candidates("time")
    .filter((column) => isFree(column) && sample.hasTimes(column, isNamedSo(column)));
  const isEnd = (column: number): boolean =>
    timed.slice(0, 8).some((start) => start !== column && isEndOf(sample, column, start));
  const ends = [...names.candidates("end"), ...(kind === "candles" ? timed.slice(0, 8).filter(isEnd) : [])];
  const named = timed.filter((column) => !ends.includes(column));
  const unnamed = [...header.keys()].filter(
    (column) => isFree(column) && !ends.includes(column) && sample.hasTimes(column, false),
  );
  const clockFor = (day: number): number | undefined =>
    names.candidates("clock").find((column) => column !== day && sample.hasClocks(column, true)) ??
    (sample.hasClocks(day + 1, false) ? day + 1 : undefined);

  const split = named.find((column) => sample.hasDays(column) && clockFor(column) !== undefined);
  // A column of days is the last resort where another has the time of day too.
  const time =
    split ?? named.find((column) => !sample.hasDays(column)) ?? named[0] ?? (ends.length > 0 ? undefined : unnamed[0]);
  if (time !== undefined) return { time, clock: sample.hasDays(time) ? clockFor(time) : undefined };
  const end = ends.find((column) => sample.hasTimes(column, true));
  return end === undefined ? null : { end };
}

/** Whether rows with a book's levels are trades too: all of them, or those that an action marks so. */
function hasTradesBeside({ header, names, sample }: Clues): boolean {
  if (!names.has("price", 0) || !names.has("size")) return false;
  const isOtherwise = names.has("orderId") || isRunningTotal(sample, names.candidates("size")[0]);
  return actionColumn(names, header, sample) !== undefined || !isOtherwise;
}

function fits({ header, names, sample }: Clues, role: Role, column: number): boolean {
  switch (role) {
    case "side":
      return sample.hasSides(column) || hasSideCodes(sample, column) || /side/i.test(header[column]);
    case "buyerIsMaker":
    case "isBuy":
      return sample.hasTruths(column);
    case "closed":
      // Some archives mark every candle as unconfirmed.
      return sample.hasTruths(column) && (sample.rows.length < 3 || sample.cells(column).some(truthOf));
    case "close":
      return !sample.mostly(column, (text) => !isNumber(text) && isDate(text));
    case "interval":
      return sample.mostly(column, (text) => /^\d+ ?[a-z]+$/i.test(text));
    case "symbol":
      return names.candidates("symbol", 1).includes(column) || !(sample.hasSides(column) || sample.hasNumbers(column));
    case "indexPrice":
      return header[column] !== "index" || header.includes("mark");
    case "nextFunding":
      return names.candidates("time").some((other) => other !== column);
    default:
      return true;
  }
}

type Found = Pick<Layout, "kind" | "columns" | "buyCode">;

/** freqtrade keeps funding rates, and mark and index prices, as candles. Each value is its candle's open. */
function asTickers({ sample, file }: Clues, columns: Columns): Found | null {
  const { time, clock, symbol, open = 0, high = 0, low = 0, close = 0 } = columns;
  const isFunding = isFundingInOpens(sample, [open, high, low, close]);
  const role = isFunding ? "fundingRate" : file.named.holds;
  if (time === undefined || (role !== "fundingRate" && role !== "markPrice" && role !== "indexPrice")) return null;
  return { kind: "tickers", columns: { time, clock, symbol, [role]: open }, buyCode: null };
}

/** Numbered sides are believed where the prices bear them out, or where they are FIX's, in a column called side. */
function withSides({ header, names, sample }: Clues, kind: TableKind, columns: Columns): Found {
  const { side } = columns;
  if (side === undefined || kind === "book changes" || !hasSideCodes(sample, side))
    return { kind, columns, buyCode: null };
  const buyCode = buyCodeOf(sample, side, columns, [
    ...names.candidates("bid").slice(0, 1),
    ...names.candidates("ask").slice(0, 1),
  ]);
  const isSide = buyCode !== null || /side/i.test(header[side]);
  return { kind, columns: { ...columns, side: isSide ? side : undefined }, buyCode };
}

/** So that `bids[0].price` is not taken for a trade's price as well. */
function withoutLadder(clues: Clues): Clues {
  const levels = new Set(Object.values(ladderColumns(clues.header) ?? {}).flat(2));
  const header = clues.header.map((name, column) => (levels.has(column) ? "" : name));
  return { ...clues, header, names: new ColumnNames(header) };
}

export function findColumns(given: Clues): Found | null {
  const kind = kindOf(given);
  if (kind === null) return null;
  const clues = kind === "book levels" ? withoutLadder(given) : given;
  const { header, names, sample } = clues;
  const trades = kind === "book levels" && hasTradesBeside(clues) ? [...REQUIRED.trades, ...TRADE_DETAILS] : [];
  const columns: Columns = {};
  const taken = new Set<number>();
  for (const role of [...REQUIRED[kind], ...OPTIONAL[kind], ...trades, ...ANY_KIND]) {
    const column = names.candidates(role).find((candidate) => !taken.has(candidate) && fits(clues, role, candidate));
    if (column === undefined && REQUIRED[kind].includes(role)) return null;
    if (column !== undefined) taken.add(column);
    columns[role] = column;
  }
  const times = sample.rows.length > 0 ? timeColumns(clues, kind, taken) : { time: names.candidates("time")[0] };
  if (times === null) return null;
  if (kind === "candles") {
    const candles = { ...times, ...columns, volume: baseVolume(header, sample, columns) };
    return asTickers(clues, candles) ?? { kind, columns: candles, buyCode: null };
  }
  const action = actionColumn(names, header, sample);
  const isOfTrades = sample.cells(action ?? -1).every((text) => actionOf(text) === "trade");
  if (kind.startsWith("book") ? kind !== "book levels" || trades.length > 0 : isOfTrades) columns.action = action;
  columns.arrival = names
    .candidates("arrival")
    .find((column) => column !== times.time && sample.hasTimes(column, true));
  return withSides(given, kind, { ...times, ...columns });
}
