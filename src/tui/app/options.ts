import type { Chart, ThemeName } from "../../config/chart.ts";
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
  readonly keys?: KeyChoices;
}

export interface ScreenOptions extends LookOptions {
  readonly fps: number;
  readonly mouse: boolean;
  /** Null for the live edge, or for where a recording has something to see. */
  readonly at: Moment | null;
  /** Null for one that suits the source. */
  readonly speed: number | null;
  readonly paused: boolean;
}
