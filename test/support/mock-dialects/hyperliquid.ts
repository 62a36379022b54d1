import { between, inRange, lengthOf, MINUTE, ohlc, strings, texts } from "./spelling.ts";

const TYPES = { l2Book: "book", trades: "trades", activeAssetCtx: "ticker" };

export const hyperliquid = {
  perpetualOf: () => ({}),
  typed: (base) => base.toLowerCase(),
  tick: undefined,
  hasWholeBooks: true,
  funding: { hours: 1 },
  limits: {
    sockets: 10,
    subscriptions: 1000,
    handshakes: [30, MINUTE],
    allMessages: [2000, MINUTE],
    requests: [1200, MINUTE],
  },
  weightOf: () => 20,
  symbolOf: (base) => base,
  paths: ["/ws"],
  ping: ['{"method":"ping"}', '{"channel":"pong"}'],
  requests: ({ method, subscription: { type, coin } }) => [[method, TYPES[type], coin]],
  ack: () => ({ channel: "subscriptionResponse", data: {} }),
  error: (data) => ({ channel: "error", data }),
  book({ symbol, time, whole }) {
    const levels = [whole.bids, whole.asks].map((side) => texts(side).map(([px, sz]) => ({ px, sz, n: 1 })));
    return { channel: "l2Book", data: { coin: symbol, time, levels } };
  },
  trade: ({ symbol, time, id, price, size, side }) => ({
    channel: "trades",
    data: [{ coin: symbol, side: side === "buy" ? "B" : "A", px: `${price}`, sz: `${size}`, time, tid: id }],
  }),
  tickers({ symbol, mark, index, rate, openInterest }) {
    const ctx = strings({ funding: rate, openInterest, oraclePx: index, markPx: mark });
    return [["ticker", { channel: "activeAssetCtx", data: { coin: symbol, ctx } }]];
  },
  rest({ body }, exchange) {
    if (body?.type !== "fundingHistory") return undefined;
    const rows = inRange(exchange.market(body.coin).pastFunding, body.startTime, body.endTime).slice(0, 500);
    return rows.map(({ time, rate }) => ({ coin: body.coin, time, fundingRate: `${rate}` }));
  },
  depth({ body }, bookOf) {
    return body?.type === "l2Book"
      ? hyperliquid.book({ symbol: body.coin, time: 1, whole: bookOf(body.coin) }).data
      : undefined;
  },
  list({ body }, markets) {
    if (body?.type === "meta") return { universe: markets.map(({ symbol }) => ({ name: symbol, szDecimals: 3 })) };
    if (body?.type !== "spotMeta") return undefined;
    const tokens = [
      { index: 150, name: "HYPE", szDecimals: 2 },
      { index: 0, name: "USDC", szDecimals: 8 },
    ];
    return { universe: [{ name: "@107", index: 107, tokens: [150, 0] }], tokens };
  },
  candles({ body }, candlesOf) {
    if (body?.type !== "candleSnapshot") return undefined;
    const { coin, interval, startTime, endTime } = body.req;
    return between(candlesOf(coin, lengthOf(interval)).slice(-5000), startTime, endTime).map((row) => {
      const [o, h, l, c] = ohlc(row);
      return { t: row.start, o, h, l, c, v: String(row.volume) };
    });
  },
};
