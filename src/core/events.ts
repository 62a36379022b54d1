// Every source becomes these few events, and nothing after a feed knows where they came from.
// Times are whole milliseconds since the epoch, sizes are in the base asset, and a trade's side is the taker's.

/** Price, size, price, size…, in any order of price. Whoever receives them may keep them, and never changes them. */
export type Levels = Float64Array;

export const NO_LEVELS: Levels = new Float64Array(0);

export type TradeSide = "buy" | "sell";

/**
 * - `snapshot` replaces both sides.
 * - `delta` sets levels; a size of zero removes one.
 * - `loose` is a delta from a file that has no snapshots: it needs none, and its levels drop those they cross.
 * - `keyframe` restores a book that was built elsewhere. It is no update of the market, and counts in no metric.
 */
export type BookMode = "snapshot" | "delta" | "loose" | "keyframe";

export interface BookEvent {
  readonly kind: "book";
  readonly instrument: string;
  readonly time: number;
  readonly mode: BookMode;
  readonly bids: Levels;
  readonly asks: Levels;
}

export interface TradeEvent {
  readonly kind: "trade";
  readonly instrument: string;
  readonly time: number;
  readonly id: string | null;
  readonly price: number;
  readonly size: number;
  readonly side: TradeSide | null;
}

export interface Candle {
  readonly start: number;
  readonly open: number;
  readonly high: number;
  readonly low: number;
  readonly close: number;
  readonly volume: number;
}

export interface CandleEvent extends Candle {
  readonly kind: "candle";
  readonly instrument: string;
  /** When it became known: its end, or for a venue's open candle the moment that it is complete up to. */
  readonly time: number;
  readonly timeframe: number;
  /** The takers' part of the volume that was bought, where the source says. */
  readonly buyVolume: number | null;
  /** Fetched over REST: it warms strategies up, but makes no fill and no alert. */
  readonly backfill: boolean;
  /** A file's other numeric columns, where they were asked for. They are not recorded. */
  readonly extras?: Readonly<Record<string, number>>;
}

/** `lost` is an outage and `gap` a hole in the book's stream. After either, the book is stale until a snapshot. */
export type FeedStatus = "connected" | "lost" | "gap";

export interface StatusEvent {
  readonly kind: "status";
  readonly instrument: string;
  readonly time: number;
  readonly status: FeedStatus;
  /** The cause, in words. */
  readonly detail: string;
}

/** Sent each second by a connected feed, in the venue's time, so that bars close in a quiet market. */
export interface ClockEvent {
  readonly kind: "clock";
  readonly instrument: string;
  readonly time: number;
}

export type MarketEvent = BookEvent | TradeEvent | CandleEvent | StatusEvent | ClockEvent;
