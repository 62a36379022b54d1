// What the screen draws, with every default filled in. A colour is `#rrggbb`, or null for the theme's own.
import type { IndicatorSpec } from "../engine/indicators/indicator.ts";
import type { DisplayType } from "../engine/indicators/template.ts";

export const LINE_STYLES = ["solid", "dash", "dot", "dashdot"] as const;
export type LineStyle = (typeof LINE_STYLES)[number];

export const THEMES = ["dark", "light", "colorblind"] as const;
export type ThemeName = (typeof THEMES)[number];

/** The subplots that draw the bars' own order flow and need no indicator. */
export const FLOW_SUBPLOTS = ["volume", "obi", "cvd"] as const;
export type FlowSubplot = (typeof FLOW_SUBPLOTS)[number];

export const DEFAULT_MAIN_HEIGHT = 0.7;
export const DEFAULT_SUBPLOT_HEIGHT = 0.3;

/** `spec.template` says which outputs to draw (`plots`), on what `scale`, and with which `guides`. */
export interface ChartIndicator {
  readonly spec: IndicatorSpec;
  /** With `histogram`, the first plot is drawn as bars whatever its shape. */
  readonly displayType: DisplayType;
  readonly color: string | null;
  readonly lineStyle: LineStyle;
  readonly lineWidth: number;
  /** From 0 to 1. */
  readonly opacity: number;
  readonly visible: boolean;
}

export interface Subplot {
  /** What it draws besides its `indicators`. */
  readonly kind: FlowSubplot | "indicators";
  readonly indicators: readonly ChartIndicator[];
  readonly heightRatio: number;
  readonly title: string | null;
  readonly yAxisLabel: string | null;
  readonly showGrid: boolean;
  readonly showLegend: boolean;
  readonly backgroundColor: string | null;
}

export interface ChartStyle {
  /** Null to follow the terminal. */
  readonly theme: ThemeName | null;
  readonly upColor: string | null;
  readonly downColor: string | null;
  readonly backgroundColor: string | null;
  readonly gridColor: string | null;
  readonly textColor: string | null;
  readonly volumeColor: string | null;
  /** A strip of volume under the candles, unless a subplot shows it already. */
  readonly showVolume: boolean;
  readonly showGrid: boolean;
  readonly showLegend: boolean;
  /** The footer of keys. */
  readonly showToolbar: boolean;
}

/** Heights are weights: the candles and whichever subplots are drawn share the room in these proportions. */
export interface Chart {
  readonly mainHeight: number;
  readonly overlays: readonly ChartIndicator[];
  readonly subplots: readonly Subplot[];
  readonly style: ChartStyle;
}

export const DEFAULT_STYLE: ChartStyle = {
  theme: null,
  upColor: null,
  downColor: null,
  backgroundColor: null,
  gridColor: null,
  textColor: null,
  volumeColor: null,
  showVolume: true,
  showGrid: true,
  showLegend: true,
  showToolbar: true,
};

/** An indicator as its template would have it drawn. */
export function chartIndicator(spec: IndicatorSpec): ChartIndicator {
  const { display_type: displayType, default_styling: styling } = spec.template;
  const { color, line_width: lineWidth } = styling;
  return { spec, displayType, color, lineStyle: "solid", lineWidth, opacity: 1, visible: true };
}

export function plainSubplot(
  kind: Subplot["kind"],
  heightRatio: number,
  indicators: readonly ChartIndicator[] = [],
): Subplot {
  return {
    kind,
    indicators,
    heightRatio,
    title: null,
    yAxisLabel: null,
    showGrid: true,
    showLegend: true,
    backgroundColor: null,
  };
}

/** Overlays first, then each subplot's, hidden ones included. */
export function indicatorsOf(chart: Chart): ChartIndicator[] {
  return [...chart.overlays, ...chart.subplots.flatMap(({ indicators }) => indicators)];
}
