// Spot, USD-M and COIN-M futures, and Binance.US: https://developers.binance.com
import { MINUTE, SECOND } from "../../../core/timeframe.ts";
import { type BookUpdate, type Message, type RawLevel, type TradeReport, unused } from "../messages.ts";
import { bareSymbol } from "../symbols.ts";
import {
  ALL_CHANNELS,
  type Listing,
  type SequenceRule,
  type SocketProtocol,
  SPOT_CHANNELS,
  type Venue,
} from "../venue.ts";
import { binanceDerivatives, type DerivativeEvent, readDerivativeEvent } from "./binance-derivatives.ts";
import { DepthFrame } from "./depth-frame.ts";
import { byRanges } from "./sequence-rules.ts";
import {
  forEachTopic,
  type Numeric,
  parseAmount,
  parseCandle,
  parseName,
  parseSides,
  parseStep,
  withQuery,
} from "./wire.ts";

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
  if (data.e === "markPriceUpdate" || data.e === "forceOrder") return [readDerivativeEvent(data, stream)];
  if (error?.msg !== undefined) return [{ type: "error", text: error.msg }];
  return unused(stream.split("@")[stream.startsWith("!") ? 0 : 1] ?? data.e);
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

// Futures ids jump, so each update names the one before it.
const futuresFollows: SequenceRule = ({ firstId = 0, id = 0, previousId }, last, isFirst) => {
  if (previousId === last || (isFirst && firstId <= last && last <= id)) return "next";
  return id <= last ? "old" : "gap";
};

function readListing({ symbol, baseAsset: base, quoteAsset: quote, contractSize, filters = [] }: Product): Listing {
  const tickSize = parseStep(filters.find(({ filterType }) => filterType === "PRICE_FILTER")?.tickSize);
  const lotSize = parseStep(filters.find(({ filterType }) => filterType === "LOT_SIZE")?.stepSize);
  const listing = { symbol: parseName(symbol), base, quote, tickSize };
  if (!contractSize) return { ...listing, lotSize, aliases: [`${base}/${quote}:${quote}`] };
  const contract = { size: parseAmount(contractSize), isInverse: true };
  const isPerpetual = symbol.endsWith("_PERP");
  return {
    ...listing,
    contract,
    ...(isPerpetual ? { aliases: [`${base}/${quote}:${base}`] } : { needsFullName: true }),
  };
}

// A dated contract is listed only where its size is needed to read it.
const isTrading = ({ contractStatus = "TRADING", status = contractStatus, ...product }: Product): boolean =>
  status === "TRADING" &&
  (product.contractSize !== undefined || (product.contractType ?? "PERPETUAL").endsWith("PERPETUAL"));

interface Variant extends Pick<Venue, "name" | "title" | "whenBlocked">, Pick<SocketProtocol, "endpoints"> {
  readonly api: string;
  readonly margin?: "usd" | "coin";
  readonly weights: Readonly<Record<"aMinute" | "list" | "depth" | "candles", number>>;
}

function variant({ api, endpoints, margin, weights, ...names }: Variant): Venue {
  const { origin, pathname } = new URL(api);
  const [isFutures, isInverse] = [margin !== undefined, margin === "coin"];
  const streams = {
    book: "depth@100ms",
    trades: isFutures ? "aggTrade" : "trade",
    ticker: "markPrice@1s",
    liquidations: "forceOrder",
  };
  const list = `${pathname}/exchangeInfo`;
  return {
    ...names,
    limits: {
      marketsPerConnection: 50,
      handshakes: { most: 300, per: 5 * MINUTE },
      // Five a second are allowed, pings and pongs included.
      messages: { pace: SECOND / 2.5 },
      requests: { pace: 20, most: weights.aMinute, per: MINUTE },
    },
    socket: {
      endpoints,
      requests(action, symbols, channels) {
        const params = forEachTopic(
          symbols,
          channels,
          streams,
          (stream, symbol) => `${symbol.toLowerCase()}@${stream}`,
        );
        return [JSON.stringify({ method: action.toUpperCase(), params, id: 1 })];
      },
      read,
    },
    rest: { origin },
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
      countsContracts: () => isInverse,
    },
    book: {
      follows: isFutures ? futuresFollows : byRanges,
      restBook: {
        request: ({ symbol }) => ({
          path: withQuery(`${pathname}/depth`, { symbol, limit: SNAPSHOT_LEVELS }),
          weight: weights.depth,
        }),
        read: (depth: Depth) => ({ ...parseSides(depth), id: parseAmount(depth.lastUpdateId) }),
      },
      restSnapshot: {
        reach: SNAPSHOT_LEVELS,
        symbolIn: (url) => (url.pathname.endsWith("/depth") ? url.searchParams.get("symbol") : null),
      },
    },
    candles: {
      intervals: { "1m": "1m", "5m": "5m", "15m": "15m", "1h": "1h", "4h": "4h", "1d": "1d" },
      // A request to COIN-M spans 200 days at most.
      pageSize: isInverse ? 200 : 1000,
      request: ({ symbol }, interval, from, to) => ({
        path: withQuery(`${pathname}/klines`, { symbol, interval, startTime: from, endTime: to - 1, limit: 1000 }),
        weight: weights.candles,
      }),
      // COIN-M counts contracts, and has the base asset where the others have the quote.
      read: (rows: Numeric[][]) =>
        rows.map((row) => {
          const [volume, bought] = isInverse ? [row[7], row[10]] : [row[5], row[9]];
          return parseCandle(row.with(5, volume), bought === undefined ? null : parseAmount(bought));
        }),
    },
    derivatives: isFutures ? binanceDerivatives(pathname, isInverse) : undefined,
  };
}

export const binance = variant({
  name: "binance",
  title: "Binance",
  whenBlocked: "From the US, try binance-us (a separate exchange) or another venue.",
  api: "https://api.binance.com/api/v3",
  weights: { aMinute: 6000, list: 20, depth: 50, candles: 2 },
  endpoints: [{ url: "wss://stream.binance.com:9443/stream", channels: SPOT_CHANNELS }],
});

export const binanceUsdm = variant({
  name: "binance-usdm",
  title: "Binance USD-M",
  api: "https://fapi.binance.com/fapi/v1",
  weights: { aMinute: 2400, list: 1, depth: 20, candles: 5 },
  // On the wrong one of these, a stream is acknowledged and stays silent.
  endpoints: [
    { url: "wss://fstream.binance.com/public/stream", channels: ["book"] },
    { url: "wss://fstream.binance.com/market/stream", channels: ["trades", "ticker", "liquidations"] },
  ],
  margin: "usd",
});

export const binanceCoinm = variant({
  name: "binance-coinm",
  title: "Binance COIN-M",
  api: "https://dapi.binance.com/dapi/v1",
  weights: { aMinute: 2400, list: 1, depth: 20, candles: 5 },
  endpoints: [{ url: "wss://dstream.binance.com/stream", channels: ALL_CHANNELS }],
  margin: "coin",
});

export const binanceUs = variant({
  name: "binance-us",
  title: "Binance.US",
  api: "https://api.binance.us/api/v3",
  weights: { aMinute: 1200, list: 20, depth: 10, candles: 2 },
  endpoints: [{ url: "wss://stream.binance.us:9443/stream", channels: SPOT_CHANNELS }],
});

/** `/stream` wraps an event in `data`, and `/ws` sends it bare. */
interface Frame extends Payload {
  stream?: string;
  data?: Payload;
  msg?: string;
  error?: { msg?: string } | null;
}

interface Payload extends DerivativeEvent {
  U: number;
  u: number;
  pu?: number;
  b: RawLevel[];
  /** The asks, or an aggregate trade's id. */
  a: RawLevel[] | number;
  t: number;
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
  contractStatus?: string;
  contractType?: string;
  contractSize?: number;
  baseAsset?: string;
  quoteAsset?: string;
  filters?: { filterType: string; tickSize?: string; stepSize?: string }[];
}
