import { counted } from "../../core/wording.ts";
import { formatPath, type RuleName } from "./finding.ts";
import type { PlacedFinding } from "./validate.ts";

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
