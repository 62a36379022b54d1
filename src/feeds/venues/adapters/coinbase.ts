// Advanced Trade, the one of Coinbase's two feeds that numbers its frames: https://docs.cdp.coinbase.com
import { SECOND } from "../../../core/timeframe.ts";
import { type BookUpdate, type Message, type TradeReport, unused } from "../messages.ts";
import { type Channel, type Listing, SPOT_CHANNELS, type Venue } from "../venue.ts";
import {
  parseAmount,
  parseCandle,
  parseIsoTime,
  parseName,
  parseSide,
  parseSides,
  parseStep,
  withQuery,
} from "./wire.ts";

const CHANNELS: Partial<Record<Channel, string[]>> = { book: ["level2"], trades: ["market_trades", "heartbeats"] };
const PRODUCTS = "/api/v3/brokerage/market/products";

function read(bytes: Buffer): readonly Message[] {
  const frame: Frame = JSON.parse(bytes.toString());
  if (frame.type === "error") return [{ type: "error", text: `${frame.message}` }];
  const content = contentOf(frame);
  return frame.sequence_num === undefined
    ? content
    : [{ type: "sequence", number: parseAmount(frame.sequence_num) }, ...content];
}

function contentOf({ channel, timestamp, events }: Frame): readonly Message[] {
  if (channel === "l2_data") return events.map((event) => readBook(event, parseIsoTime(timestamp)));
  if (channel === "heartbeats") return [{ type: "heartbeat", time: parseIsoTime(timestamp) }];
  if (channel !== "market_trades") return channel === "subscriptions" ? [] : unused(channel);
  // A snapshot holds trades from before the subscription, and an update's come newest first.
  return events
    .flatMap(({ type, trades }) => (type === "snapshot" ? [] : trades.map(readTrade)))
    .sort((a, b) => a.time - b.time || Number(a.id) - Number(b.id));
}

function readBook({ type, product_id, updates }: FrameEvent, time: number): BookUpdate {
  const sides = { buy: [] as number[], sell: [] as number[] };
  for (const { side, price_level, new_quantity } of updates) {
    sides[parseSide(side, "bid", "offer")].push(parseAmount(price_level), parseAmount(new_quantity));
  }
  const [bids, asks] = [new Float64Array(sides.buy), new Float64Array(sides.sell)];
  return { type: "book", symbol: parseName(product_id), time, isSnapshot: type === "snapshot", bids, asks };
}

const readTrade = ({ product_id, time, trade_id, price, size, side }: Trade): TradeReport => ({
  type: "trade",
  symbol: parseName(product_id),
  time: parseIsoTime(time),
  id: parseName(trade_id),
  price: parseAmount(price),
  size: parseAmount(size),
  // Coinbase names the maker's side.
  side: parseSide(side, "SELL", "BUY"),
});

const readListing = (product: Product): Listing => ({
  symbol: parseName(product.product_id),
  base: product.base_currency_id,
  quote: product.quote_currency_id,
  tickSize: parseStep(product.price_increment),
  lotSize: parseStep(product.base_increment),
});

/** A `-USDC` product shares its `-USD` twin's book, and its frames carry the twin's name. */
function readListings({ products }: { products: Product[] }): Listing[] {
  const trading = products.filter(
    ({ status = "online", product_type = "SPOT", trading_disabled }) =>
      status === "online" && product_type === "SPOT" && !trading_disabled,
  );
  return trading
    .filter(({ alias }) => !alias)
    .map((product) => ({ ...readListing(product), aliases: product.alias_to }));
}

export const coinbase: Venue = {
  name: "coinbase",
  title: "Coinbase",
  limits: {
    // It refuses the 31st book, and whole books are heavy.
    marketsPerConnection: 15,
    handshakes: { most: 8, per: SECOND },
    messages: { most: 8, per: SECOND, isShared: true },
    requests: { pace: 110, most: 10, per: SECOND },
  },
  socket: {
    endpoints: [{ url: "wss://advanced-trade-ws.coinbase.com/", channels: SPOT_CHANNELS }],
    requests: (type, product_ids, channels) =>
      channels.flatMap((name) => CHANNELS[name] ?? []).map((channel) => JSON.stringify({ type, product_ids, channel })),
    read,
  },
  rest: { origin: "https://api.coinbase.com" },
  list: {
    requests: [{ path: PRODUCTS }],
    requestFor: () => ({ path: PRODUCTS }),
    read: readListings,
    spell: (base, quote) => (quote ? `${base}-${quote}` : base).toUpperCase(),
  },
  book: {
    restBook: {
      request: ({ symbol }) => ({
        path: withQuery("/api/v3/brokerage/market/product_book", { product_id: symbol, limit: 100 }),
      }),
      read: ({ pricebook }: { pricebook: Record<"bids" | "asks", { price: string; size: string }[]> }) =>
        parseSides(pricebook, ({ price, size }) => [price, size]),
    },
  },
  candles: {
    intervals: { "1m": "ONE_MINUTE", "5m": "FIVE_MINUTE", "15m": "FIFTEEN_MINUTE", "1h": "ONE_HOUR", "1d": "ONE_DAY" },
    pageSize: 300,
    request: ({ symbol }, granularity, from, to) => ({
      path: withQuery(`${PRODUCTS}/${encodeURIComponent(symbol)}/candles`, {
        granularity,
        start: from / SECOND,
        end: to / SECOND - 1,
      }),
    }),
    read: ({ candles }: { candles: Candle[] }) =>
      candles.map(({ start, open, high, low, close, volume }) =>
        parseCandle([parseAmount(start) * SECOND, open, high, low, close, volume]),
      ),
  },
};

interface Frame {
  type?: string;
  message?: string;
  channel?: string;
  timestamp: string;
  sequence_num?: number;
  events: FrameEvent[];
}

interface FrameEvent {
  type: string;
  product_id: string;
  updates: Record<"side" | "price_level" | "new_quantity", string>[];
  trades: Trade[];
}

type Trade = Record<"product_id" | "time" | "trade_id" | "price" | "size" | "side", string>;
type Candle = Record<"start" | "open" | "high" | "low" | "close" | "volume", string>;

interface Product {
  product_id: string;
  base_currency_id?: string;
  quote_currency_id?: string;
  price_increment?: string;
  base_increment?: string;
  status?: string;
  product_type?: string;
  trading_disabled?: boolean;
  alias?: string;
  alias_to?: string[];
}
