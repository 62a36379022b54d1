/** What a source has of an instrument. The source states it before the first event; nothing guesses it from events. */
export interface Contents {
  readonly book: boolean;
  readonly trades: boolean;
  /** The timeframe of the source's own candles. Backfill does not count. */
  readonly candles: number | null;
}

export const LIVE_CONTENTS: Contents = { book: true, trades: true, candles: null };

/** A `sample` is some of them, or perhaps not all, so that sums are lower bounds. */
export const LIQUIDATION_COVERAGES = ["all", "sample", "none"] as const;

/** What a venue publishes of a perpetual. */
export interface Perpetual {
  readonly liquidations: (typeof LIQUIDATION_COVERAGES)[number];
  /** Where open interest is polled: a value that is older than this, in ms, is stale. */
  readonly openInterestStaleAfter?: number;
}

export interface Instrument {
  /** What its events carry: `okx:BTC-USDT` from a venue, or the name that a file gives. */
  readonly name: string;
  readonly base?: string;
  readonly quote?: string;
  /** Where these are missing, the screen infers the digits from the data. */
  readonly tickSize?: number;
  readonly lotSize?: number;
  /** Made by the simulator. Everything that shows or stores the instrument says so. */
  readonly simulated?: boolean;
  /** Absent on spot, and where the source does not say. */
  readonly perpetual?: Perpetual;
  /** Its venue gives no way to notice a lost book update, so the book is only refreshed now and then. */
  readonly uncheckedBook?: boolean;
  /** Absent for a live market. Read it with `contentsOf`. */
  readonly contents?: Contents;
  /** Only a merged market has this: its members, and their quote assets. Several of those are all dollars. */
  readonly members?: { readonly names: readonly string[]; readonly quotes: readonly string[] };
}

export const contentsOf = ({ contents }: Instrument): Contents => contents ?? LIVE_CONTENTS;

/** Where two sources differ in the length of their candles, only the longest gives bars from both. */
export const combineContents = (a: Contents, b: Contents): Contents => ({
  book: a.book || b.book,
  trades: a.trades || b.trades,
  candles: Math.max(a.candles ?? 0, b.candles ?? 0) || null,
});

/** How a live market's feed is doing by the wall clock. It is no part of the recorded past. */
export interface FeedHealth {
  readonly state:
    | "connecting"
    | "catching up"
    | "live"
    | "reconnecting"
    | "failed"
    | "recorder stopped"
    | "monitor stopped";
  /** Why it is not live, in words. */
  readonly detail: string;
  readonly messagesPerSecond: number;
  /** Arrival time less venue time, in ms. */
  readonly lag: number | null;
  /** Milliseconds since the last market data. */
  readonly age: number | null;
}

// A smaller lag may be no more than the difference between two clocks.
const LAG_THAT_IS_DELAY = 10_000;

/** How old the latest data is. What has only just arrived is old too, if it was long on its way. */
export const dataAge = ({ age, lag }: FeedHealth): number | null =>
  age === null ? null : age + (lag !== null && lag >= LAG_THAT_IS_DELAY ? Math.round(lag) : 0);
