import { distance } from "fastest-levenshtein";
import type { JsonEdit, JsonPath } from "../json-text.ts";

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
