// How each venue speaks, written from its protocol and with no help from the adapters that it tests.
// In every dialect: `requests` reads what a client sent; `list`, `candles` and `depth` answer REST, or return undefined.
import { crc32 } from "node:zlib";

const iso = (time) => new Date(time).toISOString().replace("Z", "000Z");
const texts = (levels) => levels.map(([price, size]) => [String(price), String(size)]);
const between = (candles, from, to) => candles.filter(({ start }) => start >= from && start <= to);
const ohlc = ({ open, high, low, close }) => [open, high, low, close].map(String);
const UNITS = { m: 60_000, h: 3_600_000, H: 3_600_000, d: 86_400_000, D: 86_400_000 };
const lengthOf = (name) => Number.parseInt(name, 10) * UNITS[name.match(/[a-z]/i)[0]];

const okx = {
  symbolOf: (base) => `${base}-USDT`,
  paths: ["/ws/v5/public"],
  ping: ["ping", "pong"],
  requests: ({ op, args }) =>
    args.map(({ channel, instId }) => [op, { books: "book", trades: "trades" }[channel], instId]),
  ack: (channel, instId) => ({ event: "subscribe", arg: { channel, instId }, connId: "a1" }),
  error: (msg) => ({ event: "error", code: "60012", msg }),
  book: ({ symbol, time, isSnapshot, bids, asks, id }) => ({
    arg: { channel: "books", instId: symbol },
    action: isSnapshot ? "snapshot" : "update",
    data: [
      {
        asks: texts(asks).map((level) => [...level, "0", "1"]),
        bids: texts(bids).map((level) => [...level, "0", "1"]),
        ts: String(time),
        checksum: 0,
        prevSeqId: isSnapshot ? -1 : 7 * (id - 1),
        seqId: 7 * id,
      },
    ],
  }),
  trade: ({ symbol, time, id, price, size, side }) => ({
    arg: { channel: "trades", instId: symbol },
    data: [{ instId: symbol, tradeId: String(id), px: String(price), sz: String(size), side, ts: String(time) }],
  }),
  list({ path, query }, markets) {
    if (path !== "/api/v5/public/instruments") return undefined;
    const data = markets
      .filter(({ contract }) => (query.instType === "SWAP") === (contract !== undefined))
      .map(({ symbol, base, contract }) => ({
        ...{ instId: symbol, state: "live", tickSz: "0.1", lotSz: "0.001", ctVal: "", ctMult: "", ctType: "" },
        ...(contract ? { baseCcy: "", uly: symbol.replace("-SWAP", ""), ctMult: "1", ...contract } : {}),
        ...(contract ? {} : { baseCcy: base, quoteCcy: "USDT" }),
      }));
    return { code: "0", msg: "", data };
  },
  candles({ path, query }, candlesOf) {
    if (path !== "/api/v5/market/history-candles") return undefined;
    const rows = between(candlesOf(query.instId, lengthOf(query.bar)), 0, query.after - 1).slice(-query.limit);
    const volumes = (volume) => (query.instId.endsWith("SWAP") ? [volume * 100, volume] : [volume, volume * 100]);
    const data = rows.reverse().map((row) => [row.start, ...ohlc(row), ...volumes(row.volume), 0, 1].map(String));
    return { code: "0", msg: "", data };
  },
};

function binance(api, isFutures) {
  const event = (symbol, stream, data) => ({ stream: `${symbol.toLowerCase()}@${stream}`, data });
  return {
    symbolOf: (base) => `${base}USDT`,
    paths: isFutures ? ["/public/stream", "/market/stream"] : ["/stream"],
    hasRestSnapshots: true,
    requests: ({ method, params }, path) =>
      params.flatMap((name) => {
        const [symbol, stream] = name.split("@");
        const channel = { depth: "book", [isFutures ? "aggTrade" : "trade"]: "trades" }[stream];
        const isServed = !isFutures || path.startsWith(channel === "book" ? "/public" : "/market");
        return isServed && symbol === symbol.toLowerCase()
          ? [[method.toLowerCase(), channel, symbol.toUpperCase()]]
          : [];
      }),
    ack: () => ({ result: null, id: 1 }),
    error: (msg) => ({ error: { code: 2, msg }, id: 1 }),
    book: ({ symbol, time, bids, asks, id }) =>
      event(symbol, "depth@100ms", {
        ...{ e: "depthUpdate", E: time, s: symbol },
        ...(isFutures ? { U: 10 * id - 3, u: 10 * id, pu: 10 * (id - 1) } : { U: id, u: id }),
        ...{ b: texts(bids), a: texts(asks) },
      }),
    trade({ symbol, time, id, price, size, side }) {
      const [e, key] = isFutures ? ["aggTrade", "a"] : ["trade", "t"];
      const amounts = { p: String(price), q: String(size) };
      return event(symbol, e, { e, E: time + 1, s: symbol, [key]: id, ...amounts, T: time, m: side === "sell" });
    },
    depth({ path, query }, bookOf) {
      if (path !== `${api}/depth`) return undefined;
      const { id, bids, asks } = bookOf(query.symbol);
      return { lastUpdateId: isFutures ? 10 * id : id, bids: texts(bids), asks: texts(asks) };
    },
    list({ path, query }, markets) {
      if (path !== `${api}/exchangeInfo`) return undefined;
      const filters = [
        { filterType: "LOT_SIZE", stepSize: "0.00100000" },
        { filterType: "PRICE_FILTER", tickSize: "0.10000000" },
      ];
      const symbols = markets
        .filter(({ symbol }) => query.symbol === undefined || symbol === query.symbol)
        .map(({ symbol, base }) => ({ symbol, status: "TRADING", baseAsset: base, quoteAsset: "USDT", filters }));
      return symbols.length > 0 ? { symbols } : { status: 400, body: { code: -1121, msg: "Invalid symbol." } };
    },
    candles({ path, query }, candlesOf) {
      if (path !== `${api}/klines`) return undefined;
      return between(candlesOf(query.symbol, lengthOf(query.interval)), query.startTime, query.endTime)
        .slice(0, query.limit)
        .map((row) => [row.start, ...ohlc(row), String(row.volume), 0, "0", 1, String(row.buyVolume), "0", "0"]);
    },
  };
}

function bybit(category) {
  const reply = (result) => ({ retCode: 0, retMsg: "OK", result });
  return {
    symbolOf: (base) => `${base}USDT`,
    paths: [`/v5/public/${category}`],
    ping: ['{"op":"ping"}', '{"success":true,"ret_msg":"pong","op":"ping"}'],
    requests: ({ op, args }) =>
      args.map((topic) => {
        const [, kind, symbol] = topic.match(/^(.+)\.(\w+)$/);
        return [op, { "orderbook.200": "book", publicTrade: "trades" }[kind], symbol];
      }),
    ack: () => ({ success: true, ret_msg: "", op: "subscribe" }),
    error: (text) => ({ success: false, ret_msg: text, op: "subscribe" }),
    book: ({ symbol, time, isSnapshot, bids, asks, id }) => ({
      topic: `orderbook.200.${symbol}`,
      type: isSnapshot ? "snapshot" : "delta",
      ts: time,
      data: { s: symbol, b: texts(bids), a: texts(asks), u: id, seq: 9 * id },
    }),
    trade: ({ symbol, time, id, price, size, side }) => ({
      topic: `publicTrade.${symbol}`,
      type: "snapshot",
      ts: time + 1,
      data: [{ T: time, s: symbol, S: side === "buy" ? "Buy" : "Sell", v: `${size}`, p: `${price}`, i: `${id}` }],
    }),
    list({ path, query }, markets) {
      if (path !== "/v5/market/instruments-info" || query.category !== category) return undefined;
      const lotSizeFilter = { [category === "spot" ? "basePrecision" : "qtyStep"]: "0.001" };
      const list = markets.map(({ symbol, base }) => ({
        ...{ symbol, baseCoin: base, quoteCoin: "USDT", status: "Trading" },
        ...{ priceFilter: { tickSize: "0.1" }, lotSizeFilter },
      }));
      if (category === "spot") return reply({ list });
      const page = Number(query.cursor?.replace("page=", "") ?? 0);
      return reply({ list: [list[page]], nextPageCursor: page + 1 < list.length ? `page%3D${page + 1}` : "" });
    },
    candles({ path, query }, candlesOf) {
      if (path !== "/v5/market/kline" || query.category !== category) return undefined;
      const length = 60_000 * (query.interval === "D" ? 1440 : query.interval);
      const rows = between(candlesOf(query.symbol, length), query.start, query.end).slice(-query.limit);
      return reply({ list: rows.reverse().map((row) => [row.start, ...ohlc(row), row.volume, 0].map(String)) });
    },
  };
}

const PRODUCTS = "/api/v3/brokerage/market/products";
const GRANULARITIES = { ONE_MINUTE: "1m", FIVE_MINUTE: "5m", FIFTEEN_MINUTE: "15m", ONE_HOUR: "1h", ONE_DAY: "1d" };

const coinbase = {
  symbolOf: (base) => `${base}-USDT`,
  paths: ["/"],
  numbered: (frame, number) => ({ ...frame, sequence_num: number }),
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
    const text = (row) => Object.fromEntries(Object.entries(row).map(([key, value]) => [key, String(value)]));
    return { candles: rows.map((row) => text({ ...row, start: row.start / 1000 })) };
  },
};

const krakenName = (symbol) => symbol.replace("BTC", "XBT");

const kraken = {
  symbolOf: (base) => `${base}/USDT`,
  paths: ["/v2"],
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
    const symbol = query.pair.replace("XBT", "BTC").replace(/\/?USDT/, "/USDT");
    const rows = between(candlesOf(symbol, query.interval * 60_000).slice(-720), query.since * 1000 + 1, Infinity);
    const data = rows.map((row) => [row.start / 1000, ...ohlc(row), "99.9", String(row.volume), 1]);
    return { error: [], result: { last: 0, [`X${query.pair}`]: data } };
  },
};

const hyperliquid = {
  symbolOf: (base) => base,
  paths: ["/ws"],
  ping: ['{"method":"ping"}', '{"channel":"pong"}'],
  requests: ({ method, subscription: { type, coin } }) => [[method, { l2Book: "book", trades: "trades" }[type], coin]],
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

export const DIALECTS = {
  okx,
  binance: binance("/api/v3", false),
  "binance-usdm": binance("/fapi/v1", true),
  "binance-us": binance("/api/v3", false),
  bybit: bybit("spot"),
  "bybit-linear": bybit("linear"),
  coinbase,
  kraken,
  hyperliquid,
};
