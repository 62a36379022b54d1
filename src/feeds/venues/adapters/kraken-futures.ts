// https://docs.kraken.com/api/docs/guides/futures-introduction
import { HOUR, SECOND } from "../../../core/timeframe.ts";
import { type BookUpdate, type Message, NO_MESSAGES, type RawLevel, type TickerReport, unused } from "../messages.ts";
import type { Channel, Listing, Venue } from "../venue.ts";
import { bySteps } from "./sequence-rules.ts";
import {
  type Numeric,
  optionalAmount,
  optionalPositive,
  optionalRate,
  parseAmount,
  parseCandle,
  parseIsoTime,
  parseName,
  parseSide,
  parseSides,
  parseSigned,
  parseStep,
  withQuery,
} from "./wire.ts";

const FEEDS: Partial<Record<Channel, string>> = { book: "book", trades: "trade", ticker: "ticker" };
const INSTRUMENTS = { path: "/derivatives/api/v3/instruments" };

function read(bytes: Buffer): readonly Message[] {
  const frame: Frame = JSON.parse(bytes.toString());
  const { event, feed } = frame;
  if (event === "alert" || event === "error") return [{ type: "error", text: `${frame.message}` }];
  // A snapshot holds trades from before the subscription.
  if (event !== undefined || feed === "trade_snapshot" || feed === "heartbeat") return NO_MESSAGES;
  if (feed === "book" || feed === "book_snapshot") return [readBook(frame)];
  if (feed === "trade") return readTrade(frame);
  return feed === "ticker" ? [readTicker(frame)] : unused(feed);
}

function readBook(frame: Frame): BookUpdate {
  const isSnapshot = frame.feed === "book_snapshot";
  // An update is one level.
  const sides = isSnapshot ? frame : { [parseSide(frame.side, "buy", "sell") === "buy" ? "bids" : "asks"]: [frame] };
  return {
    ...parseSides<Level>(sides, ({ price, qty }) => [price, qty]),
    type: "book",
    symbol: parseName(frame.product_id),
    time: parseAmount(frame.timestamp),
    isSnapshot,
    id: parseAmount(frame.seq),
  };
}

function readTrade({ product_id, uid, time, price, qty, side, type }: Frame): readonly Message[] {
  // A block trade is agreed in private, and takes nothing from the book.
  if (type === "block") return NO_MESSAGES;
  const fill = {
    symbol: parseName(product_id),
    time: parseAmount(time),
    price: parseAmount(price),
    size: parseAmount(qty),
    side: parseSide(side, "buy", "sell"),
    id: parseName(uid),
  };
  return type === "liquidation"
    ? [
        { type: "trade", ...fill },
        { type, ...fill },
      ]
    : [{ type: "trade", ...fill }];
}

const readTicker = (frame: Frame): TickerReport => ({
  type: "ticker",
  symbol: parseName(frame.product_id),
  time: optionalPositive(frame.time) ?? null,
  markPrice: optionalPositive(frame.markPrice),
  indexPrice: optionalPositive(frame.index),
  // `funding_rate` is money for each contract.
  fundingRate: optionalRate(frame.relative_funding_rate),
  fundingInterval: frame.next_funding_rate_time ? HOUR : undefined,
  nextFundingTime: optionalPositive(frame.next_funding_rate_time),
  openContracts: optionalAmount(frame.openInterest),
});

function readListing({
  type,
  tickSize,
  contractSize,
  contractValueTradePrecision: decimals,
  ...product
}: Product): Listing {
  const symbol = parseName(product.symbol).toUpperCase();
  const pair = symbol.split("_")[1] ?? "";
  const { base = pair.slice(0, -3), quote = pair.slice(-3) } = product;
  return {
    symbol,
    base: base.replace(/^XBT$/, "BTC"),
    quote,
    tickSize: parseStep(tickSize),
    // A pair means its linear perpetual.
    ...(symbol.startsWith("PF_") ? { aliases: [pair, `${base}/${quote}:${quote}`] } : { needsFullName: true }),
    ...(type === "futures_inverse"
      ? { contract: { size: parseAmount(contractSize), isInverse: true } }
      : { lotSize: parseStep(`1e${-Number(decimals)}`) }),
  };
}

export const krakenFutures: Venue = {
  name: "kraken-futures",
  title: "Kraken Futures",
  limits: { marketsPerConnection: 50, messages: { most: 100, per: SECOND }, requests: { pace: 200 } },
  socket: {
    endpoints: [{ url: "wss://futures.kraken.com/ws/v1", channels: ["book", "trades", "ticker"] }],
    requests: (event, product_ids, channels) =>
      channels.map((channel) => JSON.stringify({ event, feed: FEEDS[channel], product_ids })),
    read,
  },
  rest: {
    origin: "https://futures.kraken.com",
    faultIn: ({ result, error = "" }: { result?: string; error?: string }) =>
      result === "error" ? { kind: error === "apiLimitExceeded" ? "limited" : "refused", text: error } : null,
  },
  list: {
    requests: [INSTRUMENTS],
    requestFor: () => INSTRUMENTS,
    read: ({ instruments }: { instruments: Product[] }) =>
      instruments.filter(({ tradeable }) => tradeable).map(readListing),
    spell: (base, quote) =>
      (/^[pf][fi]$/i.test(base) ? `${base}_${quote}` : `PF_${base.replace(/^btc/i, "XBT")}${quote}`).toUpperCase(),
    countsContracts: (symbol) => /^[PF]I_/.test(symbol),
  },
  book: {
    follows: bySteps,
    restBook: {
      request: ({ symbol }) => ({ path: withQuery("/derivatives/api/v3/orderbook", { symbol }) }),
      read: ({ orderBook }: { orderBook: Record<"bids" | "asks", RawLevel[]> }) => parseSides(orderBook),
    },
  },
  candles: {
    intervals: { "1m": "1m", "5m": "5m", "15m": "15m", "1h": "1h", "4h": "4h", "1d": "1d" },
    pageSize: 2000,
    request: ({ symbol }, interval, from, to) => ({
      path: withQuery(`/api/charts/v1/trade/${symbol}/${interval}`, { from: from / SECOND, to: to / SECOND - 1 }),
    }),
    read: ({ candles }: { candles: Candle[] }, { contract }) =>
      candles.map(({ time, open, high, low, close, volume }) => {
        const candle = parseCandle([time, open, high, low, close, volume]);
        // An inverse contract's volume is in dollars, and the typical price is the best there is to divide by.
        const typical = (candle.high + candle.low + candle.close) / 3;
        return contract ? { ...candle, volume: (candle.volume * contract.size) / typical } : candle;
      }),
  },
  derivatives: {
    liquidations: "sample",
    isPerpetual: (symbol) => /^P[FI]_/.test(symbol),
    funding: {
      // It takes no range, and gives all that there is.
      pageSize: Infinity,
      pageHolds: "newest",
      request: ({ symbol }) => ({ path: withQuery("/derivatives/api/v4/historicalfundingrates", { symbol }) }),
      read: ({ rates }: { rates: { timestamp: string; relativeFundingRate: number }[] }) =>
        rates.map((row) => ({ time: parseIsoTime(row.timestamp), fundingRate: parseSigned(row.relativeFundingRate) })),
    },
  },
};

type Level = Record<"price" | "qty", number>;
type Candle = Record<"time" | "open" | "high" | "low" | "close" | "volume", Numeric>;
type TickerKey = "markPrice" | "index" | "relative_funding_rate" | "next_funding_rate_time" | "openInterest";

/** The fields of every feed. */
interface Frame extends Level, Partial<Record<TickerKey | "time" | "timestamp" | "seq", number>> {
  event?: string;
  message?: string;
  feed?: string;
  product_id: string;
  bids?: Level[];
  asks?: Level[];
  side: string;
  uid?: string;
  type?: string;
}

interface Product extends Partial<Record<"tickSize" | "contractSize" | "contractValueTradePrecision", number>> {
  symbol: string;
  type?: string;
  tradeable?: boolean;
  base?: string;
  quote?: string;
}
