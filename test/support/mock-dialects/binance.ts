import { between, inDollars, inRange, lengthOf, MINUTE, ohlc, SECOND, strings, texts } from "./spelling.ts";

const STREAMS = { depth: "book", markPrice: "ticker", forceOrder: "liquidations" };
const CONTRACT = 100;

/** `margin` is "usd" or "coin" for futures. */
export function binance(api, weights, margin) {
  const [isFutures, isInverse] = [margin !== undefined, margin === "coin"];
  const event = (symbol, stream, data) => ({ stream: `${symbol.toLowerCase()}@${stream}`, data });
  const levels = (side) => texts(isInverse ? inDollars(side, CONTRACT) : side);
  const sizeOf = (price, size) => levels([[price, size]])[0][1];
  return {
    symbolOf: (base) => (isInverse ? `${base}USD_PERP` : `${base}USDT`),
    ...(isFutures && { perpetualOf: () => ({}) }),
    ...(isInverse && { quote: "USD", countsContracts: true, lot: undefined }),
    hasPastOpenInterest: true,
    paths: margin === "usd" ? ["/public/stream", "/market/stream"] : ["/stream"],
    hasRestSnapshots: true,
    limits: {
      subscriptions: 1024,
      handshakes: [300, 5 * MINUTE],
      messages: [isFutures ? 10 : 5, SECOND],
      requests: [weights.aMinute, MINUTE],
    },
    weightOf: ({ path }) => weights[path.split("/").at(-1)] ?? 1,
    requests: ({ method, params }, { path }) =>
      params.flatMap((name) => {
        const [symbol, stream] = name.split("@");
        const channel = { ...STREAMS, [isFutures ? "aggTrade" : "trade"]: "trades" }[stream];
        const isServed = margin !== "usd" || path.startsWith(channel === "book" ? "/public" : "/market");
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
        ...{ b: levels(bids), a: levels(asks) },
      }),
    trade({ symbol, time, id, price, size, side }) {
      const [e, key] = isFutures ? ["aggTrade", "a"] : ["trade", "t"];
      const amounts = { p: String(price), q: sizeOf(price, size) };
      return event(symbol, e, { e, E: time + 1, s: symbol, [key]: id, ...amounts, T: time, m: side === "sell" });
    },
    tickers({ symbol, time, mark, index, rate, next }) {
      const data = {
        e: "markPriceUpdate",
        E: time,
        s: symbol,
        ...strings({ p: mark, P: 1, i: index, r: rate }),
        T: next,
      };
      return [["ticker", event(symbol, "markPrice@1s", data)]];
    },
    liquidation({ symbol, time, price, size, side }) {
      const o = {
        s: symbol,
        S: side.toUpperCase(),
        p: "1",
        q: "1000",
        ap: `${price}`,
        z: sizeOf(price, size),
        T: time,
      };
      return event(symbol, "forceOrder", { e: "forceOrder", E: time + 900, o });
    },
    rest({ path, query }, { markets, now }) {
      const market = markets.find(({ symbol }) => symbol === (query.symbol ?? `${query.pair}_PERP`));
      if (path === `${api}/fundingInfo`) {
        const adjusted = markets.filter(({ perp }) => perp.hours !== 8);
        return adjusted.map(({ symbol, perp }) => ({ symbol, fundingIntervalHours: perp.hours }));
      }
      if (path === `${api}/openInterest`) {
        return { symbol: market.symbol, openInterest: sizeOf(market.perp.mark, market.perp.openInterest), time: now() };
      }
      if (path === `${api}/fundingRate`) {
        const rows = inRange(market.pastFunding, query.startTime, query.endTime).slice(0, query.limit);
        return rows.map(({ time, rate }) => ({ fundingTime: time, fundingRate: `${rate}` }));
      }
      if (path !== "/futures/data/openInterestHist") return undefined;
      return inRange(market.pastOpenInterest, query.startTime, query.endTime)
        .slice(-query.limit)
        .map(({ time, size }) => ({
          ...strings({ sumOpenInterest: isInverse ? 1 : size, sumOpenInterestValue: isInverse ? size : 1 }),
          timestamp: time,
        }));
    },
    depth({ path, query }, bookOf) {
      if (path !== `${api}/depth`) return undefined;
      const { id, bids, asks } = bookOf(query.symbol);
      return { lastUpdateId: isFutures ? 10 * id : id, bids: levels(bids), asks: levels(asks) };
    },
    list({ path, query }, markets) {
      if (path !== `${api}/exchangeInfo`) return undefined;
      const filters = [
        { filterType: "LOT_SIZE", stepSize: "0.00100000" },
        { filterType: "PRICE_FILTER", tickSize: "0.10000000" },
      ];
      const symbols = markets
        .filter(({ symbol }) => query.symbol === undefined || symbol === query.symbol)
        .map(({ symbol, base }) => ({
          ...{ symbol, baseAsset: base, filters },
          ...(isInverse
            ? { contractStatus: "TRADING", quoteAsset: "USD", contractSize: CONTRACT }
            : { status: "TRADING", quoteAsset: "USDT" }),
        }));
      return symbols.length > 0 ? { symbols } : { status: 400, body: { code: -1121, msg: "Invalid symbol." } };
    },
    candles({ path, query }, candlesOf) {
      if (path !== `${api}/klines`) return undefined;
      return between(candlesOf(query.symbol, lengthOf(query.interval)), query.startTime, query.endTime)
        .slice(0, query.limit)
        .map((row) => {
          const [volume, bought] = [`${row.volume}`, `${row.buyVolume}`];
          const volumes = isInverse ? ["7", 0, volume, 1, "7", bought] : [volume, 0, "7", 1, bought, "7"];
          return [row.start, ...ohlc(row), ...volumes, "0"];
        });
    },
  };
}
