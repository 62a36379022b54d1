// Futures, perpetuals and spot: https://docs.deribit.com
import { HOUR, SECOND } from "../../../core/timeframe.ts";
import { type BookUpdate, type Message, NO_MESSAGES, type RawLevel, type TickerReport, unused } from "../messages.ts";
import type { Listing, RestRequest, Venue } from "../venue.ts";
import { byLinks } from "./sequence-rules.ts";
import {
  forEachTopic,
  optionalAmount,
  optionalPositive,
  optionalRate,
  parseAmount,
  parseCandle,
  parseName,
  parseSide,
  parseSides,
  parseSigned,
  parseStep,
  withQuery,
} from "./wire.ts";

const API = "/api/v2/public";
const CHANNELS = { book: "book", trades: "trades", ticker: "ticker" };
// Funding is paid all the time, and quoted for this long.
const FUNDING_INTERVAL = 8 * HOUR;
const TOO_MANY_REQUESTS = 10028;

const call = (method: string, params = {}): string =>
  JSON.stringify({ jsonrpc: "2.0", id: 1, method: `public/${method}`, params });

function read(bytes: Buffer): readonly Message[] {
  const { method, params, error }: Frame = JSON.parse(bytes.toString());
  if (error) return [{ type: "error", text: `${error.message} (${error.code})` }];
  if (method === "heartbeat" && params.type === "test_request") return [{ type: "ping", answer: call("test") }];
  if (method !== "subscription") return NO_MESSAGES;
  const [channel] = params.channel.split(".");
  if (channel === "trades") return (params.data as Trade[]).flatMap(readTrade);
  if (channel === "ticker") return [readTicker(params.data as Ticker)];
  // A grouped book has no type, and other levels.
  return channel === "book" && "type" in params.data ? [readBook(params.data)] : unused(channel);
}

const readBook = (book: Book): BookUpdate => ({
  ...parseSides(book, ([_action, price, amount]) => [price, amount]),
  type: "book",
  symbol: parseName(book.instrument_name),
  time: parseAmount(book.timestamp),
  isSnapshot: book.type === "snapshot",
  id: parseAmount(book.change_id),
  previousId: book.prev_change_id,
});

function readTrade({ liquidation = "", direction, block_trade_id, ...trade }: Trade): Message[] {
  // A block trade is agreed in private, and takes nothing from the book.
  if (block_trade_id) return [];
  const fill = {
    symbol: parseName(trade.instrument_name),
    time: parseAmount(trade.timestamp),
    id: parseName(trade.trade_id),
    price: parseAmount(trade.price),
    size: parseAmount(trade.amount),
  };
  // The flag has a T if the taker was liquidated, and an M if the maker was.
  const [taker, maker] = [parseSide(direction, "buy", "sell"), parseSide(direction, "sell", "buy")];
  const forced = [...liquidation].map(
    (party): Message => ({ type: "liquidation", ...fill, side: party === "T" ? taker : maker }),
  );
  return [{ type: "trade", ...fill, side: taker }, ...forced];
}

const readTicker = (ticker: Ticker): TickerReport => ({
  type: "ticker",
  symbol: parseName(ticker.instrument_name),
  time: parseAmount(ticker.timestamp),
  markPrice: optionalPositive(ticker.mark_price),
  indexPrice: optionalPositive(ticker.index_price),
  fundingRate: optionalRate(ticker.current_funding),
  fundingInterval: ticker.current_funding === undefined ? undefined : FUNDING_INTERVAL,
  openContracts: optionalAmount(ticker.open_interest),
});

const countsContracts = (symbol: string): boolean => /^[A-Z]+-\w+$/.test(symbol);

function readListing({ instrument_name, base_currency: base, quote_currency: quote, ...product }: Product): Listing {
  const symbol = parseName(instrument_name);
  // An inverse contract's amounts are dollars, whatever its `contract_size` says.
  const isInverse = countsContracts(symbol);
  return {
    symbol,
    base,
    quote,
    tickSize: parseStep(product.tick_size),
    needsFullName: product.kind !== "spot",
    ...(symbol.endsWith("PERPETUAL") && { aliases: [`${base}/${quote}:${isInverse ? base : quote}`] }),
    ...(isInverse ? { contract: { size: 1, isInverse } } : { lotSize: parseStep(product.min_trade_amount) }),
  };
}

const listOf = (kind: string): RestRequest => ({
  path: withQuery(`${API}/get_instruments`, { currency: "any", kind }),
});

const ranged = (method: string, { symbol }: Listing, from: number, to: number, more = {}): RestRequest => ({
  path: withQuery(`${API}/${method}`, {
    instrument_name: symbol,
    start_timestamp: from,
    end_timestamp: to - 1,
    ...more,
  }),
});

export const deribit: Venue = {
  name: "deribit",
  title: "Deribit",
  limits: {
    marketsPerConnection: 50,
    // It takes 32 connections from one address.
    markets: 32 * 50,
    messages: { most: 3, per: SECOND, isShared: true },
    requests: { pace: 100 },
  },
  socket: {
    endpoints: [{ url: "wss://www.deribit.com/ws/api/v2", channels: ["book", "trades", "ticker"] }],
    greeting: call("set_heartbeat", { interval: 15 }),
    requests: (action, symbols, channels) => [
      call(action, {
        channels: forEachTopic(symbols, channels, CHANNELS, (name, symbol) => `${name}.${symbol}.100ms`),
      }),
    ],
    read,
  },
  rest: {
    origin: "https://www.deribit.com",
    faultIn: ({ error }: Frame) =>
      error ? { kind: error.code === TOO_MANY_REQUESTS ? "limited" : "refused", text: error.message } : null,
  },
  list: {
    requests: [listOf("future"), listOf("spot")],
    requestFor: (typed) => listOf(/[-:]/.test(typed) ? "future" : "spot"),
    read: ({ result }: { result: Product[] }) => result.filter(({ is_active = true }) => is_active).map(readListing),
    spell: (base, quote) => `${base}${/^usd|^eurr$/i.test(quote) ? "_" : "-"}${quote}`.toUpperCase(),
    countsContracts,
  },
  book: {
    follows: byLinks,
    restBook: {
      request: ({ symbol }) => ({ path: withQuery(`${API}/get_order_book`, { instrument_name: symbol, depth: 100 }) }),
      read: ({ result }: { result: Record<"bids" | "asks", RawLevel[]> }) => parseSides(result),
    },
  },
  candles: {
    // Its days start at 08:00 UTC.
    intervals: { "1m": "1", "5m": "5", "15m": "15", "1h": "60" },
    pageSize: 5000,
    request: (listing, resolution, from, to) => ranged("get_tradingview_chart_data", listing, from, to, { resolution }),
    read: ({ result: { ticks, open, high, low, close, volume } }: { result: Record<string, number[]> }) =>
      ticks.map((start, at) => parseCandle([start, open[at], high[at], low[at], close[at], volume[at]])),
  },
  derivatives: {
    liquidations: "sample",
    isPerpetual: (symbol) => symbol.endsWith("-PERPETUAL"),
    funding: {
      // A row an hour, for a month at most.
      pageSize: 720,
      pageHolds: "newest",
      request: (listing, from, to) => ranged("get_funding_rate_history", listing, from, to),
      read: ({ result }: { result: Record<"timestamp" | "interest_8h", number>[] }) =>
        result.map((row) => ({
          time: parseAmount(row.timestamp),
          fundingRate: parseSigned(row.interest_8h),
          fundingInterval: FUNDING_INTERVAL,
        })),
    },
  },
};

interface Frame {
  method?: string;
  params: { type?: string; channel: string; data: Book | Trade[] | Ticker };
  error?: { code: number; message: string };
}

interface Named {
  instrument_name: string;
  timestamp: number;
}

interface Book extends Named, Record<"bids" | "asks", [action: string, price: number, amount: number][]> {
  type: string;
  change_id: number;
  prev_change_id?: number;
}

interface Trade extends Named, Record<"price" | "amount", number>, Record<"trade_id" | "direction", string> {
  liquidation?: string;
  block_trade_id?: string;
}

type Ticker = Named & Partial<Record<"mark_price" | "index_price" | "current_funding" | "open_interest", number>>;

interface Product extends Partial<Record<"kind" | "base_currency" | "quote_currency", string>> {
  instrument_name: string;
  is_active?: boolean;
  tick_size?: number;
  min_trade_amount?: number;
}
