// Spot and perpetuals: https://docs.bitfinex.com
import { HOUR, MINUTE } from "../../../core/timeframe.ts";
import { readOrMark } from "../frames.ts";
import {
  type BookSides,
  type LiquidationReport,
  type Message,
  NO_MESSAGES,
  type TradeReport,
  unused,
} from "../messages.ts";
import {
  ALL_CHANNELS,
  type Channel,
  type ChannelNames,
  type Listing,
  type PastValues,
  type Requests,
  type RestRequest,
  type Venue,
} from "../venue.ts";
import {
  forEachTopic,
  type Numeric,
  optionalAmount,
  optionalPositive,
  optionalRate,
  parseAmount,
  parseCandle,
  parseName,
  parseSides,
  parseSigned,
  withQuery,
} from "./wire.ts";

// These add a counter and a time to every frame of data.
const [NUMBERED, TIMED] = [65536, 32768];
const LIQUIDATIONS = "liq:global";
const ALREADY_SUBSCRIBED = 10301;
const [RESTARTING, MAINTENANCE_OVER] = [20051, 20061];
const FUNDING_INTERVAL = 8 * HOUR;
const ASSETS: Readonly<Record<string, string>> = { UST: "USDT", UDC: "USDC" };

const SUBSCRIPTIONS: Record<Channel, (symbol: string) => Subscription & Record<string, string>> = {
  book: (symbol) => ({ channel: "book", symbol, prec: "P0", freq: "F0", len: "100" }),
  trades: (symbol) => ({ channel: "trades", symbol }),
  ticker: (symbol) => ({ channel: "status", key: `deriv:${symbol}` }),
  liquidations: () => ({ channel: "status", key: LIQUIDATIONS }),
};

const nameOf = ({ channel, symbol, key, prec = "P0" }: Subscription): string =>
  `${prec === "P0" ? channel : `${channel}-${prec}`} ${symbol ?? key}`;

const requests: Requests = (event, symbols, channels, connection) => {
  const all = forEachTopic(symbols, channels, SUBSCRIPTIONS, (subscription, symbol) => subscription(symbol));
  if (event === "subscribe") return [...new Set(all.map((subscription) => JSON.stringify({ event, ...subscription })))];
  // One subscription covers all liquidations, so it stays when a market goes.
  const names = all.filter(({ key }) => key !== LIQUIDATIONS).map(nameOf);
  const latestIds = new Map([...connection.channels].map(([id, name]) => [name, id]));
  return names.flatMap((name) => (latestIds.has(name) ? [JSON.stringify({ event, chanId: latestIds.get(name) })] : []));
};

function read(bytes: Buffer, channels: ChannelNames): readonly Message[] {
  const frame: Notice | unknown[] = JSON.parse(bytes.toString());
  if (!Array.isArray(frame)) return readNotice(frame);
  const word = typeof frame[1] === "string" ? frame[1] : "";
  const rest = frame.slice(word === "" ? 1 : 2);
  const [payload, counter, time] = (word === "hb" ? [[], ...rest] : rest) as [Row | Row[], number?, number?];
  const [channel, name = ""] = channels.get(Number(frame[0]))?.split(" ") ?? [];
  const at = optionalPositive(time) ?? null;
  const content = word === "" || word === "te" ? readContent(channel, name, word, payload, at) : NO_MESSAGES;
  return [
    // The counter starts at 1.
    ...(counter === undefined ? [] : [{ type: "sequence", number: parseAmount(counter) - 1 } as const]),
    ...(at === null ? [] : [{ type: "heartbeat", time: at } as const]),
    ...content,
  ];
}

function readNotice({ event, code, msg, chanId, ...subscription }: Notice): readonly Message[] {
  if (event === "subscribed") return [{ type: "channel", id: parseAmount(chanId), name: nameOf(subscription) }];
  if (event === "info" && (code === RESTARTING || code === MAINTENANCE_OVER)) return [{ type: "closing" }];
  if (msg === undefined || code === ALREADY_SUBSCRIBED) return NO_MESSAGES;
  return [{ type: "error", text: subscription.symbol ? `${msg} for ${subscription.symbol}` : msg }];
}

function readContent(
  channel: string,
  name: string,
  word: string,
  payload: Row | Row[],
  time: number | null,
): readonly Message[] {
  // A lending market has other rows.
  if (name.startsWith("f")) return unused("lending");
  if (channel === "book") {
    const isSnapshot = payload.length === 0 || Array.isArray(payload[0]);
    return [{ ...sidesOf((isSnapshot ? payload : [payload]) as Row[]), type: "book", symbol: name, time, isSnapshot }];
  }
  // A list holds trades from before the subscription, and each "te" comes again as "tu".
  if (channel === "trades") return word === "te" ? readOrMark(() => [readTrade(payload as Row, name)]) : NO_MESSAGES;
  if (name === LIQUIDATIONS) return readOrMark(() => readLiquidations(payload as Row[], time));
  if (channel !== "status") return unused(channel);
  return readOrMark(() => [{ ...readStatus(payload as Row), type: "ticker", symbol: name.replace("deriv:", "") }]);
}

/** The sign of an amount is its side, and a count of 0 deletes the level. */
function sidesOf(rows: Row[]): BookSides {
  const sideOf = (sign: number): Row[] => rows.filter(([, , amount]) => Math.sign(parseSigned(amount)) === sign);
  return parseSides({ bids: sideOf(1), asks: sideOf(-1) }, ([price, count, amount]) => [
    price,
    parseAmount(count) && Math.abs(Number(amount)),
  ]);
}

const readTrade = ([id, time, amount, price]: Row, symbol: string): TradeReport => ({
  type: "trade",
  symbol,
  time: parseAmount(time),
  id: parseName(id),
  price: parseAmount(price),
  size: Math.abs(parseSigned(amount)),
  side: Number(amount) < 0 ? "sell" : "buy",
});

/** Each is told when it is triggered and again as it is matched, and a subscription starts with old ones. */
const readLiquidations = (rows: Row[], now: number | null): LiquidationReport[] =>
  rows
    .filter(([, , time, , , , , , isMatch]) => isMatch === 1 && Number(time) > (now ?? 0) - MINUTE)
    .map(([, , time, , symbol, amount, , , , , , price]) => ({
      type: "liquidation",
      symbol: parseName(symbol),
      isVenueWide: true,
      time: parseAmount(time),
      price: parseAmount(price),
      size: Math.abs(parseSigned(amount)),
      // The amount is the position's.
      side: Number(amount) > 0 ? "sell" : "buy",
    }));

const readStatus = (row: Row): PastValues => ({
  time: parseAmount(row[0]),
  indexPrice: optionalPositive(row[3]),
  nextFundingTime: optionalPositive(row[7]),
  fundingRate: optionalRate(row[11]),
  fundingInterval: FUNDING_INTERVAL,
  markPrice: optionalPositive(row[14]),
  openInterest: optionalAmount(row[17]),
});

const isPerpetual = (symbol: string): boolean => /F0:.*F0$/.test(symbol);

// There is no tick size to list: a price has five figures.
function readListing(name: string): Listing {
  const assets = name.includes(":") ? name.split(":") : [name.slice(0, 3), name.slice(3)];
  const [base, quote] = assets.map((asset) => asset.replace(/F0$/, "")).map((asset) => ASSETS[asset] ?? asset);
  const aliases = isPerpetual(name) ? [name, `${base}/${quote}:${quote}`] : [name];
  return { symbol: `t${name}`, base, quote, aliases, needsFullName: isPerpetual(name) };
}

function spell(base: string, quote: string): string {
  if (quote === "") return /^t[A-Z]/.test(base) ? base : `t${base.toUpperCase()}`;
  const assets = [base, quote].map((asset) => asset.toUpperCase().replace(/^USDT$/, "UST"));
  return `t${assets.join(assets.some(({ length }) => length > 3) ? ":" : "")}`;
}

const listOf = (kind: string): RestRequest => ({ path: `/v2/conf/pub:list:pair:${kind}` });

export const bitfinex: Venue = {
  name: "bitfinex",
  title: "Bitfinex",
  limits: {
    // A socket takes 25 channels: three for each perpetual, and one for their liquidations.
    marketsPerConnection: 8,
    handshakes: { most: 20, per: MINUTE },
    requests: { pace: 200, most: 30, per: MINUTE },
  },
  socket: {
    endpoints: [{ url: "wss://api-pub.bitfinex.com/ws/2", channels: ALL_CHANNELS }],
    greeting: JSON.stringify({ event: "conf", flags: NUMBERED + TIMED }),
    // Where another recorder has not asked for times.
    hasUntimedBooks: true,
    requests,
    read,
  },
  rest: { origin: "https://api-pub.bitfinex.com" },
  list: {
    address: /pub:list:pair:/,
    requests: [listOf("exchange"), listOf("future")],
    requestFor: (typed) => listOf(/F0$|\/.*:/i.test(typed) ? "future" : "exchange"),
    read: ([names]: string[][]) => names.map(readListing),
    spell,
  },
  book: { restBook: { request: ({ symbol }) => ({ path: `/v2/book/${symbol}/P0?len=100` }), read: sidesOf } },
  candles: {
    intervals: { "1m": "1m", "5m": "5m", "15m": "15m", "1h": "1h", "1d": "1D" },
    pageSize: 10_000,
    request: ({ symbol }, interval, from, to) => ({
      path: withQuery(`/v2/candles/trade:${interval}:${symbol}/hist`, {
        start: from,
        end: to - 1,
        limit: 10_000,
        sort: 1,
      }),
    }),
    read: (rows: Row[]) =>
      rows.map(([start, open, close, high, low, volume]) => parseCandle([start, open, high, low, close, volume])),
  },
  derivatives: {
    liquidations: "sample",
    isPerpetual,
    // These rows, one a minute, have the funding too.
    openInterest: {
      pageSize: 5000,
      pageHolds: "oldest",
      request: ({ symbol }, from, to) => ({
        path: withQuery(`/v2/status/deriv/${symbol}/hist`, { start: from, end: to - 1, limit: 5000, sort: 1 }),
      }),
      read: (rows: Row[]) => rows.map(readStatus),
    },
  },
};

type Row = Numeric[];
type Subscription = Partial<Record<"channel" | "symbol" | "key" | "prec", string>>;

interface Notice extends Subscription {
  event?: string;
  code?: number;
  msg?: string;
  chanId?: number;
}
