import { between, inDollars, inRange, MINUTE, ohlc, SECOND, strings, texts } from "./spelling.ts";

const TOPICS = { "orderbook.200": "book", publicTrade: "trades", tickers: "ticker", allLiquidation: "liquidations" };

export function bybit(category) {
  const isInverse = category === "inverse";
  const quote = isInverse ? "USD" : "USDT";
  const levels = (side) => texts(isInverse ? inDollars(side) : side);
  const sizeOf = (price, size) => levels([[price, size]])[0][1];
  const reply = (result) => ({ retCode: 0, retMsg: "OK", result });
  return {
    symbolOf: (base) => base + quote,
    ...(category !== "spot" && { perpetualOf: () => ({}) }),
    ...(isInverse && { quote, countsContracts: true, lot: undefined }),
    limits: {
      perMessage: category === "spot" ? 10 : Infinity,
      handshakes: [500, 5 * MINUTE],
      requests: [600, 5 * SECOND],
    },
    hasPastOpenInterest: !isInverse,
    paths: [`/v5/public/${category}`],
    ping: ['{"op":"ping"}', '{"success":true,"ret_msg":"pong","op":"ping"}'],
    requests: ({ op, args }) =>
      args.map((topic) => {
        const [, kind, symbol] = topic.match(/^(.+)\.(\w+)$/);
        return [op, TOPICS[kind], symbol];
      }),
    ack: () => ({ success: true, ret_msg: "", op: "subscribe" }),
    error: (text) => ({ success: false, ret_msg: text, op: "subscribe" }),
    book: ({ symbol, time, isSnapshot, bids, asks, id }) => ({
      topic: `orderbook.200.${symbol}`,
      type: isSnapshot ? "snapshot" : "delta",
      ts: time,
      data: { s: symbol, b: levels(bids), a: levels(asks), u: id, seq: 9 * id },
    }),
    trade: ({ symbol, time, id, price, size, side }) => ({
      topic: `publicTrade.${symbol}`,
      type: "snapshot",
      ts: time + 1,
      data: [
        { T: time, s: symbol, S: side === "buy" ? "Buy" : "Sell", v: sizeOf(price, size), p: `${price}`, i: `${id}` },
      ],
    }),
    tickers({ symbol, time, mark, index, rate, hours, next, openInterest }) {
      const frame = (type, fields) => [
        "ticker",
        { topic: `tickers.${symbol}`, type, ts: time, data: strings({ symbol, ...fields }) },
      ];
      const funding = { fundingRate: rate, fundingIntervalHour: hours, nextFundingTime: next };
      return [
        frame("snapshot", { markPrice: mark, indexPrice: index, ...funding }),
        frame("delta", { openInterest: sizeOf(mark, 2 * openInterest) }),
      ];
    },
    liquidation: ({ symbol, time, price, size, side }) => ({
      topic: `allLiquidation.${symbol}`,
      type: "snapshot",
      ts: time + 400,
      data: [{ T: time, s: symbol, S: side === "sell" ? "Buy" : "Sell", v: sizeOf(price, size), p: `${price}` }],
    }),
    rest({ path, query }, exchange) {
      const newest = (rows) => inRange(rows, query.startTime, query.endTime).slice(-query.limit).reverse();
      const market = exchange.market(query.symbol);
      if (path === "/v5/market/funding/history") {
        return reply({
          list: newest(market.pastFunding).map(({ time, rate }) =>
            strings({ fundingRateTimestamp: time, fundingRate: rate }),
          ),
        });
      }
      if (path !== "/v5/market/open-interest") return undefined;
      return reply({
        list: newest(market.pastOpenInterest).map(({ time, size }) =>
          strings({ timestamp: time, openInterest: 2 * size }),
        ),
      });
    },
    depth({ path, query }, bookOf) {
      if (path !== "/v5/market/orderbook" || query.category !== category) return undefined;
      const { bids, asks } = bookOf(query.symbol);
      return reply({ s: query.symbol, b: levels(bids), a: levels(asks) });
    },
    list({ path, query }, markets) {
      if (path !== "/v5/market/instruments-info" || query.category !== category) return undefined;
      const lotSizeFilter = { [category === "spot" ? "basePrecision" : "qtyStep"]: "0.001" };
      const list = markets.map(({ symbol, base }) => ({
        ...{ symbol, baseCoin: base, quoteCoin: quote, status: "Trading" },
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
      return reply({
        list: rows
          .reverse()
          .map((row) => [row.start, ...ohlc(row), ...(isInverse ? [7, row.volume] : [row.volume, 7])].map(String)),
      });
    },
  };
}
