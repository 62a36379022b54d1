// Perpetuals and spot: https://hyperliquid.gitbook.io/hyperliquid-docs/for-developers/api

import { orderCount } from "../../../core/decimal.ts";
import { HOUR, MINUTE, parseTimeframe } from "../../../core/timeframe.ts";
import {
  type BookUpdate,
  type Message,
  NO_MESSAGES,
  type TickerReport,
  type TradeReport,
  unused,
} from "../messages.ts";
import { ALL_CHANNELS, type Listing, type RestRequest, type Venue } from "../venue.ts";
import {
  forEachTopic,
  optionalAmount,
  optionalPositive,
  optionalRate,
  parseAmount,
  parseCandle,
  parseLevels,
  parseName,
  parseSide,
  parseSigned,
  stepOfDecimals,
} from "./wire.ts";

const TYPES = { book: "l2Book", trades: "trades", ticker: "activeAssetCtx" };
const REPLIES = ["pong", "subscriptionResponse"];

function read(bytes: Buffer): readonly Message[] {
  const { channel, data }: Frame = JSON.parse(bytes.toString());
  // The fast book has five levels, and would make the depth flip if it shared a book with the usual one.
  if (channel === "l2Book") return data.fast ? unused("fast l2Book") : [readBook(data)];
  if (channel === "trades") return data.map(readTrade);
  if (channel === "activeAssetCtx") return [readTicker(data)];
  if (channel === "error") return [{ type: "error", text: `${data}` }];
  return REPLIES.includes(channel) ? NO_MESSAGES : unused(channel);
}

const readTicker = ({ coin, ctx }: Context): TickerReport => ({
  type: "ticker",
  symbol: parseName(coin),
  time: null,
  markPrice: optionalPositive(ctx.markPx),
  indexPrice: optionalPositive(ctx.oraclePx),
  fundingRate: optionalRate(ctx.funding),
  fundingInterval: HOUR,
  openInterest: optionalAmount(ctx.openInterest),
});

function readBook({ coin, time, levels }: Book): BookUpdate {
  const [bids, asks] = [levels[0], levels[1]].map((side) => parseLevels(side.map(({ px, sz }) => [px, sz])));
  const [ofBids, ofAsks] = levels.map((side) => Float64Array.from(side, ({ n }) => orderCount(n ?? null)));
  const orders = { bids: ofBids, asks: ofAsks };
  return { type: "book", symbol: parseName(coin), time: parseAmount(time), isSnapshot: true, bids, asks, orders };
}

const readTrade = ({ coin, time, tid, px, sz, side }: Trade): TradeReport => ({
  type: "trade",
  symbol: parseName(coin),
  time: parseAmount(time),
  // `tid` is a short hash, which is unique only beside the time.
  id: `${time}-${parseName(tid)}`,
  price: parseAmount(px),
  size: parseAmount(sz),
  side: parseSide(side, "B", "A"),
});

// There is no tick size to list: it depends on the price.
function readListings({ universe, tokens }: Meta): Listing[] {
  const tokensByIndex = new Map(tokens?.map((token) => [token.index, token]));
  return universe
    .filter(({ isDelisted }) => !isDelisted)
    .map(({ name, szDecimals, tokens: pair }) => {
      if (pair === undefined) {
        const aliases = [`${name}-PERP`, `${name}/USDC:USDC`];
        const lotSize = stepOfDecimals(szDecimals);
        return { symbol: parseName(name), base: name, quote: "USD", lotSize, aliases, needsFullName: true };
      }
      const [base, quote] = pair.map((index) => tokensByIndex.get(index));
      return {
        symbol: parseName(name),
        base: base?.name,
        quote: quote?.name,
        lotSize: stepOfDecimals(base?.szDecimals),
      };
    });
}

// A request weighs 20, and 1 more for every 60 candles.
const info = (body: object, candles = 0): RestRequest => ({
  path: "/info",
  body,
  weight: 20 + Math.ceil(candles / 60),
});

function requestFor(typed: string): RestRequest {
  // A builder-run exchange is listed apart, under the prefix of its symbols.
  const dex = /^(\w+):/.exec(typed)?.[1].toLowerCase();
  if (dex) return info({ type: "meta", dex });
  return info({ type: /^@|[/_-]usdc$/i.test(typed) ? "spotMeta" : "meta" });
}

export const hyperliquid: Venue = {
  name: "hyperliquid",
  title: "Hyperliquid",
  limits: {
    marketsPerConnection: 50,
    // Of 1,000 subscriptions, a perpetual takes three.
    markets: 333,
    handshakes: { most: 30, per: MINUTE },
    messages: { most: 2000, per: MINUTE, isShared: true },
    requests: { pace: 100, most: 1200, per: MINUTE },
  },
  socket: {
    endpoints: [{ url: "wss://api.hyperliquid.xyz/ws", channels: ALL_CHANNELS }],
    ping: JSON.stringify({ method: "ping" }),
    replaysTrades: true,
    requests: (method, symbols, channels) =>
      forEachTopic(symbols, channels, TYPES, (type, coin) => JSON.stringify({ method, subscription: { type, coin } })),
    read,
  },
  rest: { origin: "https://api.hyperliquid.xyz" },
  list: {
    requests: [info({ type: "meta" }), info({ type: "spotMeta" })],
    requestFor,
    read: readListings,
    // Symbols are case-sensitive, as in kPEPE, so only one typed all in lower case is changed.
    spell: (base, quote) =>
      (base === base.toLowerCase() ? base.toUpperCase() : base) + (quote && `/${quote.toUpperCase()}`),
  },
  book: {
    isAlwaysWhole: true,
    restBook: { request: ({ symbol }) => ({ ...info({ type: "l2Book", coin: symbol }), weight: 2 }), read: readBook },
  },
  candles: {
    intervals: { "1m": "1m", "5m": "5m", "15m": "15m", "1h": "1h", "4h": "4h", "1d": "1d" },
    pageSize: 5000,
    kept: 5000,
    request: ({ symbol }, interval, from, to) =>
      info(
        { type: "candleSnapshot", req: { coin: symbol, interval, startTime: from, endTime: to - 1 } },
        (to - from) / parseTimeframe(interval),
      ),
    read: (rows: Candle[]) => rows.map(({ t, o, h, l, c, v }) => parseCandle([t, o, h, l, c, v])),
  },
  derivatives: {
    liquidations: "none",
    isPerpetual: (symbol) => !/^@|\//.test(symbol),
    settlesByTheClock: true,
    funding: {
      pageSize: 500,
      pageHolds: "oldest",
      request: ({ symbol }, from, to) => ({
        ...info({ type: "fundingHistory", coin: symbol, startTime: from, endTime: to - 1 }),
        // 1 more for every 20 rates.
        weight: 20 + Math.ceil(Math.min(500, (to - from) / HOUR) / 20),
      }),
      read: (rows: { time: number; fundingRate: string }[]) =>
        rows.map((row) => ({
          time: parseAmount(row.time),
          fundingRate: parseSigned(row.fundingRate),
          fundingInterval: HOUR,
        })),
    },
  },
};

type Frame =
  | { channel: "l2Book"; data: Book }
  | { channel: "trades"; data: Trade[] }
  | { channel: "activeAssetCtx"; data: Context }
  | { channel: "error" | "pong"; data: string };

interface Book {
  coin: string;
  time: number;
  fast?: boolean;
  levels: { px: string; sz: string; n?: number }[][];
}

interface Context {
  coin: string;
  ctx: Partial<Record<"markPx" | "oraclePx" | "funding" | "openInterest", string>>;
}

type Trade = Record<"time" | "tid", number> & Record<"coin" | "px" | "sz" | "side", string>;
type Candle = { t: number } & Record<"o" | "h" | "l" | "c" | "v", string>;

interface Meta {
  universe: { name: string; szDecimals?: number; isDelisted?: boolean; tokens?: number[] }[];
  tokens?: { index: number; name: string; szDecimals?: number }[];
}
