import { lengthOf, MINUTE, strings, texts } from "./spelling.ts";

const tradeOf = ({ symbol, time, id, price, size, side }) => ({
  ...{ type: "trade", symbol, event_id: 7, tid: id, timestamp: time },
  ...strings({ price, quantity: size, side }),
});

export const gemini = {
  symbolOf: (base) => `${base}USDT`,
  paths: ["/v2/marketdata"],
  isUnchecked: true,
  limits: { requests: [120, MINUTE] },
  requests: ({ type, subscriptions: [{ symbols }] }) =>
    symbols.flatMap((symbol) => [
      [type, "trades", symbol],
      [type, "book", symbol],
    ]),
  // It acknowledges nothing. This stands in for the heartbeat that would come within seconds.
  ack: (_channel, _symbol, _client, exchange) => ({ type: "heartbeat", timestamp: exchange.now() }),
  error: (reason) => ({ result: "error", reason }),
  book({ symbol, isSnapshot, bids, asks, trades }) {
    const changes = [
      ...texts(bids).map((level) => ["buy", ...level]),
      ...texts(asks).map((level) => ["sell", ...level]),
    ];
    return { type: "l2_updates", symbol, changes, ...(isSnapshot && { trades: trades.slice(-50).map(tradeOf) }) };
  },
  trade: tradeOf,
  depth({ path }, bookOf) {
    if (!path.startsWith("/v1/book/")) return undefined;
    const { bids, asks } = bookOf(path.split("/")[3].toUpperCase());
    const rows = (levels) => texts(levels).map(([price, amount]) => ({ price, amount }));
    return { bids: rows(bids), asks: rows(asks) };
  },
  list({ path }, markets) {
    if (path === "/v1/symbols") return markets.map(({ symbol }) => symbol.toLowerCase());
    if (!path.startsWith("/v1/symbols/details/")) return undefined;
    const { symbol, base } = markets.find((market) => path.endsWith(`/${market.symbol.toLowerCase()}`)) ?? {};
    if (symbol === undefined) return { status: 400, body: { result: "error", message: "not a valid symbol" } };
    return { symbol, base_currency: base, quote_currency: "USDT", tick_size: 0.001, quote_increment: 0.1 };
  },
  candles({ path }, candlesOf) {
    const [, symbol, interval] = path.match(/^\/v2\/candles\/(.+)\/(1m|5m|15m|1hr)$/) ?? [];
    const rows = symbol && candlesOf(symbol.toUpperCase(), lengthOf(interval)).slice(-1440);
    return rows?.reverse().map(({ start, open, high, low, close, volume }) => [start, open, high, low, close, volume]);
  },
};
