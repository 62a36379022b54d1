import { isDeepStrictEqual } from "node:util";
import { typedSettings } from "../engine/indicators/spec.ts";
import { type Chart, type ChartIndicator, type ChartStyle, DEFAULT_MAIN_HEIGHT, type Subplot } from "./chart.ts";
import { importChart, importStyle } from "./import-chart.ts";
import { type Library, lookUp, withEntries } from "./library.ts";
import type { Configuration, IndicatorEntry, StyleEntry, SubplotEntry } from "./schema.ts";

/** What a configuration must say even when nothing was chosen. This style suits any timeframe. */
export const BLANK_CONFIGURATION: Configuration = {
  strategy_name: "My chart",
  strategy_type: "momentum",
  timeframes: ["1m"],
  version: "1.0",
};

const comparable = ({ spec, ...looks }: ChartIndicator): object => ({ key: spec.key, ...looks });

function entryOf({ spec, ...looks }: ChartIndicator, name: string): IndicatorEntry {
  const { price, timeframe } = typedSettings(spec);
  return {
    name,
    indicator_type: spec.type,
    parameters: { ...spec.parameters, ...(price && { price_column: price }), timeframe: timeframe || null },
    display_type: looks.displayType,
    color: looks.color,
    line_style: looks.lineStyle,
    line_width: looks.lineWidth,
    opacity: looks.opacity,
    visible: looks.visible,
  };
}

/** Finds text that reads back as each indicator, and makes a preset for one that no text can say. */
class Namer {
  readonly entries: IndicatorEntry[];

  constructor(
    existing: readonly IndicatorEntry[],
    private library: Library,
  ) {
    this.entries = [...existing];
  }

  nameOf(indicator: ChartIndicator): string {
    const { spec } = indicator;
    const known = [spec.name, ...this.library.entries.keys(), spec.key].find((text) => this.means(text, indicator));
    if (known !== undefined) return known;
    const entry = entryOf(indicator, this.freeName(spec.label));
    this.entries.push(entry);
    this.library = withEntries(this.library, [entry]);
    return entry.name;
  }

  private means(text: string, indicator: ChartIndicator): boolean {
    try {
      return isDeepStrictEqual(comparable(lookUp(text, this.library)), comparable(indicator));
    } catch {
      // It is a preset of some other configuration.
      return false;
    }
  }

  private freeName(label: string): string {
    const stem = `my_${label.toLowerCase().replace(/\W+/g, "_")}`;
    let name = stem;
    for (let count = 2; this.library.entries.has(name); count++) name = `${stem}_${count}`;
    return name;
  }
}

/** `before` with those of `changes` that differ from what it means now, which is `usual`. */
function overwritten<Entry extends object>(before: Entry, changes: Partial<Entry>, usual: Partial<Entry>): Entry {
  const keys = Object.keys(changes) as (keyof Entry)[];
  const changed = keys.filter((key) => !isDeepStrictEqual(changes[key], usual[key]));
  return { ...before, ...Object.fromEntries(changed.map((key) => [key, changes[key]])) };
}

function styleEntry(style: ChartStyle): StyleEntry {
  return {
    theme: style.theme,
    candlestick_up_color: style.upColor,
    candlestick_down_color: style.downColor,
    background_color: style.backgroundColor,
    grid_color: style.gridColor,
    text_color: style.textColor,
    volume_color: style.volumeColor,
    show_volume: style.showVolume,
    show_grid: style.showGrid,
    show_legend: style.showLegend,
    show_toolbar: style.showToolbar,
  };
}

function subplotEntry(subplot: Subplot, namer: Namer): SubplotEntry {
  return {
    subplot_type: subplot.kind === "indicators" ? subplot.indicators[0].spec.type : subplot.kind,
    height_ratio: subplot.heightRatio,
    indicators: subplot.indicators.map((indicator) => namer.nameOf(indicator)),
    title: subplot.title,
    y_axis_label: subplot.yAxisLabel,
    show_grid: subplot.showGrid,
    show_legend: subplot.showLegend,
    background_color: subplot.backgroundColor,
  };
}

const USUAL_SUBPLOT = {
  indicators: [],
  title: null,
  y_axis_label: null,
  show_grid: true,
  show_legend: true,
  background_color: null,
};

/** Each subplot is written over the first unused one of its type, so that keys which we do not know stay with it. */
function exportSubplots(chart: Chart, base: Configuration, library: Library, namer: Namer): SubplotEntry[] {
  const meant = importChart(base, library).subplots;
  const unused = (base.subplot_configs ?? []).map((written, index) => ({
    written,
    meant: subplotEntry(meant[index], namer),
  }));
  return chart.subplots.map((subplot) => {
    const entry = subplotEntry(subplot, namer);
    const index = unused.findIndex(({ meant }) => meant.subplot_type === entry.subplot_type);
    if (index < 0) return overwritten<SubplotEntry>({ subplot_type: entry.subplot_type }, entry, USUAL_SUBPLOT);
    const [before] = unused.splice(index, 1);
    return overwritten(before.written, entry, before.meant);
  });
}

/**
 * `base` with its chart replaced, so that `importChart` gives `chart` back. Whatever already means the right thing
 * stays as it is written. The library must hold the base's own `indicators`.
 */
export function exportChart(chart: Chart, base: Configuration, library: Library): Configuration {
  const namer = new Namer(base.indicators ?? [], library);
  const style = base.chart_style ?? {};
  const changes = {
    main_chart_height: chart.mainHeight,
    overlay_indicators: chart.overlays.map((indicator) => namer.nameOf(indicator)),
    subplot_configs: exportSubplots(chart, base, library, namer),
    chart_style: overwritten(style, styleEntry(chart.style), styleEntry(importStyle(style))),
    indicators: namer.entries,
  };
  return overwritten(base, changes, {
    main_chart_height: base.main_chart_height ?? DEFAULT_MAIN_HEIGHT,
    overlay_indicators: base.overlay_indicators ?? [],
    subplot_configs: base.subplot_configs ?? [],
    chart_style: style,
    indicators: base.indicators ?? [],
  });
}
