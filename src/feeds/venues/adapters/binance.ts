// Spot, USD-M futures and Binance.US: https://developers.binance.com
import { type BookUpdate, type Message, NO_MESSAGES, type RawLevel, type TradeReport } from "../messages.ts";
import { bareSymbol } from "../symbols.ts";
import type { Listing, SequenceRule, SocketProtocol, Venue } from "../venue.ts";
import { DepthFrame } from "./depth-frame.ts";
import { type Numeric, parseAmount, parseCandle, parseLevels, parseName, parseStep, withQuery } from "./wire.ts";

const SNAPSHOT_LEVELS = 1000;
// Streams such as `@depth20` are pictures of the top, although futures send them as `depthUpdate` too.
const PARTIAL_DEPTH = /@depth\d/;
const OFF_BOOK_FILLS = ["INSURANCE_FUND", "ADL", "NA"];

function read(bytes: Buffer): readonly Message[] {
  const frame = new DepthFrame<Frame>(bytes);
  const { stream = "", data = frame.json, error = frame.json } = frame.json;
  if (data.e === "depthUpdate" && !PARTIAL_DEPTH.test(stream)) {
    const update: BookUpdate = {
      type: "book",
      symbol: parseName(data.s),
      time: parseAmount(data.E),
      isSnapshot: false,
      bids: frame.levels(data.b),
      asks: frame.levels(data.a),
      id: parseAmount(data.u),
      firstId: parseAmount(data.U),
      previousId: data.pu,
    };
    return [update];
  }
  if (data.e === "trade" || data.e === "aggTrade") return OFF_BOOK_FILLS.includes(data.X) ? [] : [readTrade(data)];
  if (data.e === "serverShutdown") return [{ type: "closing" }];
  return error?.msg === undefined ? NO_MESSAGES : [{ type: "error", text: error.msg }];
}

function readTrade(data: Payload): TradeReport {
  if (typeof data.m !== "boolean") throw new TypeError("no side");
  return {
    type: "trade",
    symbol: parseName(data.s),
    time: parseAmount(data.T),
    id: parseName(data.e === "trade" ? data.t : (data.a as number)),
    price: parseAmount(data.p),
    size: parseAmount(data.q),
    // `m` says that the buyer was the maker.
    side: data.m ? "sell" : "buy",
    stream: data.e,
  };
}

const spotFollows: SequenceRule = ({ firstId = 0, id = 0 }, last) =>
  id <= last ? "old" : firstId <= last + 1 ? "next" : "gap";

// Futures ids jump, so each update names the one before it.
const futuresFollows: SequenceRule = ({ firstId = 0, id = 0, previousId }, last, isFirst) => {
  if (previousId === last || (isFirst && firstId <= last && last <= id)) return "next";
  return id <= last ? "old" : "gap";
};

const readSnapshot = ({ lastUpdateId, bids, asks }: Depth, symbol: string): BookUpdate => ({
  type: "book",
  symbol,
  // It takes the time of the update that joins it to the stream.
  time: null,
  isSnapshot: true,
  bids: parseLevels(bids),
  asks: parseLevels(asks),
  id: parseAmount(lastUpdateId),
});

function readListing({ symbol, baseAsset: base, quoteAsset: quote, filters = [] }: Product): Listing {
  const tickSize = parseStep(filters.find(({ filterType }) => filterType === "PRICE_FILTER")?.tickSize);
  const lotSize = parseStep(filters.find(({ filterType }) => filterType === "LOT_SIZE")?.stepSize);
  return { symbol: parseName(symbol), base, quote, tickSize, lotSize, aliases: [`${base}/${quote}:${quote}`] };
}

const isTrading = ({ status = "TRADING", contractType = "PERPETUAL" }: Product): boolean =>
  status === "TRADING" && contractType.endsWith("PERPETUAL");

interface Variant extends Pick<Venue, "name" | "title" | "whenBlocked">, Pick<SocketProtocol, "endpoints"> {
  readonly api: string;
  readonly isFutures?: boolean;
  readonly weights: Readonly<Record<"aMinute" | "list" | "depth" | "candles", number>>;
}

function variant({ api, endpoints, isFutures, weights, ...names }: Variant): Venue {
  const { origin, pathname } = new URL(api);
  const streams = { book: "depth@100ms", trades: isFutures ? "aggTrade" : "trade" };
  const list = `${pathname}/exchangeInfo`;
  return {
    ...names,
    socket: {
      endpoints,
      // Five a second are allowed, pings and pongs included.
      pace: 350,
      requests(action, symbols, channels) {
        const params = symbols.flatMap((symbol) => channels.map((name) => `${symbol.toLowerCase()}@${streams[name]}`));
        return [JSON.stringify({ method: action.toUpperCase(), params, id: 1 })];
      },
      read,
    },
    rest: { origin, pace: 20, weightAMinute: weights.aMinute },
    list: {
      requests: [{ path: list, weight: weights.list }],
      // Spot's whole list is many megabytes.
      requestFor: (typed) => ({
        path: isFutures ? list : withQuery(list, { symbol: bareSymbol(typed) }),
        weight: weights.list,
      }),
      mostSingleRequests: 5,
      read: ({ symbols }: { symbols: Product[] }) => symbols.filter(isTrading).map(readListing),
      spell: (base, quote) => bareSymbol(base + quote),
    },
    book: {
      follows: isFutures ? futuresFollows : spotFollows,
      restSnapshot: {
        reach: SNAPSHOT_LEVELS,
        request: (symbol) => ({
          path: withQuery(`${pathname}/depth`, { symbol, limit: SNAPSHOT_LEVELS }),
          weight: weights.depth,
        }),
        symbolIn: (url) => (url.pathname.endsWith("/depth") ? url.searchParams.get("symbol") : null),
        read: readSnapshot,
      },
    },
    candles: {
      intervals: { "1m": "1m", "5m": "5m", "15m": "15m", "1h": "1h", "4h": "4h", "1d": "1d" },
      pageSize: 1000,
      request: ({ symbol }, interval, from, to) => ({
        path: withQuery(`${pathname}/klines`, { symbol, interval, startTime: from, endTime: to - 1, limit: 1000 }),
        weight: weights.candles,
      }),
      read: (rows: Numeric[][]) =>
        rows.map((row) => parseCandle(row, row[9] === undefined ? null : parseAmount(row[9]))),
    },
  };
}

export const binance = variant({
  name: "binance",
  title: "Binance",
  whenBlocked: "From the US, try binance-us (a separate exchange) or another venue.",
  api: "https://api.binance.com/api/v3",
  weights: { aMinute: 6000, list: 20, depth: 50, candles: 2 },
  endpoints: [{ url: "wss://stream.binance.com:9443/stream", channels: ["book", "trades"] }],
});

export const binanceUsdm = variant({
  name: "binance-usdm",
  title: "Binance USD-M",
  api: "https://fapi.binance.com/fapi/v1",
  weights: { aMinute: 2400, list: 1, depth: 20, candles: 5 },
  // On the wrong one of these, a stream is acknowledged and stays silent.
  endpoints: [
    { url: "wss://fstream.binance.com/public/stream", channels: ["book"] },
    { url: "wss://fstream.binance.com/market/stream", channels: ["trades"] },
  ],
  isFutures: true,
});

export const binanceUs = variant({
  name: "binance-us",
  title: "Binance.US",
  api: "https://api.binance.us/api/v3",
  weights: { aMinute: 1200, list: 20, depth: 10, candles: 2 },
  endpoints: [{ url: "wss://stream.binance.us:9443/stream", channels: ["book", "trades"] }],
});

/** `/stream` wraps an event in `data`, and `/ws` sends it bare. */
interface Frame extends Payload {
  stream?: string;
  data?: Payload;
  msg?: string;
  error?: { msg?: string } | null;
}

interface Payload {
  e?: string;
  s: string;
  E: number;
  T: number;
  U: number;
  u: number;
  pu?: number;
  b: RawLevel[];
  /** The asks, or an aggregate trade's id. */
  a: RawLevel[] | number;
  t: number;
  p: string;
  q: string;
  m: boolean;
  X: string;
}

interface Depth {
  lastUpdateId: number;
  bids: RawLevel[];
  asks: RawLevel[];
}

interface Product {
  symbol: string;
  status?: string;
  contractType?: string;
  baseAsset?: string;
  quoteAsset?: string;
  filters?: { filterType: string; tickSize?: string; stepSize?: string }[];
}
