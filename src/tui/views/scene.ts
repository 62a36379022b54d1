import type { Chart } from "../../config/chart.ts";
import type { PaneLook } from "../../config/pane-look.ts";
import type { FeedHealth } from "../../core/instrument.ts";
import type { Cursor } from "../../history/cursor.ts";
import type { Player } from "../../history/player.ts";
import type { Rect, Size } from "../../render/draw/surface.ts";
import type { Theme } from "../../render/draw/theme.ts";
import type { TimeZone } from "../../render/draw/time-zone.ts";
import type { Digits } from "../panels/digits.ts";

/** In the order of their keys, 1 to 7. */
export const VIEW_NAMES = ["dashboard", "heatmap", "footprint", "depth", "strategies", "watchlist", "compare"] as const;
export type ViewName = (typeof VIEW_NAMES)[number];

/** Below this, no view is readable. */
export const MINIMUM_SIZE: Size = { width: 40, height: 12 };

export const isTooSmall = ({ width, height }: Size): boolean =>
  width < MINIMUM_SIZE.width || height < MINIMUM_SIZE.height;

/** How the dashboard draws OBI: its close as a line, or candles of (B − A) / (B + A) or of B − A. */
export const OBI_STYLES = ["line", "candles", "raw"] as const;
export type ObiStyle = (typeof OBI_STYLES)[number];

/** All that painters read. Equal scenes give equal cells: there is no clock in here. */
export interface Scene {
  readonly view: ViewName;
  readonly player: Player;
  /** Of the pane's instrument. */
  readonly cursor: Cursor;
  /** How that instrument's numbers are written. */
  readonly digits: Digits;
  readonly timeframe: number;
  /** The prices that one row holds. Null lets the view choose. */
  readonly grouping: number | null;
  /** How many bars back from the newest it stands. Null when it is off. */
  readonly crosshair: number | null;
  readonly obiStyle: ObiStyle;
  readonly look: PaneLook;
  /** The id of the panel that has the pane to itself. */
  readonly zoomed: string | null;
  /** The times that are marked in and out, for a clip. */
  readonly selection: { readonly from: number; readonly to: number } | null;
  /** The rules, as typed. */
  readonly alerts: readonly string[];
  readonly chart: Chart;
  readonly theme: Theme;
  readonly zone: TimeZone;
  /** A live feed or a followed file. */
  readonly isLive: boolean;
  readonly isRecording: boolean;
  /** How far the reading of a file or a rerun is, from 0 to 1. Null when there is none. */
  readonly progress: number | null;
  /** How far the strategies are through the past of the instrument in focus. Null when they have passed the cursor. */
  readonly traderProgress: number | null;
  /** False for a panel that is hidden, or while another is zoomed. */
  shows(panel: string): boolean;
  /** Null for a file. */
  health(instrument: string): FeedHealth | null;
}

export interface Grouping {
  /** The prices that one row holds now, chosen or automatic. */
  readonly step: number;
  /** The finest step there can be. */
  readonly tick: number;
}

/** The price under the crosshair, or the last price while that is off. */
export interface Pointer {
  readonly price: number;
  /** Rows up from the last price, and the furthest that are in sight. */
  readonly row: number;
  readonly lowest: number;
  readonly highest: number;
  /** The prices that a row holds. */
  readonly rowSpan: number;
}

/** The prices in sight in a panel that can be panned. */
export interface PriceWindow {
  readonly centre: number;
  readonly rowSpan: number;
  readonly rows: number;
}

/** What painters have drawn that keys can act on. */
export interface KeyTargets {
  readonly grouping?: Grouping;
  /** The bars that the crosshair can reach. */
  readonly bars?: number;
  /** The end of the bar or column under the crosshair. */
  readonly pointedTime?: number;
  readonly pointer?: Pointer;
  readonly window?: PriceWindow;
  /** `barStart` is that of the crosshair's bar, or the newest. */
  readonly chart?: { readonly barWidth: number; readonly barStart: number | null };
  /** Of the tape: the least notional that it shows, and the rows by which it is scrolled back. */
  readonly trades?: { readonly least: number; readonly back: number; readonly rows: number };
  /** The heatmap's, or Compare's. */
  readonly columnLength?: number;
}

/** Where a frame put things. The targets are those of the pane in focus. */
export interface ScreenLayout extends KeyTargets {
  /** `pane` is null for what is in none, such as the scrubber. */
  readonly canvases: readonly { readonly id?: string; readonly rect: Rect; readonly pane: number | null }[];
}
