import {
  type Chart,
  type ChartStyle,
  DEFAULT_MAIN_HEIGHT,
  DEFAULT_SUBPLOT_HEIGHT,
  FLOW_SUBPLOTS,
  type Subplot,
} from "./chart.ts";
import { fullColor } from "./color.ts";
import { addIndicator } from "./edit-chart.ts";
import { heightWantedBy, type Library, lookUp } from "./library.ts";
import type { Configuration, StyleEntry, SubplotEntry } from "./schema.ts";

export function importStyle(entry: StyleEntry): ChartStyle {
  const { theme = null } = entry;
  return {
    theme: theme === "plotly_dark" ? "dark" : theme === "plotly_white" ? "light" : theme,
    upColor: fullColor(entry.candlestick_up_color),
    downColor: fullColor(entry.candlestick_down_color),
    backgroundColor: fullColor(entry.background_color),
    gridColor: fullColor(entry.grid_color),
    textColor: fullColor(entry.text_color),
    volumeColor: fullColor(entry.volume_color),
    showVolume: entry.show_volume ?? true,
    showGrid: entry.show_grid ?? true,
    showLegend: entry.show_legend ?? true,
    showToolbar: entry.show_toolbar ?? true,
  };
}

export function flowOf({ subplot_type: type }: Partial<SubplotEntry>): Subplot["kind"] | undefined {
  return FLOW_SUBPLOTS.find((flow) => flow === type?.toLowerCase());
}

export function heightOf(entry: Partial<SubplotEntry>, library: Library): number {
  return entry.height_ratio ?? heightWantedBy(entry.indicators?.[0] ?? "", library) ?? DEFAULT_SUBPLOT_HEIGHT;
}

function importSubplot(entry: SubplotEntry, library: Library): Subplot {
  const flow = flowOf(entry);
  const names = entry.indicators?.length ? entry.indicators : flow ? [] : [entry.subplot_type];
  const indicators = names.map((name) => lookUp(name, library));
  // The volume indicator draws the volume itself.
  const kind = flow && !indicators.some(({ spec }) => spec.type === flow) ? flow : "indicators";
  return {
    kind,
    indicators,
    heightRatio: heightOf(entry, library),
    title: entry.title ?? null,
    yAxisLabel: entry.y_axis_label ?? null,
    showGrid: entry.show_grid ?? true,
    showLegend: entry.show_legend ?? true,
    backgroundColor: fullColor(entry.background_color),
  };
}

/** The chart of a valid configuration. The library must already hold the configuration's own `indicators`. */
export function importChart(configuration: Configuration, library: Library): Chart {
  const listed = (configuration.overlay_indicators ?? []).map((name) => lookUp(name, library));
  const chart: Chart = {
    mainHeight: configuration.main_chart_height ?? DEFAULT_MAIN_HEIGHT,
    overlays: listed.filter(({ displayType }) => displayType === "overlay"),
    subplots: (configuration.subplot_configs ?? []).map((entry) => importSubplot(entry, library)),
    style: importStyle(configuration.chart_style ?? {}),
  };
  // An oscillator would be off the scale of the prices, so it gets a subplot.
  return listed
    .filter(({ displayType }) => displayType !== "overlay")
    .reduce((grown, added) => addIndicator(grown, added, heightWantedBy(added.spec.name, library)), chart);
}
