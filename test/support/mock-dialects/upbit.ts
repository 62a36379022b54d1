import { between, iso, MINUTE, SECOND } from "./spelling.ts";

const CHANNELS = { orderbook: "book", trade: "trades" };

/** Rows of bid price, bid size, ask price and ask size, with the shorter side filled up with zeros. */
const rowsOf = ({ bids, asks }) =>
  Array.from({ length: Math.max(bids.length, asks.length) }, (_, rank) => [
    ...(bids[rank] ?? [0, 0]),
    ...(asks[rank] ?? [0, 0]),
  ]);

export const upbit = {
  symbolOf: (base) => `KRW-${base}`,
  quote: "KRW",
  tick: undefined,
  lot: undefined,
  paths: ["/websocket/v1"],
  admits: ({ headers }) => headers.origin === undefined,
  hasWholeBooks: true,
  pack: (text) => Buffer.from(text),
  limits: { handshakes: [5, SECOND], messages: [5, SECOND], requests: [10, SECOND] },
  // A request replaces the one before it.
  requests: (parts, { subscriptions }) => [
    ...[...subscriptions].map((topic) => ["unsubscribe", ...topic.split(" ")]),
    ...parts.flatMap(({ type, codes = [] }) => codes.map((code) => ["subscribe", CHANNELS[type], code])),
  ],
  error: (message) => ({ error: { name: "WRONG_FORMAT", message } }),
  book: ({ symbol, time, whole }) => ({
    ...{ ty: "orderbook", cd: symbol, tms: time, st: "REALTIME" },
    obu: rowsOf(whole).map(([bp, bs, ap, as]) => ({ ap, bp, as, bs })),
  }),
  trade: ({ symbol, time, id, price, size, side }) => ({
    ...{ ty: "trade", cd: symbol, tms: time + 1, ttms: time, st: "REALTIME" },
    ...{ tp: price, tv: size, ab: side === "buy" ? "BID" : "ASK", sid: id },
  }),
  depth({ path, query }, bookOf) {
    if (path !== "/v1/orderbook") return undefined;
    const rows = rowsOf(bookOf(query.markets));
    return [
      {
        orderbook_units: rows.map(([bid_price, bid_size, ask_price, ask_size]) => ({
          bid_price,
          bid_size,
          ask_price,
          ask_size,
        })),
      },
    ];
  },
  list: ({ path }, markets) =>
    path === "/v1/market/all" ? markets.map(({ symbol }) => ({ market: symbol })) : undefined,
  candles({ path, query }, candlesOf) {
    const [isForCandles, minutes = 1440] = path.match(/^\/v1\/candles\/(?:days|minutes\/(\d+))$/) ?? [];
    if (!isForCandles) return undefined;
    const rows = between(candlesOf(query.market, minutes * MINUTE), 0, Date.parse(query.to) - 1).slice(-query.count);
    return rows.reverse().map(({ start, open, high, low, close, volume }) => ({
      ...{ candle_date_time_utc: iso(start).slice(0, 19), candle_acc_trade_volume: volume },
      ...{ opening_price: open, high_price: high, low_price: low, trade_price: close },
    }));
  },
};
