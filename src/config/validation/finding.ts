import { distance } from "fastest-levenshtein";
import { suggestName } from "../../core/nearest.ts";
import { counted } from "../../core/wording.ts";
import type { JsonEdit, JsonPath, Place } from "../json-text.ts";

export const RULE_NAMES = [
  "required_fields",
  "height_ratios",
  "indicator_existence",
  "timeframe_format",
  "chart_style",
  "subplot_config",
  "strategy_consistency",
  "performance_impact",
  "indicator_conflicts",
  "resource_usage",
] as const;
export type RuleName = (typeof RULE_NAMES)[number];

export interface AutoFix {
  readonly description: string;
  readonly edits: readonly JsonEdit[];
}

/** What a rule has to say about one place in a file. */
export interface Remark {
  readonly level: "error" | "warning" | "info";
  readonly path: JsonPath;
  readonly message: string;
  readonly suggestion: string;
  /** Only where it is certain what was meant. */
  readonly fix?: AutoFix;
}

export interface Finding extends Remark {
  /** `schema` is what no rule covers, such as broken JSON or an unknown key. It cannot be switched off. */
  readonly rule: RuleName | "schema";
}

export type PlacedFinding = Finding & Place;

const remarkAt =
  (level: Remark["level"]) =>
  (path: JsonPath, message: string, suggestion: string, fix?: AutoFix): Remark => ({
    level,
    path,
    message,
    suggestion,
    fix,
  });

export const errorAt = remarkAt("error");
export const warningAt = remarkAt("warning");
export const infoAt = remarkAt("info");

/** A name that is not among the `known` ones, with a fix where one of them was certainly meant. */
export function unknownName(
  path: JsonPath,
  what: string,
  typed: string,
  known: readonly string[],
  text = typed,
): Remark {
  const meant = certainName(typed, known);
  const fix = meant === undefined ? undefined : setTo(path, text.replace(typed, meant));
  return errorAt(path, `There is no ${what} "${typed}".`, suggestName(typed, known), fix);
}

/** `subplot_configs[0].title`. */
export function formatPath(path: JsonPath): string {
  return path.map((step, index) => (typeof step === "number" ? `[${step}]` : index === 0 ? step : `.${step}`)).join("");
}

export function setTo(path: JsonPath, value: unknown): AutoFix {
  return { description: `set ${formatPath(path)} to ${JSON.stringify(value)}`, edits: [{ path, set: value }] };
}

export function renameTo(path: JsonPath, key: string): AutoFix {
  return { description: `rename ${formatPath(path)} to ${key}`, edits: [{ path, rename: key }] };
}

const lettersOf = (name: string): string => name.toLowerCase().replace(/[^a-z\d]/g, "");

/** A letter added, dropped or mistaken, or two swapped. */
function isOneSlip(name: string, typed: string): boolean {
  const sorted = (text: string): string => [...text].sort().join("");
  return distance(name, typed) <= (sorted(name) === sorted(typed) ? 2 : 1);
}

/** The one known name that `typed` must be: the same but for case and separators, or a long name with one slip. */
export function certainName(typed: string, known: readonly string[]): string | undefined {
  const letters = lettersOf(typed);
  const same = known.filter((name) => lettersOf(name) === letters);
  // In a short name or a number, one character is the difference between two things.
  const mayHaveSlipped = letters.length >= 5 && !/\d/.test(letters);
  const close = same.length > 0 || !mayHaveSlipped ? same : known.filter((name) => isOneSlip(lettersOf(name), letters));
  return close.length === 1 ? close[0] : undefined;
}

function findingAsJson({ level, rule, message, path, line, column, suggestion, fix }: PlacedFinding): object {
  return { level, rule, message, field_path: formatPath(path), line, column, suggestion, auto_fix: fix ?? null };
}

export function reportAsJson(findings: readonly PlacedFinding[], rules: readonly RuleName[]): object {
  const [errors, warnings, info] = ["error", "warning", "info"].map((wanted) =>
    findings.filter(({ level }) => level === wanted).map(findingAsJson),
  );
  return { is_valid: errors.length === 0, errors, warnings, info, rules_applied: rules };
}

/** Each finding starts with `file:line:column`, which editors and terminals can jump to. */
export function findingsAsText(findings: readonly PlacedFinding[], file: string): string[] {
  return findings.flatMap(({ line, column, level, message, rule, suggestion, fix }) => [
    `${file}:${line}:${column}: ${level}: ${message} [${rule}]`,
    `    ${suggestion}${fix ? ` --fix will ${fix.description}.` : ""}`,
  ]);
}

export function verdictAsText(findings: readonly PlacedFinding[], file: string): string {
  const [errors, warnings] = ["error", "warning"].map(
    (wanted) => findings.filter(({ level }) => level === wanted).length,
  );
  if (errors > 0) return `${file} is not valid: ${counted(errors, "error")}, ${counted(warnings, "warning")}.`;
  return warnings > 0 ? `${file} is valid, with ${counted(warnings, "warning")}.` : `${file} is valid.`;
}
