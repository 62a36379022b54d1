// Turns what the schema refuses into findings, and keeps the rest of the file for the rules to look at.
import { z } from "zod";
import { nearestNames, suggestName } from "../../core/nearest.ts";
import { intendedColor } from "../color.ts";
import type { JsonPath } from "../json-text.ts";
import { certainName, errorAt, type Finding, formatPath, type Remark, renameTo, setTo } from "./finding.ts";

type Issue = z.core.$ZodIssue;

const TYPE_NAMES: Readonly<Record<string, string>> = {
  string: "text in quotes",
  number: "a number",
  boolean: "true or false",
  array: "a list in [ ]",
  object: "an object in { }",
  record: "an object in { }",
};

const RULES_BY_PATH: readonly (readonly [RegExp, Finding["rule"]])[] = [
  [/^(strategy_name|strategy_type|timeframes)$/, "required_fields"],
  [/^timeframes\[/, "timeframe_format"],
  [/(main_chart_height|height_ratio)$/, "height_ratios"],
  [/^chart_style|color$/, "chart_style"],
  [/^subplot_configs/, "subplot_config"],
  [/^(overlay_)?indicators/, "indicator_existence"],
];

// A file from before these were added may have a key of its owner's that resembles one, and must still open.
const LATER_KEYS = ["screen", "keys", "maker_fee_bps", "slippage_bps", "leverage"];

function expectation(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === "invalid_value") return `one of ${issue.values.join(", ")}`;
  return issue.code === "invalid_type" ? TYPE_NAMES[issue.expected] : undefined;
}

function valueAt(root: unknown, path: JsonPath): unknown {
  return path.reduce(
    (value, step) => (typeof value === "object" && value !== null ? Reflect.get(value, step) : undefined),
    root,
  );
}

function unwrapped(schema: z.core.$ZodType): z.core.$ZodType {
  const isWrapped =
    schema instanceof z.ZodOptional || schema instanceof z.ZodNullable || schema instanceof z.ZodReadonly;
  return isWrapped ? unwrapped(schema.unwrap()) : schema;
}

function schemaAt(root: z.core.$ZodType, path: JsonPath): z.core.$ZodType {
  return path.reduce((outer, step) => {
    const schema = unwrapped(outer);
    if (schema instanceof z.ZodObject) return schema.shape[step];
    return schema instanceof z.ZodArray ? schema.element : schema instanceof z.ZodRecord ? schema.valueType : schema;
  }, root);
}

/** An unknown key near one that is absent is a slip, which must not pass. Any other may be the user's own note. */
function unknownKey(path: JsonPath, absent: readonly string[]): Remark {
  const key = String(path.at(-1));
  const certain = certainName(key, absent);
  const [nearest = null] = certain ? [certain] : nearestNames(key, absent, 1);
  return {
    level: nearest === null || LATER_KEYS.includes(nearest) ? "warning" : "error",
    path,
    message: `Unknown key "${key}".`,
    suggestion: nearest === null ? "It is kept, and has no effect." : `Did you mean "${nearest}"?`,
    fix: certain ? renameTo(path, certain) : undefined,
  };
}

function unknownKeys(keys: readonly string[], path: JsonPath, holder: object, schema: z.core.$ZodType): Remark[] {
  const known = schema instanceof z.ZodObject ? Object.keys(schema.shape) : [];
  return keys.map((key) => {
    const remark = unknownKey(
      [...path, key],
      known.filter((name) => !(name in holder)),
    );
    const [twin] = nearestNames(key, known, 1);
    if (twin === undefined || remark.level === "error" || !(twin in holder)) return remark;
    return { ...remark, suggestion: `It has no effect. The nearest known key is "${twin}", which is set too.` };
  });
}

/** Values that the user may have meant, of which the schema then takes one or none. */
function readingsOf(value: unknown, issue: Issue): unknown[] {
  if (typeof value !== "string")
    return typeof value === "number" && issue.path.at(-1) === "version"
      ? [Number.isInteger(value) ? `${value}.0` : String(value)]
      : [];
  const choice = issue.code === "invalid_value" ? certainName(value, issue.values.map(String)) : undefined;
  const literal =
    /^(true|false|\d+(\.\d+)?)$/i.test(value) && !/^0\d/.test(value) ? JSON.parse(value.toLowerCase()) : undefined;
  const color = String(issue.path.at(-1)).endsWith("color") ? intendedColor(value) : undefined;
  return [choice, literal, color, [value]].filter((reading) => reading !== undefined && reading !== null);
}

function wrongValue(issue: Issue, path: JsonPath, value: unknown, schema: z.core.$ZodType): Remark {
  const field = path.length === 0 ? "The file" : formatPath(path);
  if (value === undefined) {
    const about = z.globalRegistry.get(schema)?.description;
    const suggestion = `Add it: ${issue.code === "invalid_value" || !about ? issue.message : about[0].toLowerCase() + about.slice(1)}.`;
    return errorAt(path, `${field} is missing.`, suggestion);
  }
  const shown = JSON.stringify(value);
  const message = `${field} must be ${issue.message}, not ${shown.length > 40 ? `${shown.slice(0, 37)}...` : shown}.`;
  const meant = readingsOf(value, issue).find((reading) => z.safeParse(schema, reading).success);
  if (meant !== undefined) return errorAt(path, message, `Write ${JSON.stringify(meant)}.`, setTo(path, meant));
  const suggestion =
    issue.code === "invalid_value" && typeof value === "string"
      ? suggestName(value, issue.values.map(String))
      : z.safeParse(schema, undefined).success
        ? "Correct it, or leave it out for the default."
        : "Correct it.";
  return errorAt(path, message, suggestion);
}

function findingsOf(issue: Issue, root: unknown, rootSchema: z.ZodType): Finding[] {
  const path = issue.path as JsonPath;
  const value = valueAt(root, path);
  const schema = schemaAt(rootSchema, path);
  if (issue.code === "unrecognized_keys") {
    return unknownKeys(issue.keys, path, Object(value), unwrapped(schema)).map((remark) => ({
      ...remark,
      rule: "schema",
    }));
  }
  const rule = RULES_BY_PATH.find(([pattern]) => pattern.test(formatPath(path)))?.[1] ?? "schema";
  return [{ ...wrongValue(issue, path, value, schema), rule }];
}

/** Takes a faulty value out. Where its holder cannot do without it, an item of a list goes whole, and leaves a hole. */
function prune(root: unknown, rootSchema: z.ZodType, path: JsonPath): void {
  const isNeeded =
    path.length > 1 &&
    typeof path.at(-1) === "string" &&
    typeof path.at(-2) === "number" &&
    !z.safeParse(schemaAt(rootSchema, path), undefined).success;
  const cut = isNeeded ? path.slice(0, -1) : path;
  Reflect.deleteProperty(Object(valueAt(root, cut.slice(0, -1))), cut[cut.length - 1]);
}

export interface CheckedShape<Shape> {
  readonly findings: Finding[];
  /** What is left without the faulty values. Lists keep their numbering: `map` and `flatMap` pass over the holes. */
  readonly sound: Partial<Shape>;
}

export function checkShape<Shape>(schema: z.ZodType<Shape>, value: unknown): CheckedShape<Shape> {
  const issues = schema.safeParse(value, { error: expectation }).error?.issues ?? [];
  // One value can fail several checks.
  const distinct = new Map(
    issues.map((issue) => [`${issue.code === "unrecognized_keys"} ${issue.path.join(".")}`, issue]),
  );
  const faults = issues.filter(({ code }) => code !== "unrecognized_keys").map(({ path }) => path as JsonPath);
  const sound = faults.some((path) => path.length === 0) ? {} : structuredClone(value);
  for (const path of faults) prune(sound, schema, path);
  return {
    findings: [...distinct.values()].flatMap((issue) => findingsOf(issue, value, schema)),
    sound: sound as Partial<Shape>,
  };
}
