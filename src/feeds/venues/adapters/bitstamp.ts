// Spot and perpetuals: https://www.bitstamp.net/websocket/v2/
import { HOUR, MINUTE, SECOND } from "../../../core/timeframe.ts";
import {
  type BookSides,
  type Message,
  NO_MESSAGES,
  type RawLevel,
  type TickerReport,
  type TradeReport,
  unused,
} from "../messages.ts";
import type { Listing, Venue } from "../venue.ts";
import { byRising } from "./sequence-rules.ts";
import {
  forEachTopic,
  type Numeric,
  optionalAmount,
  optionalPositive,
  optionalRate,
  parseAmount,
  parseCandle,
  parseFineTime,
  parseName,
  parseSide,
  parseSides,
  parseSigned,
  stepOfDecimals,
  withQuery,
} from "./wire.ts";

const CHANNELS = { book: "diff_order_book", trades: "live_trades", ticker: "funding_rate" };
const MARKETS = { path: "/api/v2/markets/" };
const FUNDING_INTERVAL = 8 * HOUR;

function read(bytes: Buffer): readonly Message[] {
  const { event = "", channel = "", data }: Frame = JSON.parse(bytes.toString());
  if (event === "bts:request_reconnect") return [{ type: "closing" }];
  if (event === "bts:error") return [{ type: "error", text: `${data.message}` }];
  if (event.startsWith("bts:")) return NO_MESSAGES;
  const [, name, symbol] = /^(.+)_([^_]+)$/.exec(channel) ?? [];
  if (name === CHANNELS.book)
    return [{ ...readBook(data), type: "book", symbol, time: parseFineTime(data.microtimestamp), isSnapshot: false }];
  if (name === CHANNELS.trades) return [readTrade(data, symbol)];
  return name === CHANNELS.ticker ? [readTicker(data, symbol)] : unused(name);
}

/** Its time in microseconds is all that it has for an id. */
const readBook = (data: Payload): BookSides => ({ ...parseSides(data), id: parseAmount(data.microtimestamp) });

const readTrade = ({ id, microtimestamp, price_str, amount_str, type }: Payload, symbol: string): TradeReport => ({
  type: "trade",
  symbol,
  time: parseFineTime(microtimestamp),
  id: parseName(id),
  price: parseAmount(price_str),
  size: parseAmount(amount_str),
  side: parseSide(`${type}`, "0", "1"),
});

// Some times are in seconds and some in milliseconds.
const inMilliseconds = (time: number): number => (time < 1e11 ? time * SECOND : time);

const readTicker = (
  { mark_price, index_price, funding_rate, next_funding_time }: Payload,
  symbol: string,
): TickerReport => ({
  type: "ticker",
  symbol,
  time: null,
  markPrice: optionalPositive(mark_price),
  indexPrice: optionalPositive(index_price),
  fundingRate: optionalRate(funding_rate),
  fundingInterval: FUNDING_INTERVAL,
  nextFundingTime: inMilliseconds(optionalAmount(next_funding_time) ?? 0) || undefined,
});

const isPerpetual = (symbol: string): boolean => symbol.endsWith("-perp");

/** An older list calls the symbol `url_symbol`. */
function readListing({ url_symbol, market_symbol = url_symbol, name, ...market }: Market): Listing {
  const symbol = parseName(market_symbol);
  const [base, quote] = name.split(/[/-]/);
  return {
    symbol,
    base,
    quote,
    tickSize: stepOfDecimals(market.counter_decimals),
    lotSize: stepOfDecimals(market.base_decimals),
    ...(isPerpetual(symbol) && { needsFullName: true, aliases: [`${base}/${quote}:${quote}`] }),
  };
}

export const bitstamp: Venue = {
  name: "bitstamp",
  title: "Bitstamp",
  limits: { marketsPerConnection: 50, requests: { pace: 50, most: 10_000, per: 10 * MINUTE } },
  socket: {
    endpoints: [{ url: "wss://ws.bitstamp.net/", channels: ["book", "trades", "ticker"] }],
    ping: JSON.stringify({ event: "bts:heartbeat" }),
    requests: (action, symbols, channels) =>
      forEachTopic(symbols, channels, CHANNELS, (name, symbol) =>
        JSON.stringify({ event: `bts:${action}`, data: { channel: `${name}_${symbol}` } }),
      ),
    read,
  },
  rest: { origin: "https://www.bitstamp.net" },
  list: {
    address: /\/(markets|trading-pairs-info)\//,
    requests: [MARKETS],
    requestFor: () => MARKETS,
    read: (markets: Market[]) => markets.filter(({ trading }) => trading !== "Disabled").map(readListing),
    spell: (base, quote) => (/^perp$/i.test(quote) ? `${base}-${quote}` : base + quote).toLowerCase(),
  },
  book: {
    follows: byRising,
    isUnchecked: true,
    restBook: { request: ({ symbol }) => ({ path: `/api/v2/order_book/${symbol}/` }), read: readBook },
    restSnapshot: { reach: Infinity, symbolIn: ({ pathname }) => /\/order_book\/([^/]+)/.exec(pathname)?.[1] ?? null },
  },
  candles: {
    intervals: { "1m": "60", "5m": "300", "15m": "900", "1h": "3600", "4h": "14400", "1d": "86400" },
    pageSize: 1000,
    // It counts back from the end, and ignores a start beside that.
    request: ({ symbol }, step, from, to) => ({
      path: withQuery(`/api/v2/ohlc/${symbol}/`, {
        step,
        end: to / SECOND - 1,
        limit: Math.ceil((to - from) / SECOND / Number(step)),
      }),
    }),
    read: ({ data }: { data: { ohlc: Record<string, string>[] } }) =>
      data.ohlc.map(({ timestamp, open, high, low, close, volume }) =>
        parseCandle([parseAmount(timestamp) * SECOND, open, high, low, close, volume]),
      ),
  },
  derivatives: {
    liquidations: "none",
    isPerpetual,
    funding: {
      pageSize: 100,
      pageHolds: "oldest",
      request: ({ symbol }, from) => ({
        path: withQuery(`/api/v2/funding_rate_history/${symbol}/`, {
          since_timestamp: Math.floor(from / SECOND),
          limit: 100,
        }),
      }),
      read: (reply: { funding_rate_history: Record<"timestamp" | "funding_rate", string>[] }) =>
        reply.funding_rate_history.map((row) => ({
          time: inMilliseconds(parseAmount(row.timestamp)),
          fundingRate: parseSigned(row.funding_rate),
        })),
    },
  },
};

interface Frame {
  event?: string;
  channel?: string;
  data: Payload;
}

type TickerKey = "mark_price" | "index_price" | "funding_rate" | "next_funding_time";

/** The fields of every channel. */
interface Payload extends Partial<Record<TickerKey | "message" | "id" | "type" | "price_str" | "amount_str", Numeric>> {
  microtimestamp: string;
  bids: RawLevel[];
  asks: RawLevel[];
}

interface Market extends Partial<Record<"url_symbol" | "market_symbol" | "trading", string>> {
  name: string;
  base_decimals?: number;
  counter_decimals?: number;
}
