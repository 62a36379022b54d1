import type { z } from "zod";
import { BrokenJsonError, editJson, parseJson, placesIn } from "../json-text.ts";
import { BUILT_IN_LIBRARY, type Library } from "../library.ts";
import { type Configuration, configurationSchema } from "../schema.ts";
import { performanceImpact, resourceUsage, strategyConsistency } from "./advice-rules.ts";
import { checkShape } from "./check-shape.ts";
import { type Finding, type PlacedFinding, type Remark, RULE_NAMES, type RuleName } from "./finding.ts";
import { indicatorConflicts, indicatorExistence } from "./indicator-rules.ts";
import { chartStyle, heightRatios, subplotConfig } from "./layout-rules.ts";
import { type Subject, subjectOf } from "./subject.ts";

// These look across values. What is wrong with one value alone, the schema finds, under the same rules' names.
const RULES: Partial<Record<RuleName, (subject: Subject) => Remark[]>> = {
  height_ratios: heightRatios,
  indicator_existence: indicatorExistence,
  chart_style: chartStyle,
  subplot_config: subplotConfig,
  strategy_consistency: strategyConsistency,
  performance_impact: performanceImpact,
  indicator_conflicts: indicatorConflicts,
  resource_usage: resourceUsage,
};

export interface Validation<Shape> {
  /** In the order of the text, with mere information last. */
  readonly findings: readonly PlacedFinding[];
  /** Null where there is an error. */
  readonly value: Shape | null;
}

/** What only the caller can find out about a draft: the indicators that it can name, its own too, and other faults. */
export type ReferenceChecker = (draft: Partial<Configuration>) => Promise<{ library: Library; findings: Finding[] }>;

const isError = ({ level }: Finding): boolean => level === "error";

/** Holds JSON text against a schema, then against whatever `lookFurther` finds in the part that is sound. */
export async function validateJson<Shape>(
  text: string,
  schema: z.ZodType<Shape>,
  lookFurther: (sound: Partial<Shape>, faults: readonly Finding[]) => Finding[] | Promise<Finding[]>,
): Promise<Validation<Shape>> {
  let value: unknown;
  try {
    value = parseJson(text);
  } catch (error) {
    if (!(error instanceof BrokenJsonError)) throw error;
    const message = `Broken JSON at line ${error.place.line}, column ${error.place.column}: ${error.message}.`;
    const suggestion = "Mend it in an editor. Nothing else can be checked until then.";
    return {
      findings: [{ level: "error", rule: "schema", path: [], message, suggestion, ...error.place }],
      value: null,
    };
  }
  const { findings: ofShape, sound } = checkShape(schema, value);
  const placeOf = placesIn(text);
  const findings = [...ofShape, ...(await lookFurther(sound, ofShape.filter(isError)))]
    .map((finding) => ({ ...finding, ...placeOf(finding.path) }))
    .sort((a, b) => Number(a.level === "info") - Number(b.level === "info") || a.line - b.line || a.column - b.column);
  // The parsed value itself, since the schema's copy would lose the keys that it does not know.
  return { findings, value: findings.some(isError) ? null : (value as Shape) };
}

/** Also gives the library that the configuration's names are to be looked up in. */
export async function validateConfiguration(
  text: string,
  checkReferences: ReferenceChecker,
): Promise<Validation<Configuration> & { readonly library: Library }> {
  let library = BUILT_IN_LIBRARY;
  const validation = await validateJson(text, configurationSchema, async (draft, faults) => {
    const references = await checkReferences(draft);
    library = references.library;
    const subject = subjectOf(draft, library, faults);
    return [
      ...references.findings,
      ...RULE_NAMES.flatMap((rule) => (RULES[rule]?.(subject) ?? []).map((remark) => ({ ...remark, rule }))),
    ];
  });
  return { ...validation, library };
}

export function findingsUnder(rules: readonly RuleName[], { findings }: Validation<unknown>): PlacedFinding[] {
  return findings.filter(({ rule }) => rule === "schema" || rules.includes(rule));
}

/** Applies every certain fix, one at a time since each may move or reveal the others. */
export async function fixConfiguration(
  text: string,
  checkReferences: ReferenceChecker,
  rules: readonly RuleName[] = RULE_NAMES,
): Promise<{ text: string; fixes: string[] }> {
  const fixes: string[] = [];
  const seen = new Set<string>();
  let fixed = text;
  while (!seen.has(fixed)) {
    seen.add(fixed);
    const fixable = findingsUnder(rules, await validateConfiguration(fixed, checkReferences)).filter(({ fix }) => fix);
    // Keys first: a height under a misspelt key changes what the heights add up to.
    const { fix } = fixable.find(({ rule }) => rule === "schema") ?? fixable[0] ?? {};
    if (!fix) break;
    fixed = fix.edits.reduce(editJson, fixed);
    fixes.push(fix.description);
  }
  return { text: fixed, fixes };
}
