// Spot, and linear and inverse perpetuals: https://bybit-exchange.github.io/docs/v5/intro
import { HOUR, MINUTE, SECOND } from "../../../core/timeframe.ts";
import {
  type BookUpdate,
  type LiquidationReport,
  type Message,
  type RawLevel,
  type TickerReport,
  type TradeReport,
  unused,
} from "../messages.ts";
import { bareSymbol } from "../symbols.ts";
import {
  ALL_CHANNELS,
  type DerivativesProtocol,
  type HistoryProtocol,
  type Listing,
  type RestFault,
  type Venue,
} from "../venue.ts";
import { DepthFrame } from "./depth-frame.ts";
import { byRising, bySteps } from "./sequence-rules.ts";
import {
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

const TOPICS = { book: "orderbook.200", trades: "publicTrade", ticker: "tickers", liquidations: "allLiquidation" };
const RATE_LIMITED = 10006;
const AFTER_RESTART = 1;

type Category = "spot" | "linear" | "inverse";

function read(bytes: Buffer, category: Category): readonly Message[] {
  const frame = new DepthFrame<Frame>(bytes);
  const { topic = "", data, success, ret_msg = "" } = frame.json;
  if (success === false) return [{ type: "error", text: ret_msg }];
  if (topic.startsWith("publicTrade.")) return (data as Trade[]).filter(isOnTheBook).map(readTrade);
  if (topic.startsWith("allLiquidation.")) return (data as Trade[]).map(readLiquidation);
  if (topic.startsWith("tickers.") && category !== "spot") return [readTicker(data as Ticker, frame.json.ts)];
  // Depth 1 is the best bid and ask alone.
  const depth = Number(/^orderbook\.(\d+)\./.exec(topic)?.[1]);
  return depth > 1 ? [readBook(frame, depth)] : unused(topic.replace(/\.[^.]*$/, ""));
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

// A block trade is agreed in private, and takes nothing from the book.
const isOnTheBook = ({ BT }: Trade): boolean => !BT;

const readTrade = ({ s, T, i, p, v, S }: Trade): TradeReport => ({
  type: "trade",
  symbol: parseName(s),
  time: parseAmount(T),
  id: parseName(i),
  price: parseAmount(p),
  size: parseAmount(v),
  side: parseSide(S, "Buy", "Sell"),
});

const readLiquidation = ({ s, T, p, v, S }: Trade): LiquidationReport => ({
  type: "liquidation",
  symbol: parseName(s),
  time: parseAmount(T),
  price: parseAmount(p),
  size: parseAmount(v),
  // Bybit names the side of the position.
  side: parseSide(S, "Sell", "Buy"),
});

/** `openInterest` counts both sides. */
const oneSideOf = ({ singleOpenInterest, openInterest }: Partial<Ticker>): number | undefined =>
  optionalAmount(singleOpenInterest) ?? optionalAmount(openInterest, 1 / 2);

const readTicker = (ticker: Ticker, time: number): TickerReport => ({
  type: "ticker",
  symbol: parseName(ticker.symbol),
  time: parseAmount(time),
  markPrice: optionalPositive(ticker.markPrice),
  indexPrice: optionalPositive(ticker.indexPrice),
  fundingRate: optionalRate(ticker.fundingRate),
  fundingInterval: optionalPositive(ticker.fundingIntervalHour, HOUR),
  nextFundingTime: optionalPositive(ticker.nextFundingTime),
  openContracts: oneSideOf(ticker),
});

function readListing(product: Product, isInverse: boolean): Listing {
  const { symbol, baseCoin: base, quoteCoin: quote, priceFilter, lotSizeFilter } = product;
  const lotSize = parseStep(lotSizeFilter?.qtyStep ?? lotSizeFilter?.basePrecision);
  return {
    symbol: parseName(symbol),
    base,
    quote,
    tickSize: parseStep(priceFilter?.tickSize),
    ...(isInverse ? { contract: { size: 1, isInverse } } : { lotSize }),
    fundingInterval: optionalPositive(product.fundingInterval, MINUTE),
    aliases: [`${base}/${quote}:${isInverse ? base : quote}`],
  };
}

const isTrading = ({ status = "Trading", contractType = "LinearPerpetual" }: Product): boolean =>
  status === "Trading" && contractType.endsWith("Perpetual");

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

function derivativesOf(category: Category): DerivativesProtocol {
  const history = (path: string, query = {}): Omit<HistoryProtocol, "read"> => ({
    pageSize: 200,
    pageHolds: "newest",
    request: ({ symbol }, from, to) => ({
      path: withQuery(`/v5/market/${path}`, {
        category,
        symbol,
        ...query,
        startTime: from,
        endTime: to - 1,
        limit: 200,
      }),
    }),
  });
  const openInterest: HistoryProtocol = {
    ...history("open-interest", { intervalTime: "5min" }),
    read: ({ result }: Reply<Ticker & { timestamp: string }>) =>
      result.list.map((row) => ({ time: parseAmount(row.timestamp), openInterest: oneSideOf(row) })),
  };
  return {
    liquidations: "all",
    isPerpetual: (symbol) => !/-\d|USD[A-Z]\d\d$/.test(symbol),
    funding: {
      ...history("funding/history"),
      read: ({ result }: Reply<Record<"fundingRate" | "fundingRateTimestamp", string>>) =>
        result.list.map((row) => ({
          time: parseAmount(row.fundingRateTimestamp),
          fundingRate: parseSigned(row.fundingRate),
        })),
    },
    // An inverse contract's is in dollars, with no price to divide by.
    openInterest: category === "linear" ? openInterest : undefined,
  };
}

function variant(name: string, category: Category): Venue {
  const isInverse = category === "inverse";
  const list = { path: withQuery("/v5/market/instruments-info", { category, limit: 1000 }) };
  return {
    name,
    title: `Bybit ${category}`,
    limits: {
      marketsPerConnection: 50,
      handshakes: { most: 500, per: 5 * MINUTE },
      requests: { pace: 20, most: 600, per: 5 * SECOND },
    },
    socket: {
      endpoints: [{ url: `wss://stream.bybit.com/v5/public/${category}`, channels: ALL_CHANNELS }],
      ping: JSON.stringify({ op: "ping" }),
      // One request a symbol, because a bad topic may fail all those beside it.
      requests: (op, symbols, channels) =>
        symbols.map((symbol) =>
          JSON.stringify({ op, args: channels.map((channel) => `${TOPICS[channel]}.${symbol}`) }),
        ),
      read: (bytes) => read(bytes, category),
    },
    rest: { origin: "https://api.bybit.com", faultIn, faultOf },
    list: {
      requests: [list],
      requestFor: () => list,
      read: ({ result }: Reply<Product>) =>
        result.list.filter(isTrading).map((product) => readListing(product, isInverse)),
      // The cursor comes URL-encoded.
      nextPage: ({ result }: Reply<Product>) =>
        result.nextPageCursor ? { path: `${list.path}&cursor=${result.nextPageCursor}` } : null,
      spell: (base, quote) => bareSymbol(base + quote),
      countsContracts: () => isInverse,
    },
    book: {
      follows: bySteps,
      // Bybit does not promise steps of one at every depth.
      followsLoosely: byRising,
      restBook: {
        request: ({ symbol }) => ({ path: withQuery("/v5/market/orderbook", { category, symbol, limit: 200 }) }),
        read: ({ result }: { result: Book }) => parseSides({ bids: result.b, asks: result.a }),
      },
    },
    candles: {
      intervals: { "1m": "1", "5m": "5", "15m": "15", "1h": "60", "4h": "240", "1d": "D" },
      pageSize: 1000,
      request: ({ symbol }, interval, from, to) => ({
        path: withQuery("/v5/market/kline", { category, symbol, interval, start: from, end: to - 1, limit: 1000 }),
      }),
      // An inverse contract's volume is in dollars, and its turnover in the base asset.
      read: ({ result }: Reply<string[]>) =>
        result.list.map((row) => parseCandle(isInverse ? row.toSpliced(5, 1) : row)),
    },
    derivatives: category === "spot" ? undefined : derivativesOf(category),
  };
}

export const bybit = variant("bybit", "spot");
export const bybitLinear = variant("bybit-linear", "linear");
export const bybitInverse = variant("bybit-inverse", "inverse");

interface Frame {
  topic?: string;
  type: string;
  ts: number;
  data: Book | Trade[] | Ticker;
  success?: boolean;
  ret_msg?: string;
}

interface Book {
  s: string;
  b: RawLevel[];
  a: RawLevel[];
  u: number;
}

type TickerKey = "markPrice" | "indexPrice" | "fundingRate" | "fundingIntervalHour" | "nextFundingTime";
type Ticker = { symbol: string } & Partial<Record<TickerKey | "openInterest" | "singleOpenInterest", string>>;
type Trade = { T: number; BT?: boolean } & Record<"s" | "i" | "p" | "v" | "S", string>;

interface Reply<Item> {
  retCode?: number;
  retMsg?: string;
  result: { list: Item[]; nextPageCursor?: string };
}

interface Product {
  symbol: string;
  status?: string;
  contractType?: string;
  /** In minutes. */
  fundingInterval?: number;
  baseCoin?: string;
  quoteCoin?: string;
  priceFilter?: { tickSize?: string };
  lotSizeFilter?: { qtyStep?: string; basePrecision?: string };
}
