// What Binance's two kinds of futures add to its spot protocol.
import { HOUR, MINUTE, SECOND } from "../../../core/timeframe.ts";
import type { LiquidationReport, TickerReport } from "../messages.ts";
import type { DerivativesProtocol } from "../venue.ts";
import {
  optionalAmount,
  optionalPositive,
  optionalRate,
  parseAmount,
  parseName,
  parseSide,
  parseSigned,
  withQuery,
} from "./wire.ts";

/** A dated future has no next funding, and its rate of 0 is no rate. */
function fundingOf(rate: string | undefined, time: number | undefined): Partial<TickerReport> {
  const nextFundingTime = optionalPositive(time);
  return nextFundingTime === undefined ? {} : { fundingRate: optionalRate(rate), nextFundingTime };
}

export function readDerivativeEvent(event: DerivativeEvent, stream: string): TickerReport | LiquidationReport {
  const isVenueWide = stream.startsWith("!");
  if (event.e === "markPriceUpdate") {
    const prices = { markPrice: optionalPositive(event.p), indexPrice: optionalPositive(event.i) };
    const funding = fundingOf(event.r, event.T);
    return {
      ...prices,
      ...funding,
      type: "ticker",
      symbol: parseName(event.s),
      isVenueWide,
      time: parseAmount(event.E),
    };
  }
  // `p` and `q` are the order's limit and size, and `ap` and `z` what it came to.
  const { s, T, ap, z, S } = event.o;
  const fill = { price: parseAmount(ap), size: parseAmount(z), side: parseSide(S, "BUY", "SELL") };
  return { type: "liquidation", symbol: parseName(s), isVenueWide, time: parseAmount(T), ...fill };
}

export function binanceDerivatives(api: string, isInverse: boolean): DerivativesProtocol {
  const readRow = (row: Row, isVenueWide: boolean): TickerReport => ({
    ...fundingOf(row.lastFundingRate, row.nextFundingTime),
    type: "ticker",
    symbol: parseName(row.symbol),
    isVenueWide,
    time: optionalPositive(row.time) ?? null,
    markPrice: optionalPositive(row.markPrice),
    indexPrice: optionalPositive(row.indexPrice),
    fundingInterval: optionalPositive(row.fundingIntervalHours, HOUR),
    [isInverse ? "openContracts" : "openInterest"]: optionalAmount(row.openInterest),
  });
  return {
    liquidations: "sample",
    openInterestStaleAfter: MINUTE,
    isPerpetual: (symbol) => !/_\d{6}$/.test(symbol),
    polls: [
      {
        subject: "open interest",
        every: 10 * SECOND,
        request: (symbol) => ({ path: withQuery(`${api}/openInterest`, { symbol }) }),
      },
      {
        subject: "funding interval",
        every: HOUR,
        request: () => ({ path: `${api}/fundingInfo` }),
        unlisted: { fundingInterval: 8 * HOUR },
      },
    ],
    readReply: (reply: Row | Row[], { pathname }) =>
      /\/(openInterest|fundingInfo|premiumIndex)$/.test(pathname)
        ? [reply].flat().map((row) => readRow(row, Array.isArray(reply)))
        : [],
    funding: {
      pageSize: 1000,
      pageHolds: "oldest",
      request: ({ symbol }, from, to) => ({
        path: withQuery(`${api}/fundingRate`, { symbol, startTime: from, endTime: to - 1, limit: 1000 }),
        weight: 5,
      }),
      read: (rows: { fundingTime: number; fundingRate: string }[]) =>
        rows.map((row) => ({ time: parseAmount(row.fundingTime), fundingRate: parseSigned(row.fundingRate) })),
    },
    openInterest: {
      pageSize: 500,
      pageHolds: "newest",
      request({ symbol }, from, to) {
        const market: Record<string, string> = isInverse
          ? { pair: symbol.replace("_PERP", ""), contractType: "PERPETUAL" }
          : { symbol };
        const range = { period: "5m", startTime: from, endTime: to - 1, limit: 500 };
        return { path: withQuery("/futures/data/openInterestHist", { ...market, ...range }), weight: 5 };
      },
      // COIN-M's sum counts contracts, and its value is in the base asset.
      read: (rows: Record<"timestamp" | "sumOpenInterest" | "sumOpenInterestValue", string>[]) =>
        rows.map((row) => ({
          time: parseAmount(row.timestamp),
          openInterest: parseAmount(isInverse ? row.sumOpenInterestValue : row.sumOpenInterest),
        })),
    },
  };
}

export interface DerivativeEvent {
  e?: string;
  s: string;
  E: number;
  T: number;
  p: string;
  i?: string;
  r?: string;
  o: { T: number } & Record<"s" | "S" | "ap" | "z", string>;
}

/** The fields of the three replies. */
type Row = { symbol: string } & Partial<
  Record<"time" | "nextFundingTime" | "fundingIntervalHours", number> &
    Record<"markPrice" | "indexPrice" | "lastFundingRate" | "openInterest", string>
>;
