// Spot and USDT swaps: https://www.htx.com/en-us/opend/newApiPages/
import { HOUR, MINUTE, SECOND } from "../../../core/timeframe.ts";
import {
  type LiquidationReport,
  type Message,
  type RawLevel,
  type TickerReport,
  type TickerValues,
  type TradeReport,
  unused,
} from "../messages.ts";
import {
  type BookProtocol,
  type Channel,
  type Listing,
  type Requests,
  type RestFault,
  SPOT_CHANNELS,
  type Venue,
  type VenueCandle,
} from "../venue.ts";
import {
  forEachTopic,
  type Numeric,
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

const ACTIONS = { subscribe: "sub", unsubscribe: "unsub" };
const SWAPS = "/linear-swap-api/v1";
const INTERVALS = { "1m": "1min", "5m": "5min", "15m": "15min", "1h": "60min", "4h": "4hour" };

const marketRequests =
  (topics: Partial<Record<Channel, string[]>>): Requests =>
  (action, symbols, channels) =>
    forEachTopic(symbols, channels, topics, (names, symbol) =>
      names.map((name) => JSON.stringify({ [ACTIONS[action]]: `market.${symbol}.${name}`, id: "1" })),
    ).flat();

const requests = marketRequests({ book: ["depth.step0"], trades: ["trade.detail"] });
const priceRequests = marketRequests({ ticker: ["mark_price.1min", "index.1min"] });
const noticeRequests: Requests = (action, symbols, channels) =>
  forEachTopic(symbols, channels, { ticker: "funding_rate", liquidations: "liquidation_orders" }, (name, symbol) =>
    JSON.stringify({ op: ACTIONS[action], topic: `public.${symbol}.${name}` }),
  );

/** `parties` is how many times a trade's amount counts it. */
function read(bytes: Buffer, parties: number): readonly Message[] {
  const { ping, op, ts, ch, topic, tick, data, status, ...error }: Frame = JSON.parse(bytes.toString());
  if (ping !== undefined) return [{ type: "ping", answer: JSON.stringify({ pong: ping }) }];
  if (op === "ping") return [{ type: "ping", answer: JSON.stringify({ op: "pong", ts }) }];
  if (status === "error" || error["err-code"]) return [{ type: "error", text: `${error["err-msg"]}` }];
  const [, symbol, name, detail] = (op === "notify" ? topic : ch)?.split(".") ?? [];
  if (name === "depth" && detail === "step0") {
    return [{ ...parseSides(tick), type: "book", symbol, time: parseAmount(tick.ts ?? ts), isSnapshot: true }];
  }
  if (name === "trade") return tick.data.map((row) => readTrade(row, symbol, parties)).sort((a, b) => a.time - b.time);
  if (name === "liquidation_orders") return data.map(readLiquidation);
  const ticker = (values: TickerValues): TickerReport => ({ type: "ticker", symbol, time: parseAmount(ts), ...values });
  if (name === "mark_price") return [ticker({ markPrice: optionalPositive(tick.close) })];
  if (name === "index") return [ticker({ indexPrice: optionalPositive(tick.close) })];
  if (name !== "funding_rate") return unused(name);
  return data.map((row) =>
    ticker({ fundingRate: optionalRate(row.funding_rate), nextFundingTime: optionalPositive(row.settlement_time) }),
  );
}

const readTrade = (
  { tradeId, id, ts, price, amount, direction }: Row,
  symbol: string,
  parties: number,
): TradeReport => ({
  type: "trade",
  symbol,
  time: parseAmount(ts),
  id: parseName(tradeId ?? id),
  price: parseAmount(price),
  size: parseAmount(amount) / parties,
  side: parseSide(direction, "buy", "sell"),
});

const readLiquidation = ({ contract_code, created_at, price, volume, direction }: Row): LiquidationReport => ({
  type: "liquidation",
  symbol: parseName(contract_code),
  time: parseAmount(created_at),
  price: parseAmount(price),
  size: parseAmount(volume),
  side: parseSide(direction, "buy", "sell"),
});

const readPair = (pair: Pair): Listing => ({
  symbol: parseName(pair.symbol),
  base: pair["base-currency"]?.toUpperCase(),
  quote: pair["quote-currency"]?.toUpperCase(),
  tickSize: stepOfDecimals(pair["price-precision"]),
  lotSize: stepOfDecimals(pair["amount-precision"]),
});

function readContract({ contract_code, contract_size, price_tick, settlement_period }: Row): Listing {
  const [base, quote] = parseName(contract_code).split("-");
  const size = parseAmount(contract_size);
  return {
    symbol: parseName(contract_code),
    base,
    quote,
    tickSize: parseStep(price_tick),
    lotSize: size,
    contract: { size, isInverse: false },
    fundingInterval: optionalPositive(settlement_period, HOUR),
    aliases: [`${base}/${quote}:${quote}`],
  };
}

/** Its newer paths have a code in place of a status. */
function faultIn({ status, code = 200, ...error }: Reply<unknown>): RestFault | null {
  if (status !== "error" && Number(code) === 200) return null;
  const text = `${error["err-msg"] ?? error.err_msg ?? error.message}`;
  return { kind: /too many|frequen|limit exceed/i.test(text) ? "limited" : "refused", text };
}

const bookAt = (path: string, key: string): BookProtocol => ({
  isAlwaysWhole: true,
  restBook: {
    request: ({ symbol }) => ({ path: withQuery(path, { [key]: symbol, type: "step0" }) }),
    read: ({ tick }: Frame) => parseSides(tick),
  },
});

const readCandles = ({ data }: Reply<Row[]>, parties: number): VenueCandle[] =>
  data.map(({ id, open, high, low, close, amount }) =>
    parseCandle([parseAmount(id) * SECOND, open, high, low, close, parseAmount(amount) / parties]),
  );

const limits = {
  marketsPerConnection: 50,
  messages: { most: 40, per: SECOND, isShared: true },
  requests: { pace: 110 },
};

export const htx: Venue = {
  name: "htx",
  title: "HTX",
  limits,
  socket: {
    endpoints: [{ url: "wss://api.huobi.pro/ws", channels: SPOT_CHANNELS }],
    replaysTrades: true,
    requests,
    read: (bytes) => read(bytes, 1),
  },
  rest: { origin: "https://api.huobi.pro", faultIn },
  list: {
    requests: [{ path: "/v1/common/symbols" }],
    requestFor: () => ({ path: "/v1/common/symbols" }),
    read: ({ data }: Reply<Pair[]>) => data.filter(({ state = "online" }) => state === "online").map(readPair),
    spell: (base, quote) => (base + quote).toLowerCase(),
  },
  book: bookAt("/market/depth", "symbol"),
  candles: {
    // Its days are Singapore's.
    intervals: INTERVALS,
    pageSize: 2000,
    kept: 2000,
    request: ({ symbol }, period) => ({ path: withQuery("/market/history/kline", { symbol, period, size: 2000 }) }),
    read: (reply: Reply<Row[]>) => readCandles(reply, 1),
  },
};

// A swap's trades and candles count the buyer and the seller, so they are twice what left the book.
export const htxLinear: Venue = {
  name: "htx-linear",
  title: "HTX linear",
  limits,
  socket: {
    endpoints: [
      { url: "wss://api.hbdm.com/linear-swap-ws", channels: SPOT_CHANNELS },
      {
        url: "wss://api.hbdm.com/linear-swap-notification",
        channels: ["ticker", "liquidations"],
        requests: noticeRequests,
      },
      { url: "wss://api.hbdm.com/ws_index", channels: ["ticker"], requests: priceRequests },
    ],
    replaysTrades: true,
    requests,
    read: (bytes) => read(bytes, 2),
  },
  rest: { origin: "https://api.hbdm.com", faultIn },
  list: {
    requests: [{ path: `${SWAPS}/swap_contract_info` }],
    requestFor: () => ({ path: `${SWAPS}/swap_contract_info` }),
    read: ({ data }: Reply<Row[]>) => data.filter(({ contract_status }) => contract_status === 1).map(readContract),
    spell: (base, quote) => (quote ? `${base}-${quote}` : base).toUpperCase(),
    countsContracts: () => true,
  },
  book: bookAt("/linear-swap-ex/market/depth", "contract_code"),
  candles: {
    intervals: INTERVALS,
    pageSize: 2000,
    request: ({ symbol }, period, from, to) => ({
      path: withQuery("/linear-swap-ex/market/history/kline", {
        contract_code: symbol,
        period,
        from: from / SECOND,
        to: to / SECOND - 1,
      }),
    }),
    read: (reply: Reply<Row[]>) => readCandles(reply, 2),
  },
  derivatives: {
    liquidations: "sample",
    openInterestStaleAfter: MINUTE,
    isPerpetual: (symbol) => !/-\d{6}$/.test(symbol),
    polls: [
      {
        subject: "open interest",
        every: 15 * SECOND,
        request: (symbol) => ({ path: withQuery("/v5/market/open_interest", { contract_code: symbol }) }),
      },
    ],
    readReply: ({ data }: Reply<Row | Row[]>, { pathname }) =>
      (/\/(swap_)?open_interest$/.test(pathname) ? [data].flat() : []).map((row) => ({
        type: "ticker",
        symbol: parseName(row.contract_code),
        time: null,
        openInterest: parseAmount(row.amount),
      })),
    funding: {
      pageSize: 100,
      pageHolds: "newest",
      request: ({ symbol }, from, to) => ({
        path: withQuery("/v5/market/funding_rate_history", {
          contract_code: symbol,
          start_time: from,
          end_time: to - 1,
          limit: 100,
        }),
      }),
      read: ({ data }: Reply<Row[]>) =>
        data.map((row) => ({ time: parseAmount(row.funding_time), fundingRate: parseSigned(row.funding_rate) })),
    },
    openInterest: {
      // It takes no range, and has nothing finer than an hour. Amounts of type 2 are in the base asset.
      pageSize: Infinity,
      pageHolds: "newest",
      request: ({ symbol }) => ({
        path: withQuery(`${SWAPS}/swap_his_open_interest`, {
          contract_code: symbol,
          period: "60min",
          amount_type: 2,
          size: 200,
        }),
      }),
      read: ({ data }: Reply<{ tick: Row[] }>) =>
        data.tick.map(({ ts, volume }) => ({ time: parseAmount(ts), openInterest: parseAmount(volume) })),
    },
  },
};

/** The fields of every row: of a topic, a list, a candle or a history. */
type Row = Record<"open" | "high" | "low" | "close", Numeric> &
  Partial<Record<"id" | "tradeId" | "ts" | "created_at" | "price" | "amount" | "volume", Numeric>> &
  Partial<Record<"funding_rate" | "funding_time" | "settlement_time" | "settlement_period", Numeric>> &
  Partial<Record<"contract_code" | "contract_size" | "contract_status" | "price_tick", Numeric>> & {
    direction: string;
  };

interface Frame extends Partial<Record<"op" | "ch" | "topic" | "status" | "err-code" | "err-msg", string>> {
  ping?: number;
  ts?: number;
  tick: { ts?: number; close?: Numeric; bids?: RawLevel[]; asks?: RawLevel[]; data: Row[] };
  data: Row[];
}

interface Reply<Data> extends Partial<Record<"status" | "err-msg" | "err_msg" | "message", string>> {
  code?: Numeric;
  data: Data;
}

type Pair = Partial<
  Record<"symbol" | "state" | "base-currency" | "quote-currency", string> &
    Record<"price-precision" | "amount-precision", number>
>;
