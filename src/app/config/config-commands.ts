import { dirname } from "node:path";
import { DEFAULT_CHART } from "../../config/built-in-charts.ts";
import { BLANK_CONFIGURATION, exportChart } from "../../config/export-chart.ts";
import { formatJson } from "../../config/json-text.ts";
import {
  findingsAsText,
  RULE_NAMES,
  type RuleName,
  reportAsJson,
  verdictAsText,
} from "../../config/validation/finding.ts";
import { findingsUnder, fixConfiguration, validateConfiguration } from "../../config/validation/validate.ts";
import { plainLines } from "../../core/plain-text.ts";
import { printNotice } from "../../io/print-notice.ts";
import { userLibrary } from "./config-folder.ts";
import { builtInChart, type FoundConfiguration, findConfiguration, orWorkspace } from "./find-configuration.ts";
import { INVALID_CONFIGURATION } from "./invalid-configuration.ts";
import { referenceChecker } from "./read-configuration.ts";
import { readText, refuse } from "./read-text.ts";
import { DEFAULT_NAME } from "./workspaces.ts";
import { withPathsMoved, writeConfiguration } from "./write-configuration.ts";

async function find(nameOrPath: string): Promise<FoundConfiguration> {
  const library = await userLibrary(printNotice);
  if (nameOrPath !== DEFAULT_NAME) return findConfiguration(nameOrPath, library);
  const blank = { ...BLANK_CONFIGURATION, main_chart_height: DEFAULT_CHART.mainHeight };
  return { configuration: exportChart(DEFAULT_CHART, blank, library), library, path: null };
}

/** `config init`, `export` and `import`: a built-in chart or a valid file, to a file or to standard output. */
export async function copyConfiguration(nameOrPath: string, out: string | undefined, force = false): Promise<void> {
  const { configuration, path } = await find(nameOrPath);
  if (out === undefined) {
    process.stdout.write(formatJson(configuration));
    return;
  }
  const copy = path === null ? configuration : withPathsMoved(configuration, path, out);
  writeConfiguration(out, formatJson(copy), { force, sources: path === null ? [] : [path] });
  printNotice(`Wrote ${out}.`);
}

export interface ValidateFlags {
  readonly rules?: readonly RuleName[];
  readonly json?: boolean;
  readonly fix?: boolean;
}

/** `config validate`. After `--fix`, the report is of what remains. */
export async function validateFile(given: string, { rules = RULE_NAMES, json, fix }: ValidateFlags): Promise<void> {
  const path = orWorkspace(given);
  const checkReferences = referenceChecker(dirname(path), await userLibrary(printNotice));
  const builtIn = builtInChart(path);
  const original = builtIn ? formatJson(builtIn) : await readText(path, fix ? refuse : printNotice);
  const { text, fixes } =
    fix && !builtIn ? await fixConfiguration(original, checkReferences, rules) : { text: original, fixes: [] };
  if (fixes.length > 0) writeConfiguration(path, text, { force: true });
  for (const description of fixes) printNotice(`Fixed: ${description}.`);

  const findings = findingsUnder(rules, await validateConfiguration(text, checkReferences));
  const lines = [...findingsAsText(findings, path), verdictAsText(findings, path)];
  process.stdout.write(json ? formatJson(reportAsJson(findings, rules)) : `${plainLines(lines.join("\n"))}\n`);
  if (findings.some(({ level }) => level === "error")) process.exitCode = INVALID_CONFIGURATION;
}
