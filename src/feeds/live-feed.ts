import type { MarketEvent } from "../core/events.ts";
import type { FeedHealth, Instrument } from "../core/instrument.ts";

export interface FeedListener {
  /** Called before the instrument's first event. */
  instrument(instrument: Instrument): void;
  event(event: MarketEvent): void;
  /** Something that the user should know and that the feed lives through, such as a failed backfill. */
  warning(message: string): void;
  /** A market has ended for good, as by a geo-block. */
  failure(instrument: string, error: Error): void;
}

/** Closed bars that a market should have behind it when it starts. */
export interface HistoryNeed {
  readonly timeframe: number;
  readonly bars: number;
}

/** What is missing between a market's recorded events and the present. */
export interface Hole {
  readonly from: number;
  /** No bar has closed before it, so older history can still go first. */
  readonly isAtStart: boolean;
}

/** Markets as they happen, from exchanges or from a broker. */
export interface LiveFeed {
  /** Starts `venue:symbol`. Rejects with a UserError for a wrong symbol, or a venue that is unreachable or blocked. */
  add(market: string, history: readonly HistoryNeed[]): Promise<Instrument>;
  /** Ends a market by its instrument's name. It may be added again. */
  remove(instrument: string): void;
  /** A venue's instruments. */
  list(venue: string): Promise<readonly Instrument[]>;
  health(instrument: string): FeedHealth;
  /** While the instrument's events are of the past, as a broker's backlog is. They ring no alert. */
  isCatchingUp?(instrument: string): boolean;
  /** Hands over whatever it holds back, and leaves no socket or timer behind. */
  stop(): Promise<void>;
}
