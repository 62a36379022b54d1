import { nearestNames, suggestName } from "../../core/nearest.ts";
import { UserError } from "../../core/user-error.ts";
import { adx } from "./adx.ts";
import { atr } from "./atr.ts";
import { bollingerBands } from "./bollinger-bands.ts";
import { cci } from "./cci.ts";
import type { IndicatorDefinition } from "./define-indicator.ts";
import { donchian } from "./donchian.ts";
import { ema } from "./ema.ts";
import { falseBreakout } from "./false-breakout.ts";
import { FEATURE_INDICATORS } from "./feature-indicators.ts";
import { heikinAshi } from "./heikin-ashi.ts";
import type { IndicatorSpec } from "./indicator.ts";
import { keltner } from "./keltner.ts";
import { macd } from "./macd.ts";
import { metaTrend } from "./meta-trend.ts";
import { mfi } from "./mfi.ts";
import { obv } from "./obv.ts";
import { roc } from "./roc.ts";
import { rsi } from "./rsi.ts";
import { sar } from "./sar.ts";
import { sma } from "./sma.ts";
import { specOf, typedSettings } from "./spec.ts";
import { stochastic } from "./stochastic.ts";
import { supertrend } from "./supertrend.ts";
import { tema } from "./tema.ts";
import { volume } from "./volume.ts";
import { vwap } from "./vwap.ts";
import { williamsR } from "./williams-r.ts";
import { wma } from "./wma.ts";

/** Every indicator that can be named. */
export interface Catalogue {
  readonly definitions: readonly IndicatorDefinition[];
  /** The user's own presets, by name. */
  readonly presets: ReadonlyMap<string, IndicatorSpec>;
}

export const BUILT_IN_INDICATORS: Catalogue = {
  definitions: [
    sma,
    ema,
    rsi,
    atr,
    bollingerBands,
    macd,
    stochastic,
    supertrend,
    metaTrend,
    vwap,
    volume,
    adx,
    cci,
    mfi,
    sar,
    tema,
    wma,
    obv,
    roc,
    williamsR,
    donchian,
    keltner,
    heikinAshi,
    falseBreakout,
    ...FEATURE_INDICATORS,
  ],
  presets: new Map(),
};

const SHORT_FORMS = new Map([
  ["bb", "bollinger_bands"],
  ["bollinger", "bollinger_bands"],
  ["stoch", "stochastic"],
  ["willr", "williams_r"],
  ["psar", "sar"],
]);

/** Each prefix of a preset's name, with how many numbers follow it. */
const PRESET_FORMS = new Map(
  Object.entries({ sma: 1, ema: 1, rsi: 1, atr: 1, volume: 1, stoch: 1, obi: 1, macd: 3, bb: 2 }),
);

/** What a name of a preset's form stands for (`bb_20_15` is `bollinger_bands:20:1.5`), or null. */
export function expandPreset(name: string): string | null {
  const [prefix, ...parts] = name.split("_");
  if (parts.length !== PRESET_FORMS.get(prefix) || !parts.every((part) => /^\d+$/.test(part))) return null;
  const numbers = parts.map(Number);
  if (prefix === "bb") numbers[1] /= 10;
  return [SHORT_FORMS.get(prefix) ?? prefix, ...numbers].join(":");
}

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

export const typesIn = ({ definitions }: Catalogue): string[] => definitions.map(({ template }) => template.type);

export function requireDefinition(type: string, catalogue: Catalogue): IndicatorDefinition {
  const definition = findDefinition(type, catalogue);
  if (!definition) throw new UnknownIndicatorError(type, typesIn(catalogue));
  return definition;
}

/** The names that a mistyped one may have meant: first each form of preset, filled with the numbers that it holds. */
function namesLike(typed: string, catalogue: Catalogue): string[] {
  const numbers = typed.match(/\d+/g) ?? [];
  const presets = [...PRESET_FORMS.keys()].map((prefix) => [prefix, ...numbers].join("_")).filter(expandPreset);
  return [...nearestNames(typed, presets, 1), ...typesIn(catalogue), ...catalogue.presets.keys()];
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
  const expanded = findDefinition(head, catalogue) ? null : expandPreset(head.toLowerCase());
  const preset =
    catalogue.presets.get(head) ??
    (expanded === null ? null : parseIndicator(expanded, { ...catalogue, presets: new Map() }));
  const definition = findDefinition(preset?.type ?? head, catalogue);
  if (!definition) throw new UnknownIndicatorError(head, namesLike(head, catalogue));
  return specOf(definition, { ...(preset && typedSettings(preset)), ...settingsFrom(definition, words) }, name);
}
