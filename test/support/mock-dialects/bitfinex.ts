import { between, HOUR, inRange, lengthOf, MINUTE } from "./spelling.ts";

const [NUMBERED, TIMED] = [65536, 32768];
const KEYS = { deriv: "ticker", liq: "liquidations" };

const rowsOf = ({ bids, asks }) => [
  ...bids.map(([price, size]) => (size === 0 ? [price, 0, 1] : [price, 2, size])),
  ...asks.map(([price, size]) => (size === 0 ? [price, 0, -1] : [price, 2, -size])),
];

function statusRow({ time, mark = null, index = null, rate = null, next = null, openInterest = null }) {
  return Object.assign(Array(23).fill(null), {
    0: time,
    2: 1,
    3: index,
    7: next,
    8: 0.5,
    11: rate,
    14: mark,
    17: openInterest,
  });
}

/** A frame of data is `{ topic, time, body }` until it is sent, because each socket has its own numbers for topics. */
export const bitfinex = {
  symbolOf: (base) => (base.length > 3 ? `t${base}:UST` : `t${base}UST`),
  perpetualOf: (base) => ({ symbol: `t${base}F0:USTF0` }),
  tick: undefined,
  lot: undefined,
  paths: ["/ws/2"],
  isLevelByLevel: true,
  hasPastOpenInterest: true,
  funding: { hours: 8 },
  limits: { subscriptions: 25, handshakes: [20, MINUTE], requests: [30, MINUTE] },
  numbered(frame, client) {
    if (frame.topic === undefined) return frame;
    const { flags = 0, topics } = client;
    const extras = [...(flags & NUMBERED ? [++client.frames] : []), ...(flags & TIMED ? [frame.time] : [])];
    return [topics.lastIndexOf(frame.topic) + 100, ...frame.body, ...extras];
  },
  requests({ event, flags, chanId, channel, symbol, key }, client) {
    client.topics ??= [];
    if (event === "conf") client.flags = flags;
    if (event === "unsubscribe") return [[event, ...client.topics[chanId - 100].split(" ")]];
    if (event !== "subscribe") return [];
    const topic = key
      ? [KEYS[key.split(":")[0]], key.replace("liq:global", "*").replace("deriv:", "")]
      : [channel, symbol];
    if (client.subscriptions.has(topic.join(" "))) {
      client.send({ event: "error", msg: "subscribe: dup", code: 10301 });
      return [];
    }
    client.topics.push(topic.join(" "));
    return [[event, ...topic]];
  },
  ack(channel, symbol, { topics }) {
    const key = { ticker: `deriv:${symbol}`, liquidations: "liq:global" }[channel];
    const chanId = topics.lastIndexOf(`${channel} ${symbol}`) + 100;
    return { event: "subscribed", chanId, ...(key ? { channel: "status", key } : { channel, symbol }) };
  },
  error: (msg) => ({ event: "error", msg, code: 10300 }),
  book: (update) => ({
    topic: `book ${update.symbol}`,
    time: update.time,
    body: [update.isSnapshot ? rowsOf(update) : rowsOf(update)[0]],
  }),
  trade: ({ symbol, time, id, price, size, side }) => ({
    ...{ topic: `trades ${symbol}`, time },
    body: ["te", [id, time, side === "sell" ? -size : size, price]],
  }),
  tickers: (perp) => [["ticker", { topic: `ticker ${perp.symbol}`, time: perp.time, body: [statusRow(perp)] }]],
  liquidation({ symbol, time, price, size, side }) {
    const row = (at, isMatch) => [
      "pos",
      1,
      at,
      null,
      symbol,
      side === "sell" ? size : -size,
      1,
      null,
      isMatch,
      1,
      null,
      price,
    ];
    return { topic: "liquidations *", time, body: [[row(time - HOUR, 1), row(time, 0), row(time, 1)]] };
  },
  rest({ path, query }, exchange) {
    const market = exchange.market(path.match(/^\/v2\/status\/deriv\/(.+)\/hist$/)?.[1]);
    if (market === undefined) return undefined;
    const rows = new Map(market.pastOpenInterest.map(({ time, size }) => [time, { time, openInterest: size }]));
    for (const { time, rate } of market.pastFunding) rows.set(time, { ...rows.get(time), time, rate });
    return inRange([...rows.values()], query.start, query.end).map(statusRow);
  },
  depth: ({ path }, bookOf) => (path.startsWith("/v2/book/") ? rowsOf(bookOf(path.split("/")[3])) : undefined),
  list({ path }, markets) {
    const kind = path.match(/^\/v2\/conf\/pub:list:pair:(exchange|future)$/)?.[1];
    return (
      kind && [
        markets.map(({ symbol }) => symbol.slice(1)).filter((name) => name.endsWith("F0") === (kind === "future")),
      ]
    );
  },
  candles({ path, query }, candlesOf) {
    const [, interval, symbol] = path.match(/^\/v2\/candles\/trade:(\w+):(.+)\/hist$/) ?? [];
    if (symbol === undefined) return undefined;
    const rows = between(candlesOf(symbol, lengthOf(interval)), query.start, query.end).slice(0, query.limit);
    return rows.map(({ start, open, close, high, low, volume }) => [start, open, close, high, low, volume]);
  },
};
