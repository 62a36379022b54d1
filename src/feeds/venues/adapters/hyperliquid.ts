// Perpetuals and spot: https://hyperliquid.gitbook.io/hyperliquid-docs/for-developers/api

import { orderCount } from "../../../core/decimal.ts";
import { parseTimeframe } from "../../../core/timeframe.ts";
import { type BookUpdate, type Message, NO_MESSAGES, type TradeReport } from "../messages.ts";
import type { Listing, RestRequest, Venue } from "../venue.ts";
import { parseAmount, parseCandle, parseLevels, parseName, parseSide, stepOfDecimals } from "./wire.ts";

const TYPES = { book: "l2Book", trades: "trades" };

function read(bytes: Buffer): readonly Message[] {
  const { channel, data }: Frame = JSON.parse(bytes.toString());
  // The fast book has five levels, and would make the depth flip if it shared a book with the usual one.
  if (channel === "l2Book") return data.fast ? NO_MESSAGES : [readBook(data)];
  if (channel === "trades") return data.map(readTrade);
  return channel === "error" ? [{ type: "error", text: `${data}` }] : NO_MESSAGES;
}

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
        const aliases = ["USDC", "USDT", "PERP", "USDC:USDC"].map((suffix) => `${name}/${suffix}`);
        return { symbol: parseName(name), base: name, quote: "USD", lotSize: stepOfDecimals(szDecimals), aliases };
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
  return info({ type: /^@|\/usdc$/i.test(typed) ? "spotMeta" : "meta" });
}

export const hyperliquid: Venue = {
  name: "hyperliquid",
  title: "Hyperliquid",
  socket: {
    endpoints: [{ url: "wss://api.hyperliquid.xyz/ws", channels: ["book", "trades"] }],
    pace: 30,
    ping: JSON.stringify({ method: "ping" }),
    replaysTrades: true,
    requests: (method, symbols, channels) =>
      symbols.flatMap((coin) =>
        channels.map((channel) => JSON.stringify({ method, subscription: { type: TYPES[channel], coin } })),
      ),
    read,
  },
  rest: { origin: "https://api.hyperliquid.xyz", pace: 100, weightAMinute: 1200 },
  list: {
    requests: [info({ type: "meta" }), info({ type: "spotMeta" })],
    requestFor,
    read: readListings,
    // Symbols are case-sensitive, as in kPEPE, so only one typed all in lower case is changed.
    spell: (base) => (base === base.toLowerCase() ? base.toUpperCase() : base),
  },
  book: { isAlwaysWhole: true },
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
};

type Frame =
  | { channel: "l2Book"; data: Book }
  | { channel: "trades"; data: Trade[] }
  | { channel: "error" | "pong"; data: string };

interface Book {
  coin: string;
  time: number;
  fast?: boolean;
  levels: { px: string; sz: string; n?: number }[][];
}

type Trade = Record<"time" | "tid", number> & Record<"coin" | "px" | "sz" | "side", string>;
type Candle = { t: number } & Record<"o" | "h" | "l" | "c" | "v", string>;

interface Meta {
  universe: { name: string; szDecimals?: number; isDelisted?: boolean; tokens?: number[] }[];
  tokens?: { index: number; name: string; szDecimals?: number }[];
}
