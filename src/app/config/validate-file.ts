import { dirname } from "node:path";
import { formatJson } from "../../config/json-text.ts";
import { RULE_NAMES, type RuleName } from "../../config/validation/finding.ts";
import { findingsAsText, reportAsJson, verdictAsText } from "../../config/validation/report.ts";
import { findingsUnder, fixConfiguration, validateConfiguration } from "../../config/validation/validate.ts";
import { plainLines } from "../../core/plain-text.ts";
import { printNotice } from "../../io/print-notice.ts";
import { userLibrary } from "./config-folder.ts";
import { builtInChart } from "./find-configuration.ts";
import { INVALID_CONFIGURATION } from "./invalid-configuration.ts";
import { readText, refuse } from "./read-text.ts";
import { surroundingsOf } from "./surroundings.ts";
import { writeConfiguration } from "./write-configuration.ts";

export interface ValidateFlags {
  readonly rules?: readonly RuleName[];
  readonly json?: boolean;
  readonly fix?: boolean;
}

/** `config validate`. After `--fix`, the report is of what remains. */
export async function validateFile(path: string, { rules = RULE_NAMES, json, fix }: ValidateFlags): Promise<void> {
  const surroundings = surroundingsOf(dirname(path), await userLibrary(printNotice));
  const builtIn = builtInChart(path);
  const original = builtIn ? formatJson(builtIn) : await readText(path, fix ? refuse : printNotice);
  const { text, fixes } =
    fix && !builtIn ? await fixConfiguration(original, surroundings, rules) : { text: original, fixes: [] };
  if (fixes.length > 0) writeConfiguration(path, text, { force: true });
  for (const description of fixes) printNotice(`Fixed: ${description}.`);

  const findings = findingsUnder(rules, await validateConfiguration(text, surroundings));
  const lines = [...findingsAsText(findings, path), verdictAsText(findings, path)];
  process.stdout.write(json ? formatJson(reportAsJson(findings, rules)) : `${plainLines(lines.join("\n"))}\n`);
  if (findings.some(({ level }) => level === "error")) process.exitCode = INVALID_CONFIGURATION;
}
