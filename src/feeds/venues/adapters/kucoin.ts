// Spot: https://www.kucoin.com/docs-new
import { MINUTE, SECOND } from "../../../core/timeframe.ts";
import { type BookUpdate, type Message, NO_MESSAGES, type RawLevel, type TradeReport, unused } from "../messages.ts";
import { type Channel, type Listing, SPOT_CHANNELS, type Venue } from "../venue.ts";
import { byRanges } from "./sequence-rules.ts";
import {
  type Numeric,
  optionalPositive,
  parseAmount,
  parseCandle,
  parseFineTime,
  parseName,
  parseSide,
  parseSides,
  parseStep,
  withQuery,
} from "./wire.ts";

const TOPICS: Partial<Record<Channel, string>> = { book: "/market/level2", trades: "/market/match" };
const SYMBOLS = { path: "/api/v2/symbols", weight: 4 };
const [SUCCESS, RATE_LIMITED] = ["200000", "429000"];

function read(bytes: Buffer): readonly Message[] {
  const { type, topic = "", data }: Frame = JSON.parse(bytes.toString());
  if (type === "error") return [{ type: "error", text: `${data}` }];
  if (type !== "message") return NO_MESSAGES;
  const [channel] = topic.split(":");
  if (channel === TOPICS.book) return [readBook(data)];
  return channel === TOPICS.trades ? [readTrade(data)] : unused(channel);
}

/**
 * A price of 0 only moves the sequence on. Rows from before a snapshot do no harm, because any later change to their
 * price is in the same message.
 */
const inOrder = (rows: RawLevel[]): RawLevel[] =>
  rows.filter(([price]) => Number(price) !== 0).sort((a, b) => Number(a[2]) - Number(b[2]));

const readBook = ({ symbol, time, changes, sequenceStart, sequenceEnd }: Payload): BookUpdate => ({
  ...parseSides({ bids: inOrder(changes.bids), asks: inOrder(changes.asks) }),
  type: "book",
  symbol: parseName(symbol),
  time: optionalPositive(time) ?? null,
  isSnapshot: false,
  id: parseAmount(sequenceEnd),
  firstId: parseAmount(sequenceStart),
});

const readTrade = ({ symbol, time = "", tradeId, price, size, side }: Payload): TradeReport => ({
  type: "trade",
  symbol: parseName(symbol),
  time: parseFineTime(time),
  id: parseName(tradeId),
  price: parseAmount(price),
  size: parseAmount(size),
  side: parseSide(side, "buy", "sell"),
});

// A renamed coin keeps its old symbol, and has the new one as its name.
const readListing = ({ symbol, name = symbol, ...product }: Product): Listing => ({
  symbol: parseName(symbol),
  base: product.baseCurrency,
  quote: product.quoteCurrency,
  tickSize: parseStep(product.priceIncrement),
  lotSize: parseStep(product.baseIncrement),
  aliases: [name],
});

export const kucoin: Venue = {
  name: "kucoin",
  title: "KuCoin",
  limits: {
    marketsPerConnection: 50,
    handshakes: { most: 30, per: MINUTE },
    messages: { most: 100, per: 10 * SECOND },
    requests: { pace: 30, most: 2000, per: 30 * SECOND },
  },
  socket: {
    endpoints: [{ url: "wss://ws-api-spot.kucoin.com/", channels: SPOT_CHANNELS }],
    token: {
      request: { path: "/api/v1/bullet-public", body: {}, weight: 10 },
      addressIn: ({ data }: Reply<{ token: string; instanceServers: { endpoint: string }[] }>) =>
        withQuery(data.instanceServers[0].endpoint, { token: parseName(data.token) }),
    },
    ping: JSON.stringify({ id: "1", type: "ping" }),
    // Older recordings have no time.
    hasUntimedBooks: true,
    requests: (type, symbols, channels) =>
      channels.map((channel) =>
        JSON.stringify({ id: "1", type, topic: `${TOPICS[channel]}:${symbols.join(",")}`, response: true }),
      ),
    read,
  },
  rest: {
    origin: "https://api.kucoin.com",
    faultIn: ({ code = SUCCESS, msg }: Reply<unknown>) =>
      code === SUCCESS ? null : { kind: code === RATE_LIMITED ? "limited" : "refused", text: `${msg} (${code})` },
  },
  list: {
    address: /\/api\/v\d\/symbols/,
    requests: [SYMBOLS],
    requestFor: () => SYMBOLS,
    read: ({ data }: Reply<Product[]>) => data.filter(({ enableTrading = true }) => enableTrading).map(readListing),
    spell: (base, quote) => (quote ? `${base}-${quote}` : base).toUpperCase(),
  },
  book: {
    follows: byRanges,
    restBook: {
      // The whole book needs a key.
      request: ({ symbol }) => ({ path: withQuery("/api/v1/market/orderbook/level2_100", { symbol }), weight: 4 }),
      read: ({ data }: Reply<Payload["changes"] & { sequence: string }>) => ({
        ...parseSides(data),
        id: parseAmount(data.sequence),
      }),
    },
    restSnapshot: {
      reach: 100,
      symbolIn: (url) => (url.pathname.includes("/orderbook/") ? url.searchParams.get("symbol") : null),
    },
  },
  candles: {
    intervals: { "1m": "1min", "5m": "5min", "15m": "15min", "1h": "1hour", "4h": "4hour", "1d": "1day" },
    pageSize: 1500,
    request: ({ symbol }, type, from, to) => ({
      path: withQuery("/api/v1/market/candles", { symbol, type, startAt: from / SECOND, endAt: to / SECOND }),
      weight: 3,
    }),
    read: ({ data }: Reply<string[][]>) =>
      data.map(([start, open, close, high, low, volume]) =>
        parseCandle([parseAmount(start) * SECOND, open, high, low, close, volume]),
      ),
  },
};

interface Frame {
  type?: string;
  topic?: string;
  data: Payload;
}

/** The fields of both topics. A trade's time is in nanoseconds. */
interface Payload extends Record<"symbol" | "tradeId" | "price" | "size" | "side", string> {
  time?: Numeric;
  changes: Record<"bids" | "asks", RawLevel[]>;
  sequenceStart: number;
  sequenceEnd: number;
}

interface Reply<Data> {
  code?: string;
  msg?: string;
  data: Data;
}

interface Product
  extends Partial<Record<"name" | "baseCurrency" | "quoteCurrency" | "priceIncrement" | "baseIncrement", string>> {
  symbol: string;
  enableTrading?: boolean;
}
