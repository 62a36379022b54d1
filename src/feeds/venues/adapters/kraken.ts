// Spot, over WebSocket v2: https://docs.kraken.com/api/
import { SECOND } from "../../../core/timeframe.ts";
import { type BookUpdate, type Message, NO_MESSAGES, type Spelling, type TradeReport } from "../messages.ts";
import type { Listing, RestFault, Venue } from "../venue.ts";
import { krakenChecksum } from "./kraken-checksum.ts";
import {
  amount,
  candleIn,
  levelsIn,
  type Numeric,
  nameIn,
  parseIsoTime,
  sideIn,
  step,
  stepOfDecimals,
  withQuery,
} from "./wire.ts";

const PARAMETERS = { book: { channel: "book", depth: 100 }, trades: { channel: "trade" } };
const PAIRS = { path: "/0/public/AssetPairs" };
// Prices and sizes come as JSON numbers, and the checksum needs their text.
const BARE_NUMBER = /"(price|qty)":\s*(\d[\d.eE+-]*)/g;

function read(bytes: Buffer): readonly Message[] {
  const frame: Frame = JSON.parse(bytes.toString().replace(BARE_NUMBER, '"$1":"$2"'));
  const { channel, type, data, method, success, error } = frame;
  if (channel === "book") return data.map((row) => readBook(row, type === "snapshot"));
  // A snapshot holds trades from before the subscription.
  if (channel === "trade") return type === "snapshot" ? NO_MESSAGES : data.map(readTrade);
  if (success === false) return [{ type: "error", text: `${error}` }];
  const { symbol = [], depth, channel: subscribed } = frame.result ?? frame.params ?? {};
  if (method !== "subscribe" || subscribed !== "book" || depth === undefined) return NO_MESSAGES;
  return [symbol].flat().map((name) => ({ type: "depth", symbol: name, depth: amount(depth) }));
}

function readBook({ symbol, timestamp, checksum, ...row }: Row, isSnapshot: boolean): BookUpdate {
  const [bids, asks] = [row.bids, row.asks].map((side) => side.map(({ price, qty }): Spelling => [price, qty]));
  return {
    type: "book",
    symbol: nameIn(symbol),
    time: timestamp === undefined ? null : parseIsoTime(timestamp),
    isSnapshot,
    bids: levelsIn(bids),
    asks: levelsIn(asks),
    checksum: checksum === undefined ? undefined : { value: amount(checksum), bids, asks },
  };
}

const readTrade = ({ symbol, timestamp = "", trade_id, price, qty, side }: Row): TradeReport => ({
  type: "trade",
  symbol: nameIn(symbol),
  time: parseIsoTime(timestamp),
  id: nameIn(trade_id),
  price: amount(price),
  size: amount(qty),
  side: sideIn(side, "buy", "sell"),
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
    tickSize: step(pair.tick_size) ?? stepOfDecimals(price),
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
  socket: {
    endpoints: [{ url: "wss://ws.kraken.com/v2", channels: ["book", "trades"] }],
    pace: 0,
    ping: JSON.stringify({ method: "ping" }),
    requests: (method, symbol, channels) =>
      channels.map((channel) => {
        const withoutOldTrades = method === "subscribe" && channel === "trades" ? { snapshot: false } : {};
        return JSON.stringify({ method, params: { ...PARAMETERS[channel], symbol, ...withoutOldTrades } });
      }),
    read,
  },
  rest: { origin: "https://api.kraken.com", pace: SECOND, faultIn },
  list: {
    requests: [PAIRS],
    requestFor: () => PAIRS,
    read: ({ result }: Reply<Pair>) =>
      Object.entries(result)
        .filter(([, { status = "online" }]) => status === "online")
        .map(readListing)
        .filter(({ quote }) => quote !== undefined),
    spell: (base, quote) => currentName((quote ? `${base}/${quote}` : base).toUpperCase()),
  },
  book: { depths: [10, 25, 100, 500, 1000], checksum: { levels: 10, create: krakenChecksum } },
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
          candleIn([amount(start) * SECOND, open, high, low, close, volume]),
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
