import { between, HOUR, inRange, lengthOf, ohlc, SECOND, strings, texts } from "./spelling.ts";

const CHANNELS = { books: "book", trades: "trades", "liquidation-orders": "liquidations" };
const reply = (data) => ({ code: "0", msg: "", data });

export const okx = {
  perpetualOf: (base) => ({ symbol: `${base}-USDT-SWAP`, contract: { ctType: "linear", ctVal: "1" } }),
  hasPastOpenInterest: true,
  limits: { handshakes: [3, SECOND], messages: [480, HOUR], requests: [20, 2 * SECOND] },
  weightOf: ({ path }) => (/funding|open-interest/.test(path) ? 2 : 1),
  symbolOf: (base) => `${base}-USDT`,
  paths: ["/ws/v5/public"],
  ping: ["ping", "pong"],
  requests: ({ op, args }) => args.map(({ channel, instId }) => [op, CHANNELS[channel] ?? channel, instId ?? "*"]),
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
  tickers({ symbol, time, mark, index, rate, hours, next, openInterest }) {
    const frame = (channel, instId, row) => [
      channel,
      { arg: { channel, instId }, data: [strings({ instId, ts: time, ...row })] },
      instId,
    ];
    return [
      frame("mark-price", symbol, { markPx: mark }),
      frame("index-tickers", symbol.replace("-SWAP", ""), { idxPx: index }),
      frame("funding-rate", symbol, {
        fundingRate: rate,
        nextFundingRate: "",
        fundingTime: next,
        nextFundingTime: next + hours * HOUR,
      }),
      frame("open-interest", symbol, { oi: 100 * openInterest, oiCcy: openInterest }),
    ];
  },
  liquidation: ({ symbol, time, price, size, side }) => ({
    arg: { channel: "liquidation-orders", instType: "SWAP" },
    data: [{ instId: symbol, details: [strings({ bkPx: price, sz: size, side, posSide: "net", ts: time })] }],
  }),
  rest({ path, query }, exchange) {
    const newest = (rows, before) =>
      inRange(rows, 0, before - 1)
        .slice(-query.limit)
        .reverse();
    const market = exchange.market(query.instId);
    if (path === "/api/v5/public/funding-rate-history") {
      return reply(
        newest(market.pastFunding, query.after).map(({ time, rate }) =>
          strings({ fundingTime: time, realizedRate: rate }),
        ),
      );
    }
    if (path !== "/api/v5/rubik/stat/contracts/open-interest-history") return undefined;
    return reply(
      newest(market.pastOpenInterest, query.end).map(({ time, size }) => [time, 100 * size, size, 1].map(String)),
    );
  },
  depth({ path, query }, bookOf) {
    if (path !== "/api/v5/market/books") return undefined;
    const { bids, asks } = bookOf(query.instId);
    return reply([{ bids: texts(bids), asks: texts(asks) }]);
  },
  list({ path, query }, markets) {
    if (path !== "/api/v5/public/instruments") return undefined;
    const data = markets
      .filter(({ contract }) => (query.instType === "SWAP") === (contract !== undefined))
      .map(({ symbol, base, contract }) => ({
        ...{ instId: symbol, state: "live", tickSz: "0.1", lotSz: "0.001", ctVal: "", ctMult: "", ctType: "" },
        ...(contract ? { baseCcy: "", uly: symbol.replace("-SWAP", ""), ctMult: "1", ...contract } : {}),
        ...(contract ? {} : { baseCcy: base, quoteCcy: "USDT" }),
      }));
    return reply(data);
  },
  candles({ path, query }, candlesOf) {
    if (path !== "/api/v5/market/history-candles") return undefined;
    const rows = between(candlesOf(query.instId, lengthOf(query.bar)), 0, query.after - 1).slice(-query.limit);
    const volumes = (volume) => (query.instId.endsWith("SWAP") ? [volume * 100, volume] : [volume, volume * 100]);
    const data = rows.reverse().map((row) => [row.start, ...ohlc(row), ...volumes(row.volume), 0, 1].map(String));
    return reply(data);
  },
};
