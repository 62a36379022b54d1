import {
  BUILT_IN_INDICATORS,
  type Catalogue,
  expandPreset,
  headOf,
  parseIndicator,
  requireDefinition,
} from "../engine/indicators/catalogue.ts";
import type { IndicatorSpec } from "../engine/indicators/indicator.ts";
import { specOf } from "../engine/indicators/spec.ts";
import { type ChartIndicator, chartIndicator } from "./chart.ts";
import { fullColor } from "./color.ts";
import { presetColor } from "./presets.ts";
import type { IndicatorEntry } from "./schema.ts";

/** A catalogue, and how each of the user's own presets in it is drawn. */
export interface Library {
  readonly catalogue: Catalogue;
  readonly entries: ReadonlyMap<string, IndicatorEntry>;
}

export const BUILT_IN_LIBRARY: Library = { catalogue: BUILT_IN_INDICATORS, entries: new Map() };

/** An entry's `parameters` under the engine's names. Null means the same as left out. */
export function settingsOfEntry(entry: IndicatorEntry, readsPrice: boolean): Record<string, unknown> {
  const { price_column: price, ...rest } = entry.parameters ?? {};
  // Files often say `close` for every indicator, also for those that read whole bars.
  const settings = { ...rest, ...(price !== undefined && (readsPrice || price !== "close") && { price }) };
  return Object.fromEntries(Object.entries(settings).filter(([name, value]) => value !== null || name === "timeframe"));
}

export function specOfEntry(entry: IndicatorEntry, catalogue: Catalogue): IndicatorSpec {
  const definition = requireDefinition(entry.indicator_type, catalogue);
  return specOf(definition, settingsOfEntry(entry, definition.template.input === "price"), entry.name);
}

/** A later entry replaces an earlier one of its name. */
export function withEntries({ catalogue, entries }: Library, added: readonly IndicatorEntry[]): Library {
  const presets = new Map(catalogue.presets);
  for (const entry of added) presets.set(entry.name, specOfEntry(entry, catalogue));
  return {
    catalogue: { ...catalogue, presets },
    entries: new Map([...entries, ...added.map((entry) => [entry.name, entry] as const)]),
  };
}

/** A spec as it is drawn: as the preset that its name starts with says, and else as its template does. */
export function styled(spec: IndicatorSpec, library: Library): ChartIndicator {
  const plain = chartIndicator(spec);
  const head = headOf(spec.name);
  const entry = library.entries.get(head);
  if (!entry) {
    const preset = head.toLowerCase();
    return expandPreset(preset) === null ? plain : { ...plain, color: presetColor(preset, spec.template.category) };
  }
  return {
    spec,
    displayType: entry.display_type ?? plain.displayType,
    color: entry.color === undefined ? plain.color : fullColor(entry.color),
    lineStyle: entry.line_style ?? plain.lineStyle,
    lineWidth: entry.line_width ?? plain.lineWidth,
    opacity: entry.opacity ?? plain.opacity,
    visible: entry.visible ?? plain.visible,
  };
}

export function lookUp(text: string, library: Library): ChartIndicator {
  return styled(parseIndicator(text, library.catalogue), library);
}

/** The height that a preset asks for its subplot, if it does. */
export function heightWantedBy(text: string, library: Library): number | undefined {
  return library.entries.get(headOf(text))?.subplot_height_ratio ?? undefined;
}
