import { between, HOUR, inRange, lengthOf, ohlc, SECOND, strings, texts } from "./spelling.ts";

const CHANNELS = { obu: "book", trades: "trades", tickers: "ticker", public_liquidates: "liquidations" };
const CONTRACT = 0.001;

export function gate(kind) {
  const isFutures = kind === "futures";
  const api = isFutures ? "/api/v4/futures/usdt" : "/api/v4/spot";
  const symbolIn = (query) => (isFutures ? query.contract : query.currency_pair);
  const sizeOf = (size) => (isFutures ? size / CONTRACT : size);
  const levels = (side) => texts(side.map(([price, size]) => [price, sizeOf(size)]));
  const update = (channel, result) => ({
    time: 1,
    channel: `${kind}.${channel}`,
    event: "update",
    error: null,
    result,
  });
  const fill = ({ symbol, price, size, side }) => ({
    contract: symbol,
    price: `${price}`,
    size: sizeOf(side === "sell" ? -size : size),
  });
  const state = ({ mark, index, rate, hours, next }) => ({
    ...strings({ mark_price: mark, index_price: index, funding_rate: rate }),
    ...{ funding_interval: (hours * HOUR) / SECOND, funding_next_apply: next / SECOND },
  });
  return {
    symbolOf: (base) => `${base}_USDT`,
    ...(isFutures && { perpetualOf: () => ({}), countsContracts: true }),
    paths: [isFutures ? "/v4/ws/usdt" : "/ws/v4/"],
    admits: ({ headers }) => !isFutures || headers["x-gate-size-decimal"] === "1",
    limits: { requests: [200, 10 * SECOND] },
    requests: ({ time, channel, event, payload }) =>
      (time > 0 && channel.startsWith(kind) ? payload : []).map((name) => [
        event,
        CHANNELS[channel.split(".")[1]],
        name.replace(/^ob\.|\.400$/g, ""),
      ]),
    ack: () => ({ time: 1, channel: `${kind}.obu`, event: "subscribe", result: { status: "success" } }),
    error: (message) => ({ time: 1, channel: `${kind}.obu`, event: "subscribe", error: { code: 2, message } }),
    book: ({ symbol, time, isSnapshot, bids, asks, id }) =>
      update("obu", {
        ...{ t: time, s: `ob.${symbol}.400`, u: 10 * id },
        ...(isSnapshot ? { full: true } : { U: 10 * id - 9 }),
        ...(bids.length > 0 && { b: levels(bids) }),
        ...(asks.length > 0 && { a: levels(asks) }),
      }),
    trade(trade) {
      const { symbol, time, id, price, size, side } = trade;
      if (isFutures) return update("trades", [{ ...fill(trade), id, create_time_ms: time }]);
      return update("trades", {
        id,
        ...strings({ currency_pair: symbol, create_time_ms: `${time}.25`, side, price, amount: size }),
      });
    },
    tickers: (perp) => [
      ["ticker", update("tickers", [{ contract: perp.symbol, t: perp.time, total_size: "1", ...state(perp) }])],
    ],
    liquidation: (forced) => update("public_liquidates", [{ ...fill(forced), time: forced.time }]),
    rest({ path, query }, exchange) {
      if (path.startsWith(`${api}/contracts/`)) {
        const { symbol, perp } = exchange.market(path.split("/").at(-1));
        return { name: symbol, position_size: sizeOf(perp.openInterest), ...state(perp) };
      }
      if (path !== `${api}/funding_rate`) return undefined;
      const rows = inRange(exchange.market(query.contract).pastFunding, query.from * SECOND, query.to * SECOND);
      return rows
        .slice(-query.limit)
        .reverse()
        .map(({ time, rate }) => ({ t: time / SECOND, r: `${rate}` }));
    },
    depth({ path, query }, bookOf) {
      if (path !== `${api}/order_book`) return undefined;
      const { id, bids, asks } = bookOf(symbolIn(query));
      const rows = (side) => (isFutures ? levels(side).map(([p, s]) => ({ p, s: Number(s) })) : levels(side));
      return { id: 10 * id, bids: rows(bids), asks: rows(asks) };
    },
    list({ path }, markets) {
      if (path !== `${api}/${isFutures ? "contracts" : "currency_pairs"}`) return undefined;
      return markets.map(({ symbol, base }) =>
        isFutures
          ? { name: symbol, quanto_multiplier: `${CONTRACT}`, order_price_round: "0.1", in_delisting: false }
          : { id: symbol, base, quote: "USDT", precision: 1, amount_precision: 3, trade_status: "tradable" },
      );
    },
    candles({ path, query }, candlesOf) {
      if (path !== `${api}/candlesticks`) return undefined;
      const length = lengthOf(query.interval);
      if ((query.to - query.from) * SECOND >= 1000 * length)
        return { status: 400, body: { message: "range too broad" } };
      return between(candlesOf(symbolIn(query), length), query.from * SECOND, query.to * SECOND).map((row) => {
        const [o, h, l, c] = ohlc(row);
        return isFutures
          ? { t: row.start / SECOND, o, h, l, c, v: sizeOf(row.volume) }
          : [row.start / SECOND, 7, c, h, l, o, row.volume].map(String);
      });
    },
  };
}
