import { nearestNames, suggestName } from "../../core/nearest.ts";
import { UserError } from "../../core/user-error.ts";
import { atr } from "./atr.ts";
import { bollingerBands } from "./bollinger-bands.ts";
import type { IndicatorDefinition } from "./define-indicator.ts";
import { ema } from "./ema.ts";
import type { IndicatorSpec } from "./indicator.ts";
import { macd } from "./macd.ts";
import { metaTrend } from "./meta-trend.ts";
import { presetsLike, spellOutPreset } from "./preset-names.ts";
import { rsi } from "./rsi.ts";
import { sma } from "./sma.ts";
import { specOf, typedSettings } from "./spec.ts";
import { stochastic } from "./stochastic.ts";
import { supertrend } from "./supertrend.ts";
import { volume } from "./volume.ts";
import { vwap } from "./vwap.ts";

/** Every indicator that can be named. */
export interface Catalogue {
  readonly definitions: readonly IndicatorDefinition[];
  /** The user's own presets, by name. */
  readonly presets: ReadonlyMap<string, IndicatorSpec>;
}

export const BUILT_IN_INDICATORS: Catalogue = {
  definitions: [sma, ema, rsi, atr, bollingerBands, macd, stochastic, supertrend, metaTrend, vwap, volume],
  presets: new Map(),
};

const SHORT_FORMS = new Map([
  ["bb", "bollinger_bands"],
  ["bollinger", "bollinger_bands"],
  ["stoch", "stochastic"],
]);

/** A later definition replaces an earlier one of its type. */
export function withDefinitions(catalogue: Catalogue, added: readonly IndicatorDefinition[]): Catalogue {
  const byType = new Map(
    [...catalogue.definitions, ...added].map((definition) => [definition.template.type, definition]),
  );
  return { ...catalogue, definitions: [...byType.values()] };
}

export function findDefinition(type: string, catalogue: Catalogue): IndicatorDefinition | undefined {
  const usual = type.toLowerCase().replaceAll("-", "_");
  const named = (wanted?: string): IndicatorDefinition | undefined =>
    catalogue.definitions.find(({ template }) => template.type === wanted);
  return named(type) ?? named(usual) ?? named(SHORT_FORMS.get(usual));
}

/** The path at the start of `./mine.ts:20`, or null where the text names no file. */
export function indicatorFileOf(text: string): string | null {
  return /^(.+?\.[cm]?[jt]s)(:|$)/i.exec(text.trim())?.[1] ?? null;
}

/** The type, preset or path that an indicator's text starts with. */
export function headOf(text: string): string {
  return indicatorFileOf(text) ?? text.trim().split(":", 1)[0];
}

/** An indicator that the catalogue does not hold. */
export class UnknownIndicatorError extends UserError {
  constructor(
    readonly typed: string,
    readonly known: readonly string[],
  ) {
    super(`There is no indicator "${typed}". ${suggestName(typed, known)}`);
  }
}

function namesLike(typed: string, { definitions, presets }: Catalogue): string[] {
  const likelyPresets = nearestNames(typed, presetsLike(typed), 1);
  return [...likelyPresets, ...definitions.map(({ template }) => template.type), ...presets.keys()];
}

function settingsFrom({ template }: IndicatorDefinition, words: readonly string[]): Record<string, string> {
  const names = Object.keys(template.parameter_schema);
  const settings = new Map<string, string>();
  for (const [index, word] of words.entries()) {
    if (word === "") continue;
    const [, name = names[index], value = word] = /^(\w+)\s*=(.*)$/s.exec(word) ?? [];
    if (name === undefined) {
      const takes = names.length === 0 ? "no parameters" : `only ${names.join(", ")}`;
      throw new UserError(
        `${template.type} takes ${takes}, so "${word}" is one too many. Others go by name: timeframe=1h.`,
      );
    }
    if (settings.has(name)) throw new UserError(`${template.type}: ${name} is given twice.`);
    settings.set(name, value);
  }
  return Object.fromEntries(settings);
}

/**
 * A type or a preset, then its parameters in order or by name: `macd:12:26:9`, `bb_20_15`,
 * `ema:20:price=typical:timeframe=1h`.
 */
export function parseIndicator(text: string, catalogue: Catalogue = BUILT_IN_INDICATORS): IndicatorSpec {
  const name = text.trim();
  const head = headOf(name);
  const words = name
    .slice(head.length + 1)
    .split(/[:,]/)
    .map((word) => word.trim());
  const spelt = findDefinition(head, catalogue) ? null : spellOutPreset(head.toLowerCase());
  const preset =
    catalogue.presets.get(head) ??
    (spelt === null ? null : parseIndicator(spelt, { ...catalogue, presets: new Map() }));
  const definition = findDefinition(preset?.type ?? head, catalogue);
  if (!definition) throw new UnknownIndicatorError(head, namesLike(head, catalogue));
  return specOf(definition, { ...(preset && typedSettings(preset)), ...settingsFrom(definition, words) }, name);
}
