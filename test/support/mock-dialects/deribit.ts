import { between, inDollars, inRange, MINUTE, SECOND } from "./spelling.ts";

const API = "/api/v2/public";

const push = (name, symbol, data) => ({
  jsonrpc: "2.0",
  method: "subscription",
  params: { channel: `${name}.${symbol}.100ms`, data },
});
const reply = (result) => ({ jsonrpc: "2.0", id: 1, result });

function trade({ symbol, time, id, price, size, side }, more = {}) {
  const row = {
    instrument_name: symbol,
    timestamp: time,
    trade_id: `${id}`,
    price,
    amount: size * price,
    direction: side,
  };
  return push("trades", symbol, [{ ...row, ...more }]);
}

export const deribit = {
  symbolOf: (base) => `${base}-PERPETUAL`,
  perpetualOf: () => ({}),
  typed: (base) => `${base}-perpetual`.toLowerCase(),
  lot: undefined,
  countsContracts: true,
  paths: ["/ws/api/v2"],
  hasLiquidationsInTrades: true,
  funding: { hours: 8 },
  lacks: ["nextFundingTime"],
  limits: { sockets: 32, allMessages: [3, SECOND] },
  serverPings: { "/ws/api/v2": [{ method: "heartbeat", params: { type: "test_request" } }, /"public\/test"/] },
  requests({ method, params }, client) {
    const action = method.replace("public/", "");
    const topics = (params.channels ?? [])
      .map((name) => name.split("."))
      .filter(([, , interval]) => interval === "100ms");
    // Subscribing twice brings no new snapshot.
    const isNew = ([channel, symbol]) => action !== "subscribe" || !client.subscriptions.has(`${channel} ${symbol}`);
    return topics.filter(isNew).map(([channel, symbol]) => [action, channel, symbol]);
  },
  ack: (channel, symbol) => reply([`${channel}.${symbol}.100ms`]),
  error: (message) => ({ jsonrpc: "2.0", id: 1, error: { code: 11050, message } }),
  book({ symbol, time, isSnapshot, bids, asks, id }) {
    const rows = (levels) => inDollars(levels).map((level) => [level[1] === 0 ? "delete" : "new", ...level]);
    const link = isSnapshot ? { type: "snapshot" } : { type: "change", prev_change_id: 7 * (id - 1) };
    return push("book", symbol, {
      ...link,
      instrument_name: symbol,
      timestamp: time,
      change_id: 7 * id,
      bids: rows(bids),
      asks: rows(asks),
    });
  },
  trade,
  // Of these, a forced purchase happens to be the maker's.
  liquidation: (fill) => trade({ ...fill, side: "sell" }, { liquidation: fill.side === "sell" ? "T" : "M" }),
  tickers({ symbol, time, mark, index, rate, openInterest }) {
    const values = {
      mark_price: mark,
      index_price: index,
      current_funding: rate,
      funding_8h: 0.5,
      open_interest: openInterest * mark,
    };
    return [["ticker", push("ticker", symbol, { instrument_name: symbol, timestamp: time, ...values })]];
  },
  rest({ path, query }, exchange) {
    if (path !== `${API}/get_funding_rate_history`) return undefined;
    const rows = inRange(
      exchange.market(query.instrument_name).pastFunding,
      query.start_timestamp,
      query.end_timestamp,
    );
    return reply(
      rows.slice(-744).map(({ time, rate }) => ({ timestamp: time, interest_8h: rate, interest_1h: rate / 8 })),
    );
  },
  depth({ path, query }, bookOf) {
    if (path !== `${API}/get_order_book`) return undefined;
    const { bids, asks } = bookOf(query.instrument_name);
    return reply({ bids: inDollars(bids), asks: inDollars(asks) });
  },
  list({ path, query }, markets) {
    if (path !== `${API}/get_instruments`) return undefined;
    const futures = markets.map(({ symbol, base }) => ({
      ...{
        instrument_name: symbol,
        kind: "future",
        instrument_type: "reversed",
        base_currency: base,
        quote_currency: "USD",
      },
      ...{ tick_size: 0.1, contract_size: 10, min_trade_amount: 10, is_active: true },
    }));
    return reply(query.kind === "future" ? futures : []);
  },
  candles({ path, query }, candlesOf) {
    if (path !== `${API}/get_tradingview_chart_data`) return undefined;
    const rows = between(
      candlesOf(query.instrument_name, query.resolution * MINUTE),
      query.start_timestamp,
      query.end_timestamp,
    );
    const columns = ["open", "high", "low", "close", "volume"].map((key) => [key, rows.map((row) => row[key])]);
    return reply({ ticks: rows.map(({ start }) => start), ...Object.fromEntries(columns) });
  },
};
