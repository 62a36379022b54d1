import { gzipSync } from "node:zlib";
import { between, HOUR, inRange, MINUTE, SECOND, strings } from "./spelling.ts";

const [MARKET, NOTICES, INDEX] = ["/linear-swap-ws", "/linear-swap-notification", "/ws_index"];
const ACTIONS = { sub: "subscribe", unsub: "unsubscribe" };
const LENGTHS = { min: MINUTE, hour: HOUR };
const CONTRACT = 0.001;
// Each socket serves its own topics alone.
const TOPICS = {
  "/ws": { depth: "book", trade: "trades" },
  [MARKET]: { depth: "book", trade: "trades" },
  [NOTICES]: { funding_rate: "funding", liquidation_orders: "liquidations" },
  [INDEX]: { mark_price: "mark", index: "index" },
};

export function htx(isSwap) {
  const prefix = isSwap ? "/linear-swap-ex" : "";
  const symbolIn = (query) => (isSwap ? query.contract_code : query.symbol);
  const sizeOf = (size) => (isSwap ? size / CONTRACT : size);
  const parties = isSwap ? 2 : 1;
  const tickOf = ({ bids, asks }) => {
    const rows = (levels) => levels.map(([price, size]) => [price, sizeOf(size)]);
    return { bids: rows(bids), asks: rows(asks) };
  };
  const notice = (symbol, topic, ts, row) => ({
    op: "notify",
    topic: `public.${symbol}.${topic}`,
    ts,
    data: [{ contract_code: symbol, ...row }],
  });
  const plainPing = [{ ping: 17 }, /^{"pong":17}$/];
  return {
    symbolOf: (base) => (isSwap ? `${base}-USDT` : `${base}usdt`.toLowerCase()),
    ...(isSwap && { perpetualOf: () => ({}), countsContracts: true, hasPastOpenInterest: true }),
    paths: isSwap ? [MARKET, NOTICES, INDEX] : ["/ws"],
    hasWholeBooks: true,
    pack: (text) => gzipSync(text),
    serverPings: isSwap
      ? { [MARKET]: plainPing, [INDEX]: plainPing, [NOTICES]: [{ op: "ping", ts: "17" }, /^{"op":"pong","ts":"17"}$/] }
      : { "/ws": plainPing },
    limits: { allMessages: [40, SECOND] },
    requests({ op, topic, sub, unsub }, { path }) {
      const [, symbol, name] = (path === NOTICES ? topic : (sub ?? unsub))?.split(".") ?? [];
      return TOPICS[path][name] ? [[ACTIONS[op ?? (sub ? "sub" : "unsub")], TOPICS[path][name], symbol]] : [];
    },
    ack: (channel, symbol, { path }) =>
      path === NOTICES
        ? { op: "sub", topic: `public.${symbol}.funding_rate`, "err-code": 0 }
        : { status: "ok", subbed: `market.${symbol}.${channel}` },
    error: (text) => ({ status: "error", "err-code": "bad-request", "err-msg": text }),
    book: ({ symbol, time, whole }) => ({
      ch: `market.${symbol}.depth.step0`,
      ts: time + 1,
      tick: { ...tickOf(whole), ts: time },
    }),
    trade({ symbol, time, id, price, size, side }) {
      const row = {
        ...(isSwap ? { id } : { id: 1e26, tradeId: id }),
        ts: time,
        amount: parties * sizeOf(size),
        price,
        direction: side,
      };
      return { ch: `market.${symbol}.trade.detail`, ts: time + 1, tick: { data: [row] } };
    },
    tickers: ({ symbol, time, mark, index, rate, next }) => [
      ["mark", { ch: `market.${symbol}.mark_price.1min`, ts: time, tick: strings({ open: 1, close: mark }) }],
      ["index", { ch: `market.${symbol}.index.1min`, ts: time, tick: strings({ open: 1, close: index }) }],
      ["funding", notice(symbol, "funding_rate", time, strings({ funding_rate: rate, settlement_time: next }))],
    ],
    liquidation: ({ symbol, time, price, size, side }) =>
      notice(symbol, "liquidation_orders", time + 60, {
        direction: side,
        volume: sizeOf(size),
        amount: size,
        price,
        created_at: time,
      }),
    rest({ path, query }, exchange) {
      const { contract_code } = query;
      const market = exchange.market(contract_code);
      if (path === "/v5/market/open_interest")
        return { code: 200, data: strings({ contract_code, amount: market.perp.openInterest, volume: 1 }) };
      if (path === "/v5/market/funding_rate_history") {
        const rows = inRange(market.pastFunding, query.start_time, query.end_time).slice(-query.limit);
        return { code: 200, data: rows.map(({ time, rate }) => strings({ funding_time: time, funding_rate: rate })) };
      }
      if (path !== "/linear-swap-api/v1/swap_his_open_interest") return undefined;
      return {
        status: "ok",
        data: { tick: market.pastOpenInterest.map(({ time, size }) => ({ ts: time, volume: size })) },
      };
    },
    depth: ({ path, query }, bookOf) =>
      path === `${prefix}/market/depth` ? { status: "ok", tick: tickOf(bookOf(symbolIn(query))) } : undefined,
    list({ path }, markets) {
      if (path !== (isSwap ? "/linear-swap-api/v1/swap_contract_info" : "/v1/common/symbols")) return undefined;
      const data = markets.map(({ symbol, base, perp }) =>
        isSwap
          ? {
              contract_code: symbol,
              contract_size: CONTRACT,
              price_tick: 0.1,
              contract_status: 1,
              settlement_period: `${perp.hours}`,
            }
          : {
              symbol,
              state: "online",
              "base-currency": base.toLowerCase(),
              "quote-currency": "usdt",
              "price-precision": 1,
              "amount-precision": 3,
            },
      );
      return { status: "ok", data };
    },
    candles({ path, query }, candlesOf) {
      if (path !== `${prefix}/market/history/kline`) return undefined;
      const all = candlesOf(
        symbolIn(query),
        Number.parseInt(query.period, 10) * LENGTHS[query.period.replace(/\d+/, "")],
      );
      const rows = isSwap ? between(all, query.from * SECOND, query.to * SECOND) : all.slice(-query.size).reverse();
      return {
        status: "ok",
        data: rows.map((row) => ({ ...row, id: row.start / SECOND, amount: parties * row.volume, vol: 7 })),
      };
    },
  };
}
