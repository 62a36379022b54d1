// Market data v2: https://docs.gemini.com
import { MINUTE } from "../../../core/timeframe.ts";
import { type BookSides, type BookUpdate, type Message, type RawLevel, type TradeReport, unused } from "../messages.ts";
import { bareSymbol } from "../symbols.ts";
import { type Listing, SPOT_CHANNELS, type Venue } from "../venue.ts";
import { parseAmount, parseCandle, parseName, parseSide, parseSides, parseStep, withQuery } from "./wire.ts";

const SYMBOLS = { path: "/v1/symbols" };
// Gemini's own dollar before the plain one, which it ends in.
const PAIR = /^(.+?)(RLUSD|GUSD|USD[CT]?|EUR|GBP|SGD|BTC|ETH|SOL|FIL|DAI)(PERP)?$/;

function read(bytes: Buffer): readonly Message[] {
  const frame: Frame = JSON.parse(bytes.toString());
  const { type, result, reason, timestamp, trades } = frame;
  if (result === "error") return [{ type: "error", text: `${reason}` }];
  if (type === "heartbeat") return [{ type: "heartbeat", time: parseAmount(timestamp) }];
  if (type === "trade") return [readTrade(frame)];
  if (type !== "l2_updates") return unused(type);
  // The first message is the whole book, and only it has a list of past trades.
  const symbol = parseName(frame.symbol);
  const book: BookUpdate = { ...sidesOf(frame), type: "book", symbol, time: null, isSnapshot: trades !== undefined };
  return trades === undefined ? [book] : [{ type: "replay", symbol, trades: trades.map(readTrade) }, book];
}

function sidesOf({ changes }: Frame): BookSides {
  const sides = { buy: [] as RawLevel[], sell: [] as RawLevel[] };
  for (const [side, price, size] of changes) sides[parseSide(side, "buy", "sell")].push([price, size]);
  return parseSides({ bids: sides.buy, asks: sides.sell });
}

const readTrade = ({ symbol, timestamp, tid, event_id, price, quantity, side }: Trade): TradeReport => ({
  type: "trade",
  symbol: parseName(symbol),
  time: parseAmount(timestamp),
  id: parseName(tid ?? event_id),
  price: parseAmount(price),
  size: parseAmount(quantity),
  side: parseSide(side, "buy", "sell"),
});

const isPerpetual = (symbol: string): boolean => symbol.endsWith("PERP");

/** The whole list has names only. */
function readName(name: string): Listing {
  const symbol = parseName(name).toUpperCase();
  const [, base, quote] = PAIR.exec(symbol) ?? [];
  return {
    symbol,
    base,
    quote,
    ...(isPerpetual(symbol) && { needsFullName: true, aliases: [`${base}/${quote}:${quote}`] }),
  };
}

const readDetails = ({ symbol, base_currency, quote_currency, quote_increment, tick_size }: Details): Listing => ({
  ...readName(symbol),
  base: base_currency,
  quote: quote_currency,
  tickSize: parseStep(quote_increment),
  // Despite its name.
  lotSize: parseStep(tick_size),
});

export const gemini: Venue = {
  name: "gemini",
  title: "Gemini",
  limits: { marketsPerConnection: 50, messages: { pace: 100 }, requests: { pace: 250, most: 120, per: MINUTE } },
  socket: {
    endpoints: [{ url: "wss://api.gemini.com/v2/marketdata", channels: SPOT_CHANNELS }],
    hasUntimedBooks: true,
    // One subscription has both the book and the trades.
    requests: (type, symbols) => [JSON.stringify({ type, subscriptions: [{ name: "l2", symbols }] })],
    read,
  },
  rest: { origin: "https://api.gemini.com" },
  list: {
    requests: [SYMBOLS],
    requestFor: (typed) => ({ path: `${SYMBOLS.path}/details/${encodeURIComponent(bareSymbol(typed).toLowerCase())}` }),
    mostSingleRequests: 10,
    read: (reply: string[] | Details) => (Array.isArray(reply) ? reply.map(readName) : [readDetails(reply)]),
    spell: (base, quote) => bareSymbol(base + quote),
  },
  book: {
    isUnchecked: true,
    restBook: {
      request: ({ symbol }) => ({
        path: withQuery(`/v1/book/${symbol.toLowerCase()}`, { limit_bids: 100, limit_asks: 100 }),
      }),
      read: (book: Record<"bids" | "asks", { price: string; amount: string }[]>) =>
        parseSides(book, ({ price, amount }) => [price, amount]),
    },
  },
  candles: {
    // Its days are New York's. It takes no range, and gives as many as it likes.
    intervals: { "1m": "1m", "5m": "5m", "15m": "15m", "1h": "1hr" },
    pageSize: 1340,
    kept: 1340,
    request: ({ symbol }, interval) => ({ path: `/v2/candles/${symbol.toLowerCase()}/${interval}` }),
    read: (rows: number[][]) => rows.map((row) => parseCandle(row)),
  },
  // This socket has no funding, mark or open interest.
  derivatives: { liquidations: "none", isPerpetual },
};

interface Trade extends Record<"symbol" | "price" | "quantity" | "side", string> {
  timestamp: number;
  tid?: number;
  event_id?: number;
}

interface Frame extends Trade, Partial<Record<"type" | "result" | "reason", string>> {
  changes: [side: string, price: string, size: string][];
  trades?: Trade[];
}

interface Details extends Record<"symbol" | "base_currency" | "quote_currency", string> {
  quote_increment?: number;
  tick_size?: number;
}
