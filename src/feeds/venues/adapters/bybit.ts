// Spot and linear perpetuals: https://bybit-exchange.github.io/docs/v5/intro
import { MINUTE } from "../../../core/timeframe.ts";
import { type BookUpdate, type Message, NO_MESSAGES, type RawLevel, type TradeReport } from "../messages.ts";
import { bareSymbol } from "../symbols.ts";
import type { Listing, RestFault, SequenceRule, Venue } from "../venue.ts";
import { DepthFrame } from "./depth-frame.ts";
import { parseAmount, parseCandle, parseName, parseSide, parseStep, withQuery } from "./wire.ts";

const TOPICS = { book: "orderbook.200", trades: "publicTrade" };
const RATE_LIMITED = 10006;
const AFTER_RESTART = 1;

function read(bytes: Buffer): readonly Message[] {
  const frame = new DepthFrame<Frame>(bytes);
  const { topic = "", data, success, ret_msg = "" } = frame.json;
  if (success === false) return [{ type: "error", text: ret_msg }];
  if (topic.startsWith("publicTrade.")) return (data as Trade[]).map(readTrade);
  // Depth 1 is the best bid and ask alone.
  const depth = Number(/^orderbook\.(\d+)\./.exec(topic)?.[1]);
  return depth > 1 ? [readBook(frame, depth)] : NO_MESSAGES;
}

function readBook(frame: DepthFrame<Frame>, depth: number): BookUpdate {
  const { s, b, a, u } = frame.json.data as Book;
  return {
    type: "book",
    symbol: parseName(s),
    time: parseAmount(frame.json.ts),
    isSnapshot: frame.json.type === "snapshot" || u === AFTER_RESTART,
    bids: frame.levels(b),
    asks: frame.levels(a),
    id: parseAmount(u),
    depth,
  };
}

const readTrade = ({ s, T, i, p, v, S }: Trade): TradeReport => ({
  type: "trade",
  symbol: parseName(s),
  time: parseAmount(T),
  id: parseName(i),
  price: parseAmount(p),
  size: parseAmount(v),
  side: parseSide(S, "Buy", "Sell"),
});

const follows: SequenceRule = ({ id = 0 }, last) => (id <= last ? "old" : id === last + 1 ? "next" : "gap");
// Bybit does not promise steps of one at every depth.
const followsLoosely: SequenceRule = ({ id = 0 }, last) => (id <= last ? "old" : "next");

const readListing = ({ symbol, baseCoin: base, quoteCoin: quote, priceFilter, lotSizeFilter }: Product): Listing => ({
  symbol: parseName(symbol),
  base,
  quote,
  tickSize: parseStep(priceFilter?.tickSize),
  lotSize: parseStep(lotSizeFilter?.qtyStep ?? lotSizeFilter?.basePrecision),
  aliases: [`${base}/${quote}:${quote}`],
});

const isTrading = ({ status = "Trading", contractType = "LinearPerpetual" }: Product): boolean =>
  status === "Trading" && contractType === "LinearPerpetual";

function faultIn({ retCode = 0, retMsg }: Reply<unknown>): RestFault | null {
  return retCode === 0
    ? null
    : { kind: retCode === RATE_LIMITED ? "limited" : "refused", text: `${retMsg} (${retCode})` };
}

// A ban for too many requests and a geo-block share one status.
function faultOf(status: number, body: string): RestFault | null {
  if (status !== 403) return null;
  const text = "HTTP 403";
  return /too frequent/i.test(body) ? { kind: "limited", text, wait: 10 * MINUTE } : { kind: "blocked", text };
}

function variant(name: string, category: "spot" | "linear"): Venue {
  const list = { path: withQuery("/v5/market/instruments-info", { category, limit: 1000 }) };
  return {
    name,
    title: `Bybit ${category}`,
    socket: {
      endpoints: [{ url: `wss://stream.bybit.com/v5/public/${category}`, channels: ["book", "trades"] }],
      pace: 0,
      ping: JSON.stringify({ op: "ping" }),
      // One request a symbol, because a bad topic may fail all those beside it.
      requests: (op, symbols, channels) =>
        symbols.map((symbol) =>
          JSON.stringify({ op, args: channels.map((channel) => `${TOPICS[channel]}.${symbol}`) }),
        ),
      read,
    },
    rest: { origin: "https://api.bybit.com", pace: 20, faultIn, faultOf },
    list: {
      requests: [list],
      requestFor: () => list,
      read: ({ result }: Reply<Product>) => result.list.filter(isTrading).map(readListing),
      // The cursor comes URL-encoded.
      nextPage: ({ result }: Reply<Product>) =>
        result.nextPageCursor ? { path: `${list.path}&cursor=${result.nextPageCursor}` } : null,
      spell: (base, quote) => bareSymbol(base + quote),
    },
    book: { follows, followsLoosely },
    candles: {
      intervals: { "1m": "1", "5m": "5", "15m": "15", "1h": "60", "4h": "240", "1d": "D" },
      pageSize: 1000,
      request: ({ symbol }, interval, from, to) => ({
        path: withQuery("/v5/market/kline", { category, symbol, interval, start: from, end: to - 1, limit: 1000 }),
      }),
      read: ({ result }: Reply<string[]>) => result.list.map((row) => parseCandle(row)),
    },
  };
}

export const bybit = variant("bybit", "spot");
export const bybitLinear = variant("bybit-linear", "linear");

interface Frame {
  topic?: string;
  type: string;
  ts: number;
  data: Book | Trade[];
  success?: boolean;
  ret_msg?: string;
}

interface Book {
  s: string;
  b: RawLevel[];
  a: RawLevel[];
  u: number;
}

type Trade = { T: number } & Record<"s" | "i" | "p" | "v" | "S", string>;

interface Reply<Item> {
  retCode?: number;
  retMsg?: string;
  result: { list: Item[]; nextPageCursor?: string };
}

interface Product {
  symbol: string;
  status?: string;
  contractType?: string;
  baseCoin?: string;
  quoteCoin?: string;
  priceFilter?: { tickSize?: string };
  lotSizeFilter?: { qtyStep?: string; basePrecision?: string };
}
