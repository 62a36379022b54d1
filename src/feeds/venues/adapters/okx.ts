// https://www.okx.com/docs-v5/en/
import { crc32 } from "node:zlib";
import { orderCountsOf } from "../../../core/decimal.ts";
import { HOUR, SECOND } from "../../../core/timeframe.ts";
import {
  type BookUpdate,
  type LiquidationReport,
  type Message,
  NO_MESSAGES,
  type RawLevel,
  type TickerReport,
  type TradeReport,
  unused,
} from "../messages.ts";
import {
  ALL_CHANNELS,
  type Checksum,
  type DerivativesProtocol,
  type Listing,
  type Requests,
  type RestFault,
  type RestRequest,
  type Venue,
} from "../venue.ts";
import { DepthFrame } from "./depth-frame.ts";
import { byLinks } from "./sequence-rules.ts";
import {
  forEachTopic,
  optionalAmount,
  optionalPositive,
  optionalRate,
  parseAmount,
  parseCandle,
  parseName,
  parseSide,
  parseSides,
  parseSigned,
  parseStep,
  withQuery,
} from "./wire.ts";

const SWAP = "-SWAP";
const INDEX = "index-tickers";
const TICKER_CHANNELS = ["funding-rate", "mark-price", "open-interest", INDEX];
const CHANNELS = { book: ["books"], trades: ["trades"], ticker: TICKER_CHANNELS };
const LIQUIDATIONS = { channel: "liquidation-orders", instType: "SWAP" };
const CLOSING_FOR_UPGRADE = "64008";
const RATE_LIMITED = "50011";

const requests: Requests = (op, symbols, channels) => {
  const args: object[] = forEachTopic(symbols, channels, CHANNELS, (names, symbol) =>
    names.map((channel) => ({ channel, instId: channel === INDEX ? symbol.replace(SWAP, "") : symbol })),
  ).flat();
  // One subscription covers every swap, so it stays when one of them goes.
  if (op === "subscribe" && channels.includes("liquidations")) args.push(LIQUIDATIONS);
  return [JSON.stringify({ op, args })];
};

function read(bytes: Buffer): readonly Message[] {
  if (bytes.length === 4 && bytes.toString() === "pong") return NO_MESSAGES;
  const frame = new DepthFrame<Frame>(bytes);
  const { event, code, msg, arg, data } = frame.json;
  if (event === "error") return [{ type: "error", text: `${msg} (${code})` }];
  if (event === "notice")
    return [code === CLOSING_FOR_UPGRADE ? { type: "closing" } : { type: "error", text: `${msg}` }];
  if (event !== undefined || arg === undefined) return NO_MESSAGES;
  const { channel, instId } = arg;
  if (channel === "trades") return data.map((row) => readTrade(row, instId));
  if (channel === "books") return data.map((_, index) => readBook(frame, index, instId));
  if (channel === "books5")
    return data.map((_, index) => ({ ...readBook(frame, index, instId), isSnapshot: true, depth: 5 }));
  if (channel === LIQUIDATIONS.channel) return data.flatMap(readLiquidations);
  return TICKER_CHANNELS.includes(channel) ? data.map(readTicker) : unused(channel);
}

function readBook(frame: DepthFrame<Frame>, index: number, symbol: string): BookUpdate {
  const { ts, bids, asks, seqId, prevSeqId, checksum } = frame.json.data[index];
  const [bidLevels, askLevels] = [frame.levels(bids), frame.levels(asks)];
  return {
    type: "book",
    symbol: parseName(symbol),
    time: parseAmount(ts),
    isSnapshot: frame.json.action === "snapshot",
    bids: bidLevels,
    asks: askLevels,
    orders: orderCountsOf(bidLevels, frame.orders(bids), askLevels, frame.orders(asks)),
    id: seqId,
    previousId: prevSeqId,
    // Only older recordings have a checksum, and only they lack the ids.
    checksum: checksum ? { ...frame.whole().data[index], value: checksum } : undefined,
  };
}

const readTrade = (row: Row, symbol: string): TradeReport => ({
  type: "trade",
  symbol: parseName(symbol),
  time: parseAmount(row.ts),
  id: parseName(row.tradeId),
  price: parseAmount(row.px),
  size: parseAmount(row.sz),
  side: parseSide(row.side, "buy", "sell"),
});

/** A row of any of the four channels. An index has the name of its pair, which need not have a swap. */
function readTicker(row: Row): TickerReport {
  const isIndex = row.idxPx !== undefined;
  // `fundingTime` is the coming settlement, and `nextFundingTime` the one after it.
  const [coming, following] = [row.fundingTime, row.nextFundingTime].map((time) => optionalPositive(time));
  return {
    type: "ticker",
    symbol: parseName(row.instId) + (isIndex ? SWAP : ""),
    isVenueWide: isIndex,
    time: optionalPositive(row.ts) ?? null,
    markPrice: optionalPositive(row.markPx),
    indexPrice: optionalPositive(row.idxPx),
    fundingRate: optionalRate(row.fundingRate),
    fundingInterval: coming && following && optionalPositive(following - coming),
    nextFundingTime: coming,
    openInterest: optionalAmount(row.oiCcy),
  };
}

const readLiquidations = ({ instId, details }: Row): LiquidationReport[] =>
  details.map(({ ts, bkPx, sz, side }) => ({
    type: "liquidation",
    symbol: parseName(instId),
    isVenueWide: true,
    time: parseAmount(ts),
    price: parseAmount(bkPx),
    size: parseAmount(sz),
    side: parseSide(side, "buy", "sell"),
  }));

const checksum: Checksum = (update, bids, asks) => {
  const alternating: string[] = [];
  for (let rank = 0; rank < Math.max(bids.length, asks.length); rank++) {
    for (const level of [bids[rank], asks[rank]]) if (level) alternating.push(level[0], level[1]);
  }
  return (crc32(alternating.join(":")) | 0) === update.checksum?.value ? "right" : "wrong";
};

function readListing({ instId, baseCcy, quoteCcy, uly, tickSz, lotSz, ctType, ctVal, ctMult }: Product): Listing {
  const [base, quote] = baseCcy ? [baseCcy, quoteCcy] : (uly || instId).split("-");
  const listing = { symbol: parseName(instId), base, quote, tickSize: parseStep(tickSz) };
  const size = Number(ctVal) * (parseStep(ctMult) ?? 1);
  if (!(size > 0)) return { ...listing, lotSize: parseStep(lotSz) };
  const isInverse = ctType === "inverse";
  return {
    ...listing,
    lotSize: isInverse ? undefined : parseStep((Number(lotSz) * size).toPrecision(12)),
    contract: { size, isInverse },
    needsFullName: true,
    aliases: [`${base}/${quote}:${isInverse ? base : quote}`, `${base}-${quote}-PERP`],
  };
}

function faultIn({ code, msg }: Reply<unknown>): RestFault | null {
  if (code === undefined || String(code) === "0") return null;
  return { kind: String(code) === RATE_LIMITED ? "limited" : "refused", text: `${msg} (${code})` };
}

const listOf = (instType: string): RestRequest => ({ path: withQuery("/api/v5/public/instruments", { instType }) });

const derivatives: DerivativesProtocol = {
  liquidations: "sample",
  isPerpetual: (symbol) => symbol.endsWith(SWAP),
  readReply: ({ data }: Reply<Row>, { pathname }) =>
    TICKER_CHANNELS.some((name) => pathname.endsWith(`/${name}`))
      ? data.map((row) => ({ ...readTicker(row), isVenueWide: data.length > 1 || row.idxPx !== undefined }))
      : [],
  funding: {
    pageSize: 100,
    pageHolds: "newest",
    request: ({ symbol }, _from, to) => ({
      path: withQuery("/api/v5/public/funding-rate-history", { instId: symbol, after: to, limit: 100 }),
      weight: 2,
    }),
    read: ({ data }: Reply<Record<"fundingTime" | "realizedRate", string>>) =>
      data.map((row) => ({ time: parseAmount(row.fundingTime), fundingRate: parseSigned(row.realizedRate) })),
  },
  openInterest: {
    pageSize: 100,
    pageHolds: "newest",
    request: ({ symbol }, _from, to) => ({
      path: withQuery("/api/v5/rubik/stat/contracts/open-interest-history", {
        instId: symbol,
        period: "5m",
        end: to,
        limit: 100,
      }),
      weight: 2,
    }),
    read: ({ data }: Reply<string[]>) =>
      data.map(([time, _contracts, base]) => ({ time: parseAmount(time), openInterest: parseAmount(base) })),
  },
};

export const okx: Venue = {
  name: "okx",
  title: "OKX",
  limits: {
    marketsPerConnection: 50,
    handshakes: { most: 3, per: SECOND },
    messages: { most: 480, per: HOUR },
    // Each path has its own limit: 20 for candles, and 10 for a swap's history.
    requests: { pace: 50, most: 20, per: 2 * SECOND },
  },
  socket: {
    endpoints: [{ url: "wss://ws.okx.com/ws/v5/public", channels: ALL_CHANNELS }],
    ping: "ping",
    requests,
    read,
  },
  rest: { origin: "https://openapi.okx.com", faultIn },
  list: {
    requests: [listOf("SPOT"), listOf("SWAP")],
    requestFor: (typed) => listOf(/(swap|perp)$|:/i.test(typed) ? "SWAP" : "SPOT"),
    read: ({ data }: Reply<Product>) => data.filter(({ state = "live" }) => state === "live").map(readListing),
    spell: (base, quote) => (quote ? `${base}-${quote}` : base).toUpperCase(),
    countsContracts: (symbol) => /-.+-|:|SWAP$/.test(symbol),
  },
  book: {
    follows: byLinks,
    depths: [400, 5000],
    checksum: { levels: 25, create: () => checksum },
    restBook: {
      request: ({ symbol }) => ({ path: withQuery("/api/v5/market/books", { instId: symbol, sz: 100 }) }),
      read: ({ data }: Reply<Row>) => parseSides(data[0]),
    },
  },
  candles: {
    // Without "utc", a day is Hong Kong's.
    intervals: { "1m": "1m", "5m": "5m", "15m": "15m", "1h": "1H", "4h": "4H", "1d": "1Dutc" },
    pageSize: 300,
    // `after` means older than.
    request: ({ symbol }, bar, _from, to) => ({
      path: withQuery("/api/v5/market/history-candles", { instId: symbol, bar, after: to, limit: 300 }),
    }),
    // A swap's first volume is in contracts, and its second in the base asset.
    read: ({ data }: Reply<string[]>, { contract }) =>
      data.map((row) => parseCandle(contract ? row.toSpliced(5, 1) : row)),
  },
  derivatives,
};

interface Frame {
  event?: string;
  code?: string;
  msg?: string;
  arg?: { channel: string; instId: string };
  action?: string;
  data: Row[];
}

type TickerKey = "markPx" | "idxPx" | "fundingRate" | "fundingTime" | "nextFundingTime" | "oiCcy";

/** The fields of every channel's rows. */
interface Row extends Partial<Record<TickerKey, string>> {
  instId: string;
  details: Record<"ts" | "bkPx" | "sz" | "side", string>[];
  ts: string;
  bids: RawLevel[];
  asks: RawLevel[];
  seqId?: number;
  prevSeqId?: number;
  checksum?: number;
  tradeId: string;
  px: string;
  sz: string;
  side: string;
}

interface Reply<Item> {
  code?: string;
  msg?: string;
  data: Item[];
}

type Product = { instId: string } & Partial<
  Record<"state" | "baseCcy" | "quoteCcy" | "uly" | "tickSz" | "lotSz" | "ctType" | "ctVal" | "ctMult", string>
>;
