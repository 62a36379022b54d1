import { between, inRange, MINUTE, SECOND, strings, texts } from "./spelling.ts";

const CHANNELS = { diff_order_book: "book", live_trades: "trades", funding_rate: "ticker" };

// The mock's time may stand still, so the id of a change is its microseconds.
const sidesOf = ({ id, bids, asks }, time) => ({
  microtimestamp: `${time * 1000 + id}`,
  bids: texts(bids),
  asks: texts(asks),
});

export const bitstamp = {
  symbolOf: (base) => `${base}usdt`.toLowerCase(),
  perpetualOf: (base) => ({ symbol: `${base}usdt-perp`.toLowerCase() }),
  paths: ["/"],
  ping: ['{"event":"bts:heartbeat"}', '{"event":"bts:heartbeat","channel":"","data":{"status":"success"}}'],
  hasRestSnapshots: true,
  isUnchecked: true,
  funding: { hours: 8 },
  lacks: ["openInterest"],
  limits: { subscriptions: 1024, requests: [10_000, 10 * MINUTE] },
  requests({ event, data }) {
    const [, name, symbol] = data.channel.match(/^(.+)_(.+)$/);
    return [[event.replace("bts:", ""), CHANNELS[name], symbol]];
  },
  ack: (_channel, symbol) => ({ event: "bts:subscription_succeeded", channel: `diff_order_book_${symbol}`, data: {} }),
  error: (message) => ({ event: "bts:error", channel: "", data: { code: null, message } }),
  book: (update) => ({
    event: "data",
    channel: `diff_order_book_${update.symbol}`,
    data: sidesOf(update, update.time),
  }),
  trade: ({ symbol, time, id, price, size, side }) => ({
    ...{ event: "trade", channel: `live_trades_${symbol}` },
    data: {
      id,
      type: side === "buy" ? 0 : 1,
      ...strings({ price_str: price, amount_str: size, microtimestamp: `${time}999` }),
    },
  }),
  tickers({ symbol, mark, index, rate, next }) {
    const data = strings({
      mark_price: mark,
      index_price: index,
      funding_rate: rate,
      next_funding_time: next / SECOND,
    });
    return [["ticker", { event: "funding_rate_saved", channel: `funding_rate_${symbol}`, data }]];
  },
  rest({ path, query }, exchange) {
    if (!path.startsWith("/api/v2/funding_rate_history/")) return undefined;
    const rows = inRange(
      exchange.market(path.split("/")[4]).pastFunding,
      query.since_timestamp * SECOND,
      Infinity,
    ).slice(0, query.limit);
    return {
      funding_rate_history: rows.map(({ time, rate }) => strings({ timestamp: time / SECOND, funding_rate: rate })),
    };
  },
  depth({ path }, bookOf) {
    const book = path.startsWith("/api/v2/order_book/") ? bookOf(path.split("/")[4]) : undefined;
    return book && sidesOf(book, book.time);
  },
  list({ path }, markets) {
    if (path !== "/api/v2/markets/") return undefined;
    return markets.map(({ symbol, base }) => ({
      ...{ market_symbol: symbol, name: `${base}/USDT${symbol.endsWith("-perp") ? "-PERP" : ""}` },
      ...{ base_decimals: 3, counter_decimals: 1, trading: "Enabled" },
    }));
  },
  candles({ path, query }, candlesOf) {
    if (!path.startsWith("/api/v2/ohlc/")) return undefined;
    if (query.limit > 1000) return { status: 400 };
    const rows = between(candlesOf(path.split("/")[4], query.step * SECOND), 0, query.end * SECOND).slice(-query.limit);
    return { data: { ohlc: rows.map((row) => strings({ ...row, timestamp: row.start / SECOND })) } };
  },
};
