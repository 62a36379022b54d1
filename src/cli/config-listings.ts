// What `config list` shows: each part as data for --json, and as lines for people.
import { BUILT_IN_CHARTS } from "../config/built-in-charts.ts";
import { type Library, lookUp } from "../config/library.ts";
import { PRESETS, type TradingStyle } from "../config/presets.ts";
import { describeParameter, formatParameter } from "../core/parameters.ts";
import { parseTimeframe } from "../core/timeframe.ts";
import type { Category, IndicatorTemplate } from "../engine/indicators/template.ts";

export interface Filters {
  readonly category?: Category;
  readonly timeframe?: number;
  readonly style?: TradingStyle;
}

export interface Listing {
  readonly heading: string;
  readonly items: readonly object[];
  readonly lines: readonly string[];
}

interface Traits {
  readonly category?: Category;
  readonly timeframes?: readonly string[];
  readonly styles?: readonly TradingStyle[];
}

/** What lacks a trait does not pass a filter on it. */
function passes(traits: Traits, { category, timeframe, style }: Filters): boolean {
  if (category !== undefined && traits.category !== category) return false;
  if (style !== undefined && !traits.styles?.includes(style)) return false;
  return timeframe === undefined || (traits.timeframes ?? []).map(parseTimeframe).includes(timeframe);
}

function aligned(rows: readonly (readonly string[])[], indent = "  "): string[] {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column].length));
  return rows.map((row) => (indent + row.map((cell, column) => cell.padEnd(widthOf(column))).join("  ")).trimEnd());
}

const span = (timeframes: readonly string[]): string =>
  timeframes.length === 0 ? "" : `${timeframes[0]} to ${timeframes.at(-1)}`;

function charts(_library: Library, filters: Filters): Listing {
  const items = [...BUILT_IN_CHARTS]
    .filter(([, { timeframes, strategy_type }]) => passes({ timeframes, styles: [strategy_type] }, filters))
    .map(([name, configuration]) => ({ name, ...configuration }));
  const rows = items.map(({ name, timeframes, description }) => [name, span(timeframes), description ?? ""]);
  return { heading: "Charts, for --config", items, lines: aligned(rows) };
}

function presets(library: Library, filters: Filters): Listing {
  const own = [...library.entries.values()].map(({ name, description }) => {
    const { spec, color } = lookUp(name, library);
    return {
      name,
      category: spec.template.category,
      description: description ?? spec.label,
      color,
      timeframes: [],
      styles: [],
    };
  });
  const items = [...PRESETS.filter(({ name }) => !library.entries.has(name)), ...own]
    .filter((preset) => passes(preset, filters))
    .map((preset) => ({ ...preset, indicator: lookUp(preset.name, library).spec.key }));
  const rows = items.map(({ name, category, timeframes, description }) => [
    name,
    category,
    span(timeframes),
    description,
  ]);
  return { heading: "Presets, for -i and charts (other numbers work too: ema_8)", items, lines: aligned(rows) };
}

function templateLines(template: IndicatorTemplate): string[] {
  const rows = Object.entries(template.parameter_schema).map(([name, parameter]) => [
    parameter.default === undefined ? name : `${name}=${formatParameter(parameter, parameter.default)}`,
    [parameter.description, describeParameter(parameter)].filter(Boolean).join(": "),
  ]);
  if (template.outputs.length > 1) rows.push(["outputs", template.outputs.join(", ")]);
  const title = `  ${template.type} (${template.category}, ${template.display_type})`;
  return [[title, template.description].filter(Boolean).join(": "), ...aligned(rows, "      ")];
}

function templates({ catalogue }: Library, filters: Filters): Listing {
  const items = catalogue.definitions.map(({ template }) => template).filter((template) => passes(template, filters));
  return { heading: "Templates, for -i TYPE:VALUE:VALUE", items, lines: items.flatMap(templateLines) };
}

export const LISTINGS = { charts, presets, templates };
