// The venues whose REST API gives the trades that their archive has yet to publish.
import type { TradeEvent } from "../../core/events.ts";
import { DAY, HOUR } from "../../core/timeframe.ts";
import { parseAmount, parseName, parseSide, withQuery } from "../venues/adapters/wire.ts";
import { readReply } from "../venues/transport/rest-client.ts";
import type { RestRequest } from "../venues/venue.ts";
import type { Span } from "./spans.ts";

/** How far back they are asked for. Binance's futures keep two days. */
export const REST_TRADES_REACH = 2 * DAY - 2 * HOUR;

/** Its size is in the venue's unit. */
export type PastTrade = Pick<TradeEvent, "time" | "id" | "price" | "size" | "side">;

export interface TradePages {
  readonly size: number;
  readonly runsBackwards: boolean;
  /** The first page of an hour or less, or the one that goes on from a trade. */
  request(symbol: string, span: Span, lastId: string | null): RestRequest;
  read(reply: unknown): PastTrade[];
}

const binance = (api: string, weight: number): TradePages => ({
  size: 1000,
  runsBackwards: false,
  request(symbol, { from, to }, lastId) {
    const start: Record<string, number> =
      lastId === null ? { startTime: from, endTime: to - 1 } : { fromId: Number(lastId) + 1 };
    return { path: withQuery(`${api}/aggTrades`, { symbol, ...start, limit: 1000 }), weight };
  },
  read: (rows: { a: number; p: string; q: string; T: number; m: boolean }[]) =>
    rows.map(({ a, p, q, T, m }) => ({
      time: parseAmount(T),
      id: String(parseAmount(a)),
      price: parseAmount(p),
      size: parseAmount(q),
      side: m ? "sell" : "buy",
    })),
});

const okx: TradePages = {
  size: 100,
  runsBackwards: true,
  // `after` means older than: a time with type 2, and an id with type 1.
  request: (instId, { to }, lastId) => ({
    path: withQuery("/api/v5/market/history-trades", { instId, type: lastId ? 1 : 2, after: lastId ?? to, limit: 100 }),
  }),
  read: ({ data }: { data: Record<"ts" | "tradeId" | "px" | "sz" | "side", string>[] }) =>
    data.map(({ ts, tradeId, px, sz, side }) => ({
      time: parseAmount(ts),
      id: parseName(tradeId),
      price: parseAmount(px),
      size: parseAmount(sz),
      side: parseSide(side, "buy", "sell"),
    })),
};

export const TRADE_PAGES: Readonly<Record<string, TradePages | undefined>> = {
  binance: binance("/api/v3", 4),
  "binance-us": binance("/api/v3", 4),
  "binance-usdm": binance("/fapi/v1", 20),
  "binance-coinm": binance("/dapi/v1", 20),
  okx,
};

/** Oldest first. `ask` makes a request and gives its JSON, and `onTime` is told the time that it has reached. */
export async function fetchTrades(
  pages: TradePages,
  symbol: string,
  span: Span,
  ask: (request: RestRequest) => Promise<unknown>,
  onTime: (time: number) => void,
): Promise<PastTrade[]> {
  const trades: PastTrade[] = [];
  const isInside = ({ time }: PastTrade): boolean => time >= span.from && time < span.to;
  for (let lastId: string | null = null; ; ) {
    const reply = await ask(pages.request(symbol, span, lastId));
    const page = readReply(() => pages.read(reply));
    const last = page.at(-1);
    if (last === undefined || last.id === lastId) break;
    trades.push(...page.filter(isInside));
    if (page.length < pages.size || !isInside(last)) break;
    lastId = last.id;
    onTime(last.time);
  }
  return pages.runsBackwards ? trades.reverse() : trades;
}
