import { ParameterError, parameterErrors } from "../../core/parameters.ts";
import { messageOf } from "../../core/user-error.ts";
import {
  type Catalogue,
  findDefinition,
  headOf,
  indicatorFileOf,
  UnknownIndicatorError,
} from "../../engine/indicators/catalogue.ts";
import type { IndicatorSpec } from "../../engine/indicators/indicator.ts";
import { settingsOf } from "../../engine/indicators/spec.ts";
import type { JsonPath } from "../json-text.ts";
import { settingsOfEntry, specOfEntry } from "../library.ts";
import type { IndicatorEntry, TemplateEntry } from "../schema.ts";
import { applyTemplate } from "../user-template.ts";
import { certainName, errorAt, formatPath, type Remark, renameTo, unknownName, warningAt } from "./finding.ts";
import type { Subject } from "./subject.ts";

const SEE_TEMPLATES = "`tapedeck config list templates` shows what each indicator takes.";

/** Averages whose periods differ by less than this share draw nearly the same line. */
const REDUNDANT_WITHIN = 0.1;

function unreadable(error: unknown, text: string, path: JsonPath): Remark[] {
  if (!(error instanceof UnknownIndicatorError)) return [errorAt(path, messageOf(error), SEE_TEMPLATES)];
  // Whoever tried to load the file has said why that failed.
  if (indicatorFileOf(text) !== null) return [];
  return [unknownName(path, "indicator", error.typed, error.known, text)];
}

function faultyParameters(
  entry: IndicatorEntry,
  catalogue: Catalogue,
  thrown: ParameterError,
  path: JsonPath,
): Remark[] {
  const template = findDefinition(entry.indicator_type, catalogue)?.template;
  const schema = template ? settingsOf(template) : {};
  const given = settingsOfEntry(entry, template?.input === "price");
  const errors = parameterErrors(schema, { ...given, timeframe: given.timeframe || "1m" });
  const keyOf = (name: string): string =>
    name === "price" && !("price" in (entry.parameters ?? {})) ? "price_column" : name;
  const absent = Object.keys(schema)
    .filter((name) => !(name in given))
    .map(keyOf);
  return (errors.length > 0 ? errors : [thrown]).map(({ parameter, message }) => {
    const at = [...path, "parameters", keyOf(parameter)];
    const meant = Object.hasOwn(schema, parameter) ? undefined : certainName(parameter, absent);
    return errorAt(at, `${entry.name}: ${message}`, SEE_TEMPLATES, meant ? renameTo(at, meant) : undefined);
  });
}

/** What keeps one of the user's own presets from being used. */
export function faultsOfEntry(entry: IndicatorEntry, catalogue: Catalogue, path: JsonPath): Remark[] {
  try {
    specOfEntry(entry, catalogue);
    return [];
  } catch (error) {
    if (error instanceof ParameterError) return faultyParameters(entry, catalogue, error, path);
    return unreadable(error, entry.indicator_type, [...path, "indicator_type"]);
  }
}

export function faultsOfTemplate(entry: TemplateEntry, catalogue: Catalogue): Remark[] {
  try {
    applyTemplate(entry, catalogue);
    return [];
  } catch (error) {
    if (!(error instanceof ParameterError)) return unreadable(error, entry.type, ["type"]);
    const key = Object.hasOwn(entry.default_parameters ?? {}, error.parameter)
      ? "default_parameters"
      : "parameter_schema";
    return unreadable(error, entry.type, [key, error.parameter]);
  }
}

export function indicatorExistence(subject: Subject): Remark[] {
  const entries = subject.draft.indicators ?? [];
  const isOwnPreset = (text: string): boolean => entries.some(({ name }) => name === headOf(text));
  return [
    ...entries.flatMap((entry, index) => faultsOfEntry(entry, subject.library.catalogue, ["indicators", index])),
    ...subject.unreadable
      // A faulty preset is reported once, where it is defined.
      .filter(({ text, error }) => !(error instanceof UnknownIndicatorError && isOwnPreset(text)))
      .flatMap(({ error, text, path }) => unreadable(error, text, path)),
  ];
}

function areCloseAverages(one: IndicatorSpec, other: IndicatorSpec): boolean {
  const isAlike = one.type === other.type && one.price === other.price && one.timeframe === other.timeframe;
  if (!isAlike || !["sma", "ema"].includes(one.type)) return false;
  const [shorter, longer] = [one, other].map(({ parameters }) => Number(parameters.period)).sort((a, b) => a - b);
  return (longer - shorter) / longer < REDUNDANT_WITHIN;
}

function conflictsOnChart({ drawn }: Subject): Remark[] {
  return drawn.flatMap(({ spec, text, path, isOverlay }, index): Remark[] => {
    const earlier = drawn.slice(0, index);
    const twin = earlier.find((other) => other.spec.key === spec.key);
    if (twin) {
      const isRepeat = twin.text === text && formatPath(twin.path.slice(0, -1)) === formatPath(path.slice(0, -1));
      const fix = { description: `remove the second "${text}"`, edits: [{ path, remove: true }] } as const;
      const message = `${spec.label} is drawn twice: also at ${formatPath(twin.path)}.`;
      return [warningAt(path, message, "Remove one.", isRepeat ? fix : undefined)];
    }
    const close = earlier.find((other) => other.isOverlay === isOverlay && areCloseAverages(other.spec, spec));
    if (!close) return [];
    const message = `${spec.label} draws nearly the same line as ${close.spec.label}.`;
    return [warningAt(path, message, "Remove one, or move their periods apart.")];
  });
}

function repeatedNames({ draft }: Subject): Remark[] {
  const entries = draft.indicators ?? [];
  return entries.flatMap(({ name }, index): Remark[] => {
    if (!entries.slice(index + 1).some((later) => later.name === name)) return [];
    const message = `A later preset is also called "${name}", and replaces this one.`;
    return [warningAt(["indicators", index, "name"], message, "Rename or remove one.")];
  });
}

export function indicatorConflicts(subject: Subject): Remark[] {
  return [...conflictsOnChart(subject), ...repeatedNames(subject)];
}
