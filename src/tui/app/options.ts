import type { Chart, ThemeName } from "../../config/chart.ts";
import type { SavedScreen } from "../../config/schema.ts";
import type { Moment } from "../../core/time.ts";
import type { ColorDepth } from "../../render/draw/color.ts";
import type { TimeZone } from "../../render/draw/time-zone.ts";
import type { KeyChoices } from "../keys/keymap.ts";
import type { ViewName } from "../views/scene.ts";

/** What a frame looks like. */
export interface LookOptions {
  readonly view: ViewName;
  /** Null for a candle file's own, or else a minute. */
  readonly timeframe: number | null;
  /** The prices that one row holds, in the first view and instrument. Null lets the view choose. */
  readonly grouping: number | null;
  readonly chart: Chart;
  /** Null to follow the chart's style, and then the terminal. */
  readonly theme: ThemeName | null;
  readonly depth: ColorDepth;
  /** What the environment says. The terminal's own answer wins. */
  readonly lightBackground: boolean;
  readonly ascii: boolean;
  readonly zone: TimeZone;
  /** The panes. `view`, `timeframe` and `grouping` are laid over the one in focus. */
  readonly screen?: SavedScreen | null;
  readonly keys?: KeyChoices;
}

export interface ScreenOptions extends LookOptions {
  readonly fps: number;
  readonly mouse: boolean;
  /** Null for the live edge, or for where a recording has something to see. */
  readonly at: Moment | null;
  /** Without `at`: the moment of a clip, or where the source was left. */
  readonly place?: { readonly instrument: string; readonly time: number; readonly isClip: boolean } | null;
  /** About how long a source is that has not all been read. */
  readonly span?: number;
  /** Null for one that suits the source. */
  readonly speed: number | null;
  readonly paused: boolean;
}
