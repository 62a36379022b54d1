// Spot and USDT perpetuals: https://www.gate.io/docs/developers/apiv4/ws/en/
import { MINUTE, SECOND } from "../../../core/timeframe.ts";
import {
  type BookUpdate,
  type LiquidationReport,
  type Message,
  NO_MESSAGES,
  type TickerReport,
  type TradeReport,
  unused,
} from "../messages.ts";
import {
  ALL_CHANNELS,
  type BookProtocol,
  type CandleProtocol,
  type Listing,
  type Requests,
  SPOT_CHANNELS,
  type Venue,
} from "../venue.ts";
import { byRanges } from "./sequence-rules.ts";
import {
  type Numeric,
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
  stepOfDecimals,
  withQuery,
} from "./wire.ts";

const CHANNELS = { book: "obu", trades: "trades", ticker: "tickers", liquidations: "public_liquidates" };
const DEPTH = 400;
const SPOT = "/api/v4/spot";
const FUTURES = "/api/v4/futures/usdt";

const requestsFor =
  (prefix: string): Requests =>
  (event, symbols, channels, { now }) =>
    channels.flatMap((name) => {
      const payloads = name === "book" ? symbols.map((symbol) => [`ob.${symbol}.${DEPTH}`]) : [symbols];
      const channel = `${prefix}.${CHANNELS[name]}`;
      return payloads.map((payload) => JSON.stringify({ time: Math.floor(now / SECOND), channel, event, payload }));
    });

function read(bytes: Buffer): readonly Message[] {
  const { channel = "", event, error, result }: Frame = JSON.parse(bytes.toString());
  if (error) return [{ type: "error", text: `${error.message} (${error.code})` }];
  if (event !== "update") return NO_MESSAGES;
  const rows = [result].flat();
  if (/\.(obu|order_book_update)$/.test(channel)) return rows.map(readBook);
  if (channel === "spot.trades") return rows.map(readSpotTrade);
  // An internal trade takes over a position, off the book.
  if (channel === "futures.trades") return rows.filter(({ is_internal }) => !is_internal).map(readFuturesTrade);
  if (channel === "futures.tickers") return rows.map((row) => readTicker(row.contract, row));
  return channel === "futures.public_liquidates" ? rows.map(readLiquidation) : unused(channel);
}

const pairOf = (level: Level): readonly [Numeric, Numeric] =>
  "p" in level ? [level.p, level.s] : [level[0], level[1]];

/** `obu` names its stream, and `order_book_update` its symbol. An update with no levels still counts. */
const readBook = ({ s, t, full = false, b = [], a = [], U, u }: Row): BookUpdate => ({
  ...parseSides({ bids: b, asks: a }, pairOf),
  type: "book",
  symbol: parseName(s).replace(/^ob\.(.+)\.\d+$/, "$1"),
  time: parseAmount(t),
  isSnapshot: full,
  id: parseAmount(u),
  firstId: full ? undefined : parseAmount(U),
});

const timeOf = ({ create_time_ms, create_time }: Row): number =>
  Math.floor(parseAmount(create_time_ms ?? create_time * SECOND));

const readSpotTrade = (row: Row): TradeReport => ({
  type: "trade",
  symbol: parseName(row.currency_pair),
  time: timeOf(row),
  id: parseName(row.id),
  price: parseAmount(row.price),
  size: parseAmount(row.amount),
  side: parseSide(row.side, "buy", "sell"),
});

/** The size of a sale is negative. */
function fillOf({ contract, price, size }: Row): Pick<TradeReport, "symbol" | "price" | "size" | "side"> {
  const signed = parseSigned(size);
  return {
    symbol: parseName(contract),
    price: parseAmount(price),
    size: Math.abs(signed),
    side: signed < 0 ? "sell" : "buy",
  };
}

const readFuturesTrade = (row: Row): TradeReport => ({
  type: "trade",
  time: timeOf(row),
  id: parseName(row.id),
  ...fillOf(row),
});
const readLiquidation = (row: Row): LiquidationReport => ({
  type: "liquidation",
  time: parseAmount(row.time),
  ...fillOf(row),
});

/** Only REST has `position_size`. The stream's `total_size` is something else, since it rises with every trade. */
const readTicker = (symbol: string, ticker: Ticker): TickerReport => ({
  type: "ticker",
  symbol: parseName(symbol),
  time: optionalPositive(ticker.t) ?? null,
  markPrice: optionalPositive(ticker.mark_price),
  indexPrice: optionalPositive(ticker.index_price),
  fundingRate: optionalRate(ticker.funding_rate),
  fundingInterval: optionalPositive(ticker.funding_interval, SECOND),
  nextFundingTime: optionalPositive(ticker.funding_next_apply, SECOND),
  openContracts: optionalAmount(ticker.position_size),
});

const readPair = ({ id, base, quote, precision, amount_precision }: Pair): Listing => ({
  symbol: parseName(id),
  base,
  quote,
  tickSize: stepOfDecimals(precision),
  lotSize: stepOfDecimals(amount_precision),
});

function readContract({ name, quanto_multiplier, order_price_round, enable_decimal }: Contract): Listing {
  const [base, quote] = parseName(name).split("_");
  const size = parseStep(quanto_multiplier);
  return {
    symbol: name,
    base,
    quote,
    tickSize: parseStep(order_price_round),
    lotSize: enable_decimal ? undefined : size,
    contract: size === undefined ? undefined : { size, isInverse: false },
    aliases: [`${base}/${quote}:${quote}`],
  };
}

/** `key` is what a request calls the symbol. */
const bookOf = (api: string, key: string): BookProtocol => ({
  follows: byRanges,
  depths: [DEPTH],
  restBook: {
    request: ({ symbol }) => ({ path: withQuery(`${api}/order_book`, { [key]: symbol, limit: 100, with_id: "true" }) }),
    read: (book: { id: number } & Record<"bids" | "asks", Level[]>) => ({
      ...parseSides(book, pairOf),
      id: parseAmount(book.id),
    }),
  },
  restSnapshot: {
    reach: 100,
    isOnlyInCaptures: true,
    symbolIn: (url) => (url.pathname.endsWith("/order_book") ? url.searchParams.get(key) : null),
  },
});

const candlesOf = (api: string, key: string): Omit<CandleProtocol, "read"> => ({
  intervals: { "1m": "1m", "5m": "5m", "15m": "15m", "1h": "1h", "4h": "4h", "1d": "1d" },
  pageSize: 999,
  kept: 9900,
  request: ({ symbol }, interval, from, to) => ({
    path: withQuery(`${api}/candlesticks`, { [key]: symbol, interval, from: from / SECOND, to: to / SECOND - 1 }),
  }),
});

const limits = {
  marketsPerConnection: 50,
  messages: { pace: 25 },
  requests: { pace: 55, most: 200, per: 10 * SECOND },
};
const rest = { origin: "https://api.gateio.ws" };
const spell = (base: string, quote: string): string => (quote ? `${base}_${quote}` : base).toUpperCase();

export const gate: Venue = {
  name: "gate",
  title: "Gate",
  limits,
  socket: {
    endpoints: [{ url: "wss://api.gateio.ws/ws/v4/", channels: SPOT_CHANNELS }],
    requests: requestsFor("spot"),
    read,
  },
  rest,
  list: {
    requests: [{ path: `${SPOT}/currency_pairs` }],
    requestFor: () => ({ path: `${SPOT}/currency_pairs` }),
    read: (pairs: Pair[]) => pairs.filter(({ trade_status }) => trade_status !== "untradable").map(readPair),
    spell,
  },
  book: bookOf(SPOT, "currency_pair"),
  candles: {
    ...candlesOf(SPOT, "currency_pair"),
    read: (rows: string[][]) =>
      rows.map(([start, _inQuote, close, high, low, open, volume]) =>
        parseCandle([parseAmount(start) * SECOND, open, high, low, close, volume]),
      ),
  },
};

export const gateFutures: Venue = {
  name: "gate-futures",
  title: "Gate futures",
  // Without this, fractions of a contract are rounded down.
  headers: { "X-Gate-Size-Decimal": "1" },
  limits,
  socket: {
    endpoints: [{ url: "wss://fx-ws.gateio.ws/v4/ws/usdt", channels: ALL_CHANNELS }],
    requests: requestsFor("futures"),
    read,
  },
  rest,
  list: {
    requests: [{ path: `${FUTURES}/contracts` }],
    requestFor: () => ({ path: `${FUTURES}/contracts` }),
    read: (contracts: Contract[]) => contracts.filter(({ in_delisting }) => !in_delisting).map(readContract),
    spell,
    countsContracts: () => true,
  },
  book: bookOf(FUTURES, "contract"),
  candles: {
    ...candlesOf(FUTURES, "contract"),
    read: (rows: Record<"t" | "o" | "h" | "l" | "c" | "v", Numeric>[], { contract }) =>
      rows.map(({ t, o, h, l, c, v }) =>
        parseCandle([parseAmount(t) * SECOND, o, h, l, c, parseAmount(v) * (contract?.size ?? 1)]),
      ),
  },
  derivatives: {
    liquidations: "sample",
    openInterestStaleAfter: MINUTE,
    isPerpetual: () => true,
    polls: [
      {
        subject: "open interest",
        every: 10 * SECOND,
        request: (symbol) => ({ path: `${FUTURES}/contracts/${encodeURIComponent(symbol)}` }),
      },
    ],
    readReply: (contract: Contract, { pathname }) =>
      /\/contracts\/./.test(pathname) ? [readTicker(contract.name, contract)] : [],
    funding: {
      pageSize: 1000,
      pageHolds: "newest",
      request: ({ symbol }, from, to) => ({
        path: withQuery(`${FUTURES}/funding_rate`, {
          contract: symbol,
          from: Math.floor(from / SECOND),
          to: Math.ceil(to / SECOND),
          limit: 1000,
        }),
      }),
      read: (rows: { t: number; r: string }[]) =>
        rows.map(({ t, r }) => ({ time: parseAmount(t) * SECOND, fundingRate: parseSigned(r) })),
    },
  },
};

interface Frame {
  channel?: string;
  event?: string;
  error?: { code: number; message: string } | null;
  result: Row | Row[];
}

type Level = [price: string, size: string] | { p: string; s: Numeric };
type TickerKey = "t" | "mark_price" | "index_price" | "funding_rate" | "funding_interval" | "funding_next_apply";
type Ticker = Partial<Record<TickerKey | "position_size", Numeric>>;

/** The fields of every channel's rows. */
interface Row
  extends Ticker,
    Partial<Record<"id" | "price" | "size" | "amount" | "time" | "create_time_ms" | "U" | "u", Numeric>> {
  s?: string;
  full?: boolean;
  b?: Level[];
  a?: Level[];
  create_time: number;
  currency_pair?: string;
  contract: string;
  side: string;
  is_internal?: boolean;
}

interface Pair extends Partial<Record<"id" | "base" | "quote" | "trade_status", string>> {
  precision?: number;
  amount_precision?: number;
}

interface Contract extends Ticker, Partial<Record<"quanto_multiplier" | "order_price_round", string>> {
  name: string;
  in_delisting?: boolean;
  enable_decimal?: boolean;
}
