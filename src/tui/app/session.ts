import type { Chart } from "../../config/chart.ts";
import type { FeedHealth } from "../../core/instrument.ts";
import type { Catalogue } from "../../engine/indicators/catalogue.ts";
import type { Alert } from "../../engine/records.ts";
import type { Cursor } from "../../history/cursor.ts";
import type { Timeline } from "../../history/timeline.ts";

export interface SessionListener {
  /** New events were read, a market was added, or the trader was rebuilt. It can fire very often. */
  change(): void;
  /** At a live edge, wherever the cursor is. */
  alert(instrument: string, alert: Alert): void;
  /** A warning or some news, for the status line. */
  message(text: string): void;
}

/** What the user has set up on screen. */
export interface ScreenSetup {
  readonly chart: Chart;
  readonly timeframe: number;
}

/** One screen's stay at a monitor that was there before it, and stays after it. */
export interface Visit {
  /** Times, in order. */
  readonly bookmarks: readonly number[];
  /** Up to which position each instrument was last on a screen. Empty unless the user has been away. */
  readonly seenUntil: ReadonlyMap<string, number>;
  /** How far the monitor's own strategies are through an instrument's past. Null when they are at its edge. */
  traderProgress(instrument: string): number | null;
  setBookmark(time: number, isSet: boolean): void;
  /** The past is about to be read. */
  beforeFrame(): void;
  /** The terminal has taken a frame. */
  onFrame(): void;
}

/** Everything the screen needs from outside. What can fail rejects with a UserError, to be shown where it was typed. */
export interface Session {
  /** A live feed or a followed file: there is an edge that moves on. */
  readonly isLive: boolean;
  /** One for each instrument, each with at least one event. The list may change, but is never empty. */
  readonly timelines: readonly Timeline[];
  /** How far the reading of a file or a rerun of strategies is, from 0 to 1. Null when there is none. */
  readonly progress: number | null;
  /** The file of `--record`. */
  readonly recording: string | null;
  readonly catalogue: Catalogue;
  /** As typed. */
  readonly strategies: readonly string[];
  readonly alerts: readonly string[];
  /** Null for a file. */
  health(instrument: string): FeedHealth | null;
  setStrategies(texts: readonly string[]): Promise<void>;
  setAlerts(texts: readonly string[]): Promise<void>;
  /** The `venue:symbol` names that match, and `venue:` for a venue that does. Absent where no market can be added. */
  searchMarkets?(text: string): Promise<readonly string[]>;
  addMarket?(market: string): Promise<Timeline>;
  removeMarket?(instrument: string): Promise<void>;
  readonly visit?: Visit;
  /** Writes what is on screen, its text and its bars, to new files, and returns their names. */
  exportScreen(cursor: Cursor, setup: ScreenSetup, text: string): Promise<string>;
  /** Saves the set-up as a configuration, and returns its path. */
  save(setup: ScreenSetup): Promise<string>;
  /** Returns the function that ends the subscription. */
  subscribe(listener: SessionListener): () => void;
}
