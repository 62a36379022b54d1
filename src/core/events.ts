// Every source becomes these few events, and nothing after a feed knows where they came from.
// Times are whole milliseconds since the epoch, sizes are in the base asset, and a trade's side is the taker's.

/** Price, size, price, size…, in any order of price. Whoever receives them may keep them, and never changes them. */
export type Levels = Float64Array;

export const NO_LEVELS: Levels = new Float64Array(0);

export type TradeSide = "buy" | "sell";

interface EventBase {
  readonly instrument: string;
  /** By the venue's clock. */
  readonly time: number;
  /** When a live event reached the recorder, by that machine's clock. Files and version 1 tapes have none. */
  readonly arrival?: number;
}

/** How many orders rest at each level of an event: `bids[i]` goes with its i-th bid. 0 where that is not known. */
export interface OrderCounts {
  readonly bids: Float64Array;
  readonly asks: Float64Array;
}

/**
 * - `snapshot` replaces both sides.
 * - `delta` sets levels; a size of zero removes one.
 * - `loose` is a delta from a file that has no snapshots: it needs none, and its levels drop those they cross.
 * - `keyframe` restores a book that was built elsewhere. It is no update of the market, and counts in no metric.
 */
export type BookMode = "snapshot" | "delta" | "loose" | "keyframe";

export interface BookEvent extends EventBase {
  readonly kind: "book";
  readonly mode: BookMode;
  readonly bids: Levels;
  readonly asks: Levels;
  /** Where the source counts them. */
  readonly orders?: OrderCounts;
  /** Its row's id in a database, which the SQLite export keeps. It is not recorded. */
  readonly id?: number;
}

export interface TradeEvent extends EventBase {
  readonly kind: "trade";
  readonly id: string | null;
  readonly price: number;
  readonly size: number;
  readonly side: TradeSide | null;
  /** On a merged market: the instrument on which it happened. */
  readonly member?: string;
  /** On a merged market: the members' last prices, weighted by their recent volume. Candles follow this. */
  readonly mergedPrice?: number;
}

export interface Candle {
  readonly start: number;
  readonly open: number;
  readonly high: number;
  readonly low: number;
  readonly close: number;
  readonly volume: number;
}

export interface CandleEvent extends EventBase, Candle {
  readonly kind: "candle";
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

export interface StatusEvent extends EventBase {
  readonly kind: "status";
  readonly status: FeedStatus;
  /** The cause, in words. */
  readonly detail: string;
}

/** Sent each second by a connected feed, in the venue's time, so that bars close in a quiet market. */
export interface ClockEvent extends EventBase {
  readonly kind: "clock";
  /** Candles of an earlier time are on their way, so no bar may close until a clock event that does not say so. */
  readonly awaitsBackfill?: boolean;
  /** On a merged market: the members that are stale or have no data. */
  readonly leftOut?: readonly string[];
}

/** News of a derivative. A field is null where this message does not give it, which leaves the last value as it was. */
export interface TickerEvent extends EventBase {
  readonly kind: "ticker";
  readonly markPrice: number | null;
  readonly indexPrice: number | null;
  /** A fraction for each interval, which longs pay to shorts. It may be negative. */
  readonly fundingRate: number | null;
  /** In ms. */
  readonly fundingInterval: number | null;
  readonly nextFundingTime: number | null;
  /** In the base asset, counting one side. */
  readonly openInterest: number | null;
  /** Fetched from the venue's history, so it may be older than the events around it. */
  readonly backfill: boolean;
}

/** The values that a ticker may give. */
export const TICKER_FIELDS = [
  "markPrice",
  "indexPrice",
  "fundingRate",
  "fundingInterval",
  "nextFundingTime",
  "openInterest",
] as const;

/** A position closed by force. It adds nothing to volume or CVD, since its fills come as trades. */
export interface LiquidationEvent extends EventBase {
  readonly kind: "liquidation";
  readonly price: number;
  readonly size: number;
  /** Of the forced order, so `sell` closes a long. */
  readonly side: TradeSide;
  /** On a merged market: the instrument on which it happened. */
  readonly member?: string;
}

export type MarketEvent =
  BookEvent | TradeEvent | CandleEvent | StatusEvent | ClockEvent | TickerEvent | LiquidationEvent;

export type EventKind = MarketEvent["kind"];
export type EventOf<Kind extends EventKind> = Extract<MarketEvent, { kind: Kind }>;

/** Fetched from a venue's history, and not seen as it happened. */
export const isBackfill = (event: MarketEvent): boolean =>
  (event.kind === "candle" || event.kind === "ticker") && event.backfill;

/** It changes the book, or whether the book can be trusted. */
export const affectsBook = (event: MarketEvent): event is BookEvent | StatusEvent =>
  event.kind === "book" || event.kind === "status";

export const isKeyframe = (event: MarketEvent): boolean => event.kind === "book" && event.mode === "keyframe";

export const isOutage = (event: MarketEvent): boolean => event.kind === "status" && event.status === "lost";

/** Where an event lies in a range of time: a candle at its start, and any other at its time. */
export const startTimeOf = (event: MarketEvent): number => (event.kind === "candle" ? event.start : event.time);

/** Ends a switch, so that a case that is left out fails the type checker. */
export function assertNever(value: never): never {
  throw new TypeError(`Unhandled case: ${JSON.stringify(value)}`);
}
