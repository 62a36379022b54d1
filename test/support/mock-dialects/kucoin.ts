import { between, HOUR, MINUTE, SECOND, strings, texts } from "./spelling.ts";

const TOPICS = { "/market/level2": "book", "/market/match": "trades" };
const WEIGHTS = { "bullet-public": 10, symbols: 4, candles: 3, level2_100: 4 };
const LENGTHS = { min: MINUTE, hour: HOUR, day: 24 * HOUR };

const reply = (data) => ({ code: "200000", data });
const tokensOf = ({ requests }) => requests.filter(({ path }) => path.endsWith("/bullet-public")).length;

export const kucoin = {
  symbolOf: (base) => `${base}-USDT`,
  paths: ["/endpoint"],
  admits: ({ url }, exchange) => Number(url.match(/token=a%2B(\d+)$/)?.[1]) <= tokensOf(exchange),
  ping: ['{"id":"1","type":"ping"}', '{"id":"1","type":"pong"}'],
  hasRestSnapshots: true,
  limits: {
    perMessage: 100,
    subscriptions: 400,
    handshakes: [30, MINUTE],
    messages: [100, 10 * SECOND],
    requests: [2000, 30 * SECOND],
  },
  weightOf: ({ path }) => WEIGHTS[path.split("/").at(-1)],
  requests({ type, topic }) {
    const [name, symbols] = topic.split(":");
    return symbols.split(",").map((symbol) => [type, TOPICS[name], symbol]);
  },
  ack: () => ({ id: "1", type: "ack" }),
  error: (data) => ({ id: "1", type: "error", code: 404, data }),
  book({ symbol, time, bids, asks, id }) {
    const rows = (levels) => texts(levels).map((level) => [...level, `${10 * id}`]);
    const changes = { bids: [["0", "0", `${10 * id - 9}`], ...rows(bids)], asks: rows(asks) };
    const data = { symbol, time, changes, sequenceStart: 10 * id - 9, sequenceEnd: 10 * id };
    return { type: "message", topic: `/market/level2:${symbol}`, subject: "trade.l2update", data };
  },
  trade: ({ symbol, time, id, price, size, side }) => ({
    ...{ type: "message", topic: `/market/match:${symbol}`, subject: "trade.l3match" },
    data: strings({ symbol, side, price, size, tradeId: id, time: `${time}999999` }),
  }),
  rest({ path, body }, exchange) {
    if (path !== "/api/v1/bullet-public" || body === null) return undefined;
    const server = { endpoint: "wss://ws-api-spot.kucoin.com/endpoint", pingInterval: 18_000 };
    return reply({ token: `a+${tokensOf(exchange)}`, instanceServers: [server] });
  },
  depth({ path, query }, bookOf) {
    if (path !== "/api/v1/market/orderbook/level2_100") return undefined;
    const { id, bids, asks } = bookOf(query.symbol);
    return reply({ sequence: `${10 * id}`, bids: texts(bids).slice(0, 100), asks: texts(asks).slice(0, 100) });
  },
  list({ path }, markets) {
    if (path !== "/api/v2/symbols") return undefined;
    const steps = { priceIncrement: "0.1", baseIncrement: "0.001", enableTrading: true };
    return reply(
      markets.map(({ symbol, base }) => ({
        symbol,
        name: symbol,
        baseCurrency: base,
        quoteCurrency: "USDT",
        ...steps,
      })),
    );
  },
  candles({ path, query }, candlesOf) {
    if (path !== "/api/v1/market/candles") return undefined;
    const length = Number.parseInt(query.type, 10) * LENGTHS[query.type.replace(/\d+/, "")];
    const rows = between(candlesOf(query.symbol, length), query.startAt * SECOND, query.endAt * SECOND - 1).slice(
      -1500,
    );
    return reply(
      rows
        .reverse()
        .map(({ start, open, close, high, low, volume }) =>
          [start / SECOND, open, close, high, low, volume, 7].map(String),
        ),
    );
  },
};
