import { crc32 } from "node:zlib";
import { between, iso, MINUTE, ohlc, SECOND, texts } from "./spelling.ts";

const socketName = (pair) => pair.replace("XBT", "BTC").replace(/\/?USDT/, "/USDT");
const krakenName = (symbol) => symbol.replace("BTC", "XBT");

export const kraken = {
  symbolOf: (base) => `${base}/USDT`,
  paths: ["/v2"],
  limits: { handshakes: [150, 10 * MINUTE], requests: [1, SECOND] },
  ping: ['{"method":"ping"}', '{"method":"pong"}'],
  requests: ({ method, params }) =>
    params.symbol.map((symbol) => [method, { book: "book", trade: "trades" }[params.channel], symbol]),
  ack: (channel, symbol) => ({ method: "subscribe", success: true, result: { channel, symbol, depth: 100 } }),
  error: (error) => ({ method: "subscribe", success: false, error }),
  book({ symbol, time, isSnapshot, bids, asks, whole }) {
    const figures = (number, digits) => number.toFixed(digits).replace(".", "").replace(/^0+/, "");
    const top = [...whole.asks.slice(0, 10), ...whole.bids.slice(0, 10)];
    const checksum = crc32(top.map(([price, size]) => figures(price, 1) + figures(size, 3)).join(""));
    const rows = (levels) => levels.map(([price, qty]) => ({ price, qty }));
    const data = [{ symbol, bids: rows(bids), asks: rows(asks), checksum, timestamp: iso(time) }];
    return { channel: "book", type: isSnapshot ? "snapshot" : "update", data };
  },
  trade: ({ symbol, time, id, price, size, side }) => ({
    channel: "trade",
    type: "update",
    data: [{ symbol, side, price, qty: size, trade_id: id, timestamp: iso(time) }],
  }),
  depth({ path, query }, bookOf) {
    if (path !== "/0/public/Depth") return undefined;
    const { bids, asks } = bookOf(socketName(query.pair));
    return { error: [], result: { [`X${query.pair}`]: { bids: texts(bids), asks: texts(asks) } } };
  },
  list({ path }, markets) {
    if (path !== "/0/public/AssetPairs") return undefined;
    const pairs = markets.map(({ symbol }) => {
      const names = { wsname: krakenName(symbol), altname: krakenName(symbol).replace("/", "") };
      return [`X${names.altname}`, { ...names, tick_size: "0.1", pair_decimals: 1, lot_decimals: 3, status: "online" }];
    });
    return { error: [], result: Object.fromEntries(pairs) };
  },
  candles({ path, query }, candlesOf) {
    if (path !== "/0/public/OHLC") return undefined;
    const symbol = socketName(query.pair);
    const rows = between(candlesOf(symbol, query.interval * 60_000).slice(-720), query.since * 1000 + 1, Infinity);
    const data = rows.map((row) => [row.start / 1000, ...ohlc(row), "99.9", String(row.volume), 1]);
    return { error: [], result: { last: 0, [`X${query.pair}`]: data } };
  },
};
