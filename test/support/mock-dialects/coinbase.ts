import { between, iso, lengthOf, SECOND, strings, texts } from "./spelling.ts";

const PRODUCTS = "/api/v3/brokerage/market/products";
const GRANULARITIES = { ONE_MINUTE: "1m", FIVE_MINUTE: "5m", FIFTEEN_MINUTE: "15m", ONE_HOUR: "1h", ONE_DAY: "1d" };

export const coinbase = {
  symbolOf: (base) => `${base}-USDT`,
  paths: ["/"],
  limits: { books: 30, handshakes: [8, SECOND], allMessages: [8, SECOND], requests: [10, SECOND] },
  numbered: (frame, client) => ({ ...frame, sequence_num: client.frames++ }),
  requests: ({ type, product_ids, channel }) =>
    product_ids.map((symbol) => [type, { level2: "book", market_trades: "trades" }[channel] ?? channel, symbol]),
  ack: () => ({ channel: "subscriptions", timestamp: iso(0), events: [] }),
  error: (message) => ({ type: "error", message }),
  book({ symbol, time, isSnapshot, bids, asks }) {
    const rows = (side, levels) =>
      texts(levels).map(([price_level, new_quantity]) => ({ side, price_level, new_quantity }));
    const updates = rows("bid", bids).concat(rows("offer", asks));
    const type = isSnapshot ? "snapshot" : "update";
    return { channel: "l2_data", timestamp: iso(time), events: [{ type, product_id: symbol, updates }] };
  },
  trade({ symbol, time, id, price, size, side }) {
    const maker = side === "buy" ? "SELL" : "BUY";
    const trade = {
      product_id: symbol,
      trade_id: `${id}`,
      price: `${price}`,
      size: `${size}`,
      time: iso(time),
      side: maker,
    };
    return { channel: "market_trades", timestamp: iso(time), events: [{ type: "update", trades: [trade] }] };
  },
  depth({ path, query }, bookOf) {
    if (path !== "/api/v3/brokerage/market/product_book") return undefined;
    const { bids, asks } = bookOf(query.product_id);
    const rows = (levels) => texts(levels).map(([price, size]) => ({ price, size }));
    return { pricebook: { bids: rows(bids), asks: rows(asks) } };
  },
  list({ path }, markets) {
    if (path !== PRODUCTS) return undefined;
    const products = markets.map(({ symbol, base }) => ({
      ...{ product_id: symbol, base_currency_id: base, quote_currency_id: "USDT", status: "online" },
      ...{ price_increment: "0.1", base_increment: "0.001", product_type: "SPOT" },
    }));
    return { products };
  },
  candles({ path, query }, candlesOf) {
    const symbol = path.match(new RegExp(`^${PRODUCTS}/(.+)/candles$`))?.[1];
    if (symbol === undefined) return undefined;
    const length = lengthOf(GRANULARITIES[query.granularity]);
    if ((query.end - query.start) * 1000 > 300 * length) return { status: 400, body: { message: "too many candles" } };
    const rows = between(candlesOf(symbol, length), query.start * 1000, query.end * 1000).reverse();
    return { candles: rows.map((row) => strings({ ...row, start: row.start / 1000 })) };
  },
};
