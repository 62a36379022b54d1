import { between, iso, lengthOf, SECOND, strings } from "./spelling.ts";

const API = "/derivatives/api";
const FEEDS = { book: "book", trade: "trades", ticker: "ticker" };

const trade = ({ symbol, time, id, price, size, side }, type = "fill") => ({
  ...{ feed: "trade", product_id: symbol, uid: `${id}`, side, type, seq: 7, time, qty: size, price },
});

export const krakenFutures = {
  symbolOf: (base) => `PF_${base.replace("BTC", "XBT")}USD`,
  perpetualOf: () => ({}),
  quote: "USD",
  paths: ["/ws/v1"],
  isLevelByLevel: true,
  hasLiquidationsInTrades: true,
  funding: { hours: 1 },
  limits: { sockets: 100, messages: [100, SECOND] },
  requests: ({ event, feed, product_ids }) => product_ids.map((symbol) => [event, FEEDS[feed], symbol]),
  ack: (feed, symbol) => ({ event: "subscribed", feed, product_ids: [symbol] }),
  error: (message) => ({ event: "alert", message }),
  book({ symbol, time, isSnapshot, bids, asks, id }) {
    const rows = (levels) => levels.map(([price, qty]) => ({ price, qty }));
    const frame = { product_id: symbol, timestamp: time, seq: id };
    if (isSnapshot) return { feed: "book_snapshot", ...frame, bids: rows(bids), asks: rows(asks) };
    return { feed: "book", ...frame, side: bids.length > 0 ? "buy" : "sell", ...rows([...bids, ...asks])[0] };
  },
  trade,
  liquidation: (fill) => trade(fill, "liquidation"),
  tickers({ symbol, time, mark, index, rate, next, openInterest }) {
    const funding = { funding_rate: 0.99, relative_funding_rate: rate, next_funding_rate_time: next };
    return [["ticker", { feed: "ticker", product_id: symbol, time, markPrice: mark, index, openInterest, ...funding }]];
  },
  rest({ path, query }, exchange) {
    if (path !== `${API}/v4/historicalfundingrates`) return undefined;
    const { pastFunding } = exchange.market(query.symbol);
    return {
      rates: pastFunding.map(({ time, rate }) => ({
        timestamp: iso(time),
        fundingRate: 0.99,
        relativeFundingRate: rate,
      })),
    };
  },
  depth: ({ path, query }, bookOf) =>
    path === `${API}/v3/orderbook` ? { result: "success", orderBook: bookOf(query.symbol) } : undefined,
  list({ path }, markets) {
    if (path !== `${API}/v3/instruments`) return undefined;
    const instruments = markets.map(({ symbol, base }) => ({
      ...{ symbol, base, quote: "USD", type: "flexible_futures", tradeable: true },
      ...{ tickSize: 0.1, contractSize: 1, contractValueTradePrecision: 3 },
    }));
    return {
      result: "success",
      instruments: [...instruments, { symbol: "in_xbtusd", type: "spot index", tradeable: false }],
    };
  },
  candles({ path, query }, candlesOf) {
    const [, symbol, interval] = path.match(/^\/api\/charts\/v1\/trade\/(.+)\/(.+)$/) ?? [];
    if (symbol === undefined) return undefined;
    const rows = between(candlesOf(symbol, lengthOf(interval)), query.from * SECOND, query.to * SECOND).slice(0, 2000);
    return { candles: rows.map((row) => ({ ...strings(row), time: row.start })), more_candles: false };
  },
};
