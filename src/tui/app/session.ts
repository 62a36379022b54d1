import type { Chart } from "../../config/chart.ts";
import type { SavedScreen } from "../../config/schema.ts";
import type { FeedHealth } from "../../core/instrument.ts";
import type { Note, Notes, OpeningView } from "../../core/notes.ts";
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

export interface Workspace extends ScreenSetup {
  readonly screen: SavedScreen;
}

/** Each also holds the markets, strategies and alerts, which the session itself knows. */
export interface Workspaces {
  /** The name of the one that was last opened or saved. */
  readonly current: string | null;
  names(): readonly string[];
  /** With no name, it goes to the configuration. Returns the path. */
  save(workspace: Workspace, name: string | null): Promise<string>;
  /** Sets the session up as it says, and returns the screen's part. */
  open(name: string): Promise<Workspace>;
}

/** One frame, in two forms. */
export interface Picture {
  readonly text: string;
  readonly svg: string;
}

export interface ClipOrder {
  readonly timelines: readonly Timeline[];
  /** Both ends are included. */
  readonly from: number;
  readonly to: number;
  readonly view: OpeningView;
  readonly notes: readonly Note[];
}

/** One screen's stay at a monitor that was there before it, and stays after it. */
export interface Visit {
  /** Up to which position each instrument was last on a screen. Empty unless the user has been away. */
  readonly seenUntil: ReadonlyMap<string, number>;
  /** How far the monitor's own strategies are through an instrument's past. Null when they are at its edge. */
  traderProgress(instrument: string): number | null;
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
  /** Adds one market of these, first in the list, in place of an earlier merge of that coin. */
  merge?(instruments: readonly string[]): Promise<Timeline>;
  readonly visit?: Visit;
  readonly notes: Notes;
  readonly workspaces: Workspaces;
  /** Writes a picture of the screen, and its bars, to new files. Returns their names. */
  exportScreen(cursor: Cursor, setup: ScreenSetup, picture: Picture): Promise<string>;
  /** Returns the command that opens it. */
  saveClip(clip: ClipOrder, name?: string): Promise<string>;
  /** Told where the screen was when it ended. */
  onLeave?(view: OpeningView, isAtEnd: boolean): void;
  /** Returns the function that ends the subscription. */
  subscribe(listener: SessionListener): () => void;
}
