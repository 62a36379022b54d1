// https://www.okx.com/docs-v5/en/
import { crc32 } from "node:zlib";
import { orderCountsOf } from "../../../core/decimal.ts";
import { type BookUpdate, type Message, NO_MESSAGES, type RawLevel, type TradeReport } from "../messages.ts";
import type { Checksum, Listing, RestFault, RestRequest, SequenceRule, Venue } from "../venue.ts";
import { DepthFrame } from "./depth-frame.ts";
import { parseAmount, parseCandle, parseName, parseSide, parseStep, withQuery } from "./wire.ts";

const CHANNELS = { book: "books", trades: "trades" };
const CLOSING_FOR_UPGRADE = "64008";
const RATE_LIMITED = "50011";

function read(bytes: Buffer): readonly Message[] {
  if (bytes.length === 4 && bytes.toString() === "pong") return NO_MESSAGES;
  const frame = new DepthFrame<Frame>(bytes);
  const { event, code, msg, arg, data } = frame.json;
  if (event === "error") return [{ type: "error", text: `${msg} (${code})` }];
  if (event === "notice")
    return [code === CLOSING_FOR_UPGRADE ? { type: "closing" } : { type: "error", text: `${msg}` }];
  if (event !== undefined) return NO_MESSAGES;
  if (arg?.channel === CHANNELS.trades) return data.map((row) => readTrade(row, arg.instId));
  if (arg?.channel === CHANNELS.book) return data.map((_, index) => readBook(frame, index, arg.instId));
  return NO_MESSAGES;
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

// Ids jump, and fall after maintenance, so only the link between two updates means anything.
const follows: SequenceRule = ({ id, previousId }, last) =>
  previousId === last ? "next" : id === last ? "old" : "gap";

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
    aliases: [`${base}/${quote}:${isInverse ? base : quote}`, `${base}-${quote}-PERP`],
  };
}

function faultIn({ code, msg }: Reply<unknown>): RestFault | null {
  if (code === undefined || String(code) === "0") return null;
  return { kind: String(code) === RATE_LIMITED ? "limited" : "refused", text: `${msg} (${code})` };
}

const listOf = (instType: string): RestRequest => ({ path: withQuery("/api/v5/public/instruments", { instType }) });

export const okx: Venue = {
  name: "okx",
  title: "OKX",
  socket: {
    endpoints: [{ url: "wss://ws.okx.com/ws/v5/public", channels: ["book", "trades"] }],
    pace: 0,
    ping: "ping",
    requests: (op, symbols, channels) => [
      JSON.stringify({
        op,
        args: symbols.flatMap((instId) => channels.map((channel) => ({ channel: CHANNELS[channel], instId }))),
      }),
    ],
    read,
  },
  rest: { origin: "https://openapi.okx.com", pace: 110, faultIn },
  list: {
    requests: [listOf("SPOT"), listOf("SWAP")],
    requestFor: (typed) => listOf(/(swap|perp)$|:/i.test(typed) ? "SWAP" : "SPOT"),
    read: ({ data }: Reply<Product>) => data.filter(({ state = "live" }) => state === "live").map(readListing),
    spell: (base, quote) => (quote ? `${base}-${quote}` : base).toUpperCase(),
    countsContracts: (symbol) => /-.+-|:|SWAP$/.test(symbol),
  },
  book: { follows, depths: [400], checksum: { levels: 25, create: () => checksum } },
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
};

interface Frame {
  event?: string;
  code?: string;
  msg?: string;
  arg?: { channel: string; instId: string };
  action?: string;
  data: Row[];
}

/** The fields of both channels' rows. */
interface Row {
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
