// Spot, over WebSocket v2: https://docs.kraken.com/api/

import { crc32 } from "node:zlib";
import { MINUTE, SECOND } from "../../../core/timeframe.ts";
import { type BookUpdate, type Message, NO_MESSAGES, type RawLevel, type TradeReport, unused } from "../messages.ts";
import { type Channel, type Checksum, type Listing, type RestFault, SPOT_CHANNELS, type Venue } from "../venue.ts";
import {
  type Numeric,
  parseAmount,
  parseCandle,
  parseIsoTime,
  parseLevels,
  parseName,
  parseSide,
  parseSides,
  parseStep,
  stepOfDecimals,
  withQuery,
} from "./wire.ts";

const PARAMETERS: Partial<Record<Channel, object>> = {
  book: { channel: "book", depth: 100 },
  trades: { channel: "trade" },
};
// Pairs that take only some kinds of order still have a book.
const HAS_A_BOOK = ["online", "limit_only", "post_only", "reduce_only"];
const PAIRS = { path: "/0/public/AssetPairs" };
// Prices and sizes come as JSON numbers, and the checksum needs their text.
const BARE_NUMBER = /"(price|qty)":\s*(\d[\d.eE+-]*)/g;

type Digits = NonNullable<Listing["digits"]>;

const DECIMALS = [8, 0, 1, 2, 3, 4, 5, 6, 7, 9, 10, 11, 12];
const POSSIBLE_DIGITS: readonly Digits[] = DECIMALS.flatMap((size) => DECIMALS.map((price) => ({ price, size })));
const SNAPSHOTS_TO_TRY = 3;

/** From the text, because a double cannot hold a large size with eight decimals. */
function figuresOf(text: string, decimals: number): string {
  const [whole, fraction = ""] = (/e/i.test(text) ? Number(text).toFixed(decimals) : text).split(".");
  return (whole + fraction.replace(/0+$/, "").padEnd(decimals, "0")).replace(/^0+/, "");
}

const sumOf = (levels: readonly RawLevel[], digits: Digits): number =>
  crc32(levels.map(([price, size]) => figuresOf(price, digits.price) + figuresOf(size, digits.size)).join(""));

/**
 * The checksum is over numbers written with the pair's decimals. Where those are not listed, or have changed, they
 * are the ones that a snapshot's own checksum confirms.
 */
function krakenChecksum(listing: Listing): Checksum {
  let digits = listing.digits;
  let failedSnapshots = 0;
  return (update, bids, asks) => {
    const levels = [...asks, ...bids];
    const fits = (tried: Digits): boolean => sumOf(levels, tried) === update.checksum?.value;
    let isRight = digits !== undefined && fits(digits);
    if (update.isSnapshot) {
      const found = isRight ? digits : POSSIBLE_DIGITS.find(fits);
      isRight = found !== undefined;
      digits = found ?? digits;
      failedSnapshots = isRight ? 0 : failedSnapshots + 1;
    }
    if (isRight) return "right";
    return failedSnapshots >= SNAPSHOTS_TO_TRY ? "unknowable" : "wrong";
  };
}

function read(bytes: Buffer): readonly Message[] {
  const frame: Frame = JSON.parse(bytes.toString().replace(BARE_NUMBER, '"$1":"$2"'));
  const { channel, type, data, method, success, error } = frame;
  if (channel === "book") return data.map((row) => readBook(row, type === "snapshot"));
  // A snapshot holds trades from before the subscription.
  if (channel === "trade") return type === "snapshot" ? NO_MESSAGES : data.map(readTrade);
  if (success === false) return [{ type: "error", text: `${error}` }];
  if (channel !== undefined) return channel === "heartbeat" || channel === "status" ? NO_MESSAGES : unused(channel);
  const { symbol = [], depth, channel: subscribed } = frame.result ?? frame.params ?? {};
  if (method !== "subscribe" || subscribed !== "book" || depth === undefined) return NO_MESSAGES;
  return [symbol].flat().map((name) => ({ type: "depth", symbol: name, depth: parseAmount(depth) }));
}

function readBook({ symbol, timestamp, checksum, ...row }: Row, isSnapshot: boolean): BookUpdate {
  const [bids, asks] = [row.bids, row.asks].map((side) => side.map(({ price, qty }): RawLevel => [price, qty]));
  return {
    type: "book",
    symbol: parseName(symbol),
    time: timestamp === undefined ? null : parseIsoTime(timestamp),
    isSnapshot,
    bids: parseLevels(bids),
    asks: parseLevels(asks),
    checksum: checksum === undefined ? undefined : { value: parseAmount(checksum), bids, asks },
  };
}

const readTrade = ({ symbol, timestamp = "", trade_id, price, qty, side }: Row): TradeReport => ({
  type: "trade",
  symbol: parseName(symbol),
  time: parseIsoTime(timestamp),
  id: parseName(trade_id),
  price: parseAmount(price),
  size: parseAmount(qty),
  side: parseSide(side, "buy", "sell"),
});

/** REST still uses the first socket version's names for two assets. */
const currentName = (pair: string): string => pair.replace(/\bXBT\b/, "BTC").replace(/\bXDG\b/, "DOGE");

function readListing([key, { wsname = key, altname = key, ...pair }]: [string, Pair]): Listing {
  const symbol = currentName(wsname);
  const [base, quote] = symbol.split("/");
  const { pair_decimals: price, lot_decimals: size } = pair;
  return {
    symbol,
    base,
    quote,
    tickSize: parseStep(pair.tick_size) ?? stepOfDecimals(price),
    lotSize: stepOfDecimals(size),
    aliases: [wsname, altname, key],
    restSymbol: altname,
    digits: price === undefined || size === undefined ? undefined : { price, size },
  };
}

function faultIn({ error = [] }: Reply<unknown>): RestFault | null {
  const text = error.join(", ");
  return text === "" ? null : { kind: /too many|rate limit/i.test(text) ? "limited" : "refused", text };
}

export const kraken: Venue = {
  name: "kraken",
  title: "Kraken",
  limits: { marketsPerConnection: 50, handshakes: { most: 150, per: 10 * MINUTE }, requests: { pace: 1.1 * SECOND } },
  socket: {
    endpoints: [{ url: "wss://ws.kraken.com/v2", channels: SPOT_CHANNELS }],
    ping: JSON.stringify({ method: "ping" }),
    requests: (method, symbol, channels) =>
      channels.map((channel) => {
        const withoutOldTrades = method === "subscribe" && channel === "trades" ? { snapshot: false } : {};
        return JSON.stringify({ method, params: { ...PARAMETERS[channel], symbol, ...withoutOldTrades } });
      }),
    read,
  },
  rest: { origin: "https://api.kraken.com", faultIn },
  list: {
    requests: [PAIRS],
    requestFor: () => PAIRS,
    read: ({ result }: Reply<Pair>) =>
      Object.entries(result)
        .filter(([, { status = "online" }]) => HAS_A_BOOK.includes(status))
        .map(readListing)
        .filter(({ quote }) => quote !== undefined),
    spell: (base, quote) => currentName((quote ? `${base}/${quote}` : base).toUpperCase()),
  },
  book: {
    depths: [10, 25, 100, 500, 1000],
    checksum: { levels: 10, create: krakenChecksum },
    restBook: {
      request: ({ symbol, restSymbol = symbol }) => ({
        path: withQuery("/0/public/Depth", { pair: restSymbol, count: 100 }),
      }),
      read: ({ result }: Reply<Record<"bids" | "asks", RawLevel[]>>) => parseSides(Object.values(result)[0]),
    },
  },
  candles: {
    intervals: { "1m": "1", "5m": "5", "15m": "15", "1h": "60", "4h": "240", "1d": "1440" },
    pageSize: 720,
    kept: 720,
    request: ({ symbol, restSymbol = symbol }, interval, from) => ({
      path: withQuery("/0/public/OHLC", { pair: restSymbol, interval, since: from / SECOND - 1 }),
    }),
    // The rows' key need not be the name that was asked for.
    read: ({ result }: Reply<Numeric[][] | number>) =>
      Object.values(result)
        .flatMap((rows) => (Array.isArray(rows) ? rows : []))
        .map(([start, open, high, low, close, _vwap, volume]) =>
          parseCandle([parseAmount(start) * SECOND, open, high, low, close, volume]),
        ),
  },
};

interface Frame {
  channel?: string;
  type?: string;
  data: Row[];
  method?: string;
  success?: boolean;
  error?: string;
  /** A subscription, as acknowledged or as sent. */
  result?: Subscription;
  params?: Subscription;
}

interface Subscription {
  channel?: string;
  symbol?: string | string[];
  depth?: number;
}

/** The fields of both channels' rows. */
interface Row {
  symbol: string;
  timestamp?: string;
  bids: { price: string; qty: string }[];
  asks: { price: string; qty: string }[];
  checksum?: number;
  trade_id: number;
  price: string;
  qty: string;
  side: string;
}

interface Reply<Item> {
  error?: string[];
  result: Record<string, Item>;
}

interface Pair {
  wsname?: string;
  altname?: string;
  status?: string;
  tick_size?: string;
  pair_decimals?: number;
  lot_decimals?: number;
}
