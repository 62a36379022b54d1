import { indicatorFileOf } from "../engine/indicators/catalogue.ts";
import type { Configuration } from "./schema.ts";

/** A configuration with every path of a user's indicator or strategy file passed through `change`. */
export function mapFiles<Some extends Partial<Configuration>>(
  configuration: Some,
  change: (path: string) => string,
): Some {
  const inText = (text: string): string => {
    const file = indicatorFileOf(text);
    return file === null ? text : change(file) + text.trim().slice(file.length);
  };
  const { overlay_indicators: overlays, subplot_configs: subplots, indicators, strategies } = configuration;
  return {
    ...configuration,
    ...(overlays && { overlay_indicators: overlays.map(inText) }),
    ...(strategies && { strategies: strategies.map(inText) }),
    ...(indicators && {
      indicators: indicators.map((entry) => ({ ...entry, indicator_type: inText(entry.indicator_type) })),
    }),
    ...(subplots && {
      subplot_configs: subplots.map((entry) => ({
        ...entry,
        subplot_type: inText(entry.subplot_type),
        ...(entry.indicators && { indicators: entry.indicators.map(inText) }),
      })),
    }),
  };
}

export function filesIn(configuration: Partial<Configuration>): string[] {
  const files = new Set<string>();
  mapFiles(configuration, (path) => {
    files.add(path);
    return path;
  });
  return [...files];
}
