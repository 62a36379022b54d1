import { indicatorFileOf } from "../engine/indicators/catalogue.ts";
import type { JsonPath } from "./json-text.ts";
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

/** Each indicator file that a configuration names, with the first place that does. */
export function fileMentionsIn(configuration: Partial<Configuration>): { file: string; path: JsonPath }[] {
  const places = new Map<string, JsonPath>();
  const note = (text: string, ...path: JsonPath): void => {
    const file = indicatorFileOf(text);
    if (file !== null && !places.has(file)) places.set(file, path);
  };
  configuration.indicators?.forEach(
    ({ indicator_type: type }, at) => void note(type, "indicators", at, "indicator_type"),
  );
  configuration.overlay_indicators?.forEach((text, at) => void note(text, "overlay_indicators", at));
  configuration.subplot_configs?.forEach(({ subplot_type: type, indicators }, at) => {
    indicators?.forEach((text, index) => void note(text, "subplot_configs", at, "indicators", index));
    note(type, "subplot_configs", at, "subplot_type");
  });
  return [...places].map(([file, path]) => ({ file, path }));
}
