// https://global-docs.upbit.com
import { MINUTE, SECOND } from "../../../core/timeframe.ts";
import { type BookSides, type Message, NO_MESSAGES, type TradeReport, unused } from "../messages.ts";
import { type Listing, type Requests, SPOT_CHANNELS, type Venue } from "../venue.ts";
import {
  type Numeric,
  parseAmount,
  parseCandle,
  parseIsoTime,
  parseLevels,
  parseName,
  parseSide,
  withQuery,
} from "./wire.ts";

const MARKETS = { path: "/v1/market/all" };

/** A request replaces the one before it, so each names every market. */
const requests: Requests = (action, symbols, _channels, { symbols: codes }) => {
  // Subscribing again is all that a fresh book takes.
  if (codes.length === 0 || (action === "unsubscribe" && codes.includes(symbols[0]))) return [];
  const streams = [
    { type: "trade", codes, isOnlyRealtime: true },
    { type: "orderbook", codes },
  ];
  return [JSON.stringify([{ ticket: "tapedeck" }, ...streams, { format: "SIMPLE" }])];
};

function read(bytes: Buffer): readonly Message[] {
  const frame: Frame = JSON.parse(bytes.toString());
  const { error, ty, cd, tms, st, obu } = frame;
  if (error) return [{ type: "error", text: `${error.message} (${error.name})` }];
  // A snapshot is a trade from before the subscription.
  if (ty === "trade") return st === "SNAPSHOT" ? NO_MESSAGES : [readTrade(frame)];
  if (ty !== "orderbook") return unused(ty);
  const sides = sidesOf(obu.map(({ bp, bs, ap, as }) => [bp, bs, ap, as]));
  return [{ ...sides, type: "book", symbol: parseName(cd), time: parseAmount(tms), isSnapshot: true }];
}

/** Each row has a bid and an ask, and the shorter side is filled up with zeros. */
function sidesOf(rows: number[][]): BookSides {
  const sideAt = (column: number): [number, number][] =>
    rows.filter((row) => row[column + 1] !== 0).map((row) => [row[column], row[column + 1]]);
  return { bids: parseLevels(sideAt(0)), asks: parseLevels(sideAt(2)) };
}

const readTrade = ({ cd, ttms, sid, tp, tv, ab }: Frame): TradeReport => ({
  type: "trade",
  symbol: parseName(cd),
  time: parseAmount(ttms),
  id: parseName(sid),
  price: parseAmount(tp),
  size: parseAmount(tv),
  side: parseSide(ab, "BID", "ASK"),
});

// The quote comes first, and the list has no tick or lot.
function readListing({ market }: { market: string }): Listing {
  const [quote, base] = parseName(market).split("-");
  return { symbol: market, base, quote };
}

function spell(first: string, second: string): string {
  const isQuoteLast = /^(krw|usdt|btc)$/i.test(second) && !/^(krw|usdt)$/i.test(first);
  return (isQuoteLast ? `${second}-${first}` : `${first}-${second}`).toUpperCase();
}

export const upbit: Venue = {
  name: "upbit",
  title: "Upbit",
  limits: {
    marketsPerConnection: 50,
    handshakes: { most: 5, per: SECOND },
    // And five a second, pings included.
    messages: { pace: 400, most: 100, per: MINUTE },
    requests: { pace: 110, most: 10, per: SECOND },
  },
  socket: { endpoints: [{ url: "wss://api.upbit.com/websocket/v1", channels: SPOT_CHANNELS }], requests, read },
  rest: { origin: "https://api.upbit.com" },
  list: {
    requests: [MARKETS],
    requestFor: () => MARKETS,
    read: (markets: { market: string }[]) => markets.map(readListing),
    spell,
  },
  book: {
    isAlwaysWhole: true,
    restBook: {
      request: ({ symbol }) => ({ path: withQuery("/v1/orderbook", { markets: symbol }) }),
      read: ([{ orderbook_units }]: { orderbook_units: Record<string, number>[] }[]) =>
        sidesOf(orderbook_units.map((row) => [row.bid_price, row.bid_size, row.ask_price, row.ask_size])),
    },
  },
  candles: {
    intervals: {
      "1m": "minutes/1",
      "5m": "minutes/5",
      "15m": "minutes/15",
      "1h": "minutes/60",
      "4h": "minutes/240",
      "1d": "days",
    },
    pageSize: 200,
    request: ({ symbol }, interval, _from, to) => ({
      path: withQuery(`/v1/candles/${interval}`, {
        market: symbol,
        count: 200,
        to: new Date(to).toISOString().replace(".000", ""),
      }),
    }),
    read: (rows: Record<string, Numeric>[]) =>
      rows.map(({ candle_date_time_utc, opening_price, high_price, low_price, trade_price, candle_acc_trade_volume }) =>
        parseCandle([
          parseIsoTime(`${candle_date_time_utc}Z`),
          opening_price,
          high_price,
          low_price,
          trade_price,
          candle_acc_trade_volume,
        ]),
      ),
  },
};

/** The fields of both streams, by their short names. */
interface Frame extends Record<"tms" | "ttms" | "sid" | "tp" | "tv", number>, Record<"cd" | "st" | "ab", string> {
  ty?: string;
  error?: { name: string; message: string };
  obu: Record<"ap" | "as" | "bp" | "bs", number>[];
}
