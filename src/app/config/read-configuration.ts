import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { JsonPath } from "../../config/json-text.ts";
import type { Library } from "../../config/library.ts";
import { fileMentionsIn } from "../../config/named-files.ts";
import type { Configuration } from "../../config/schema.ts";
import type { Finding } from "../../config/validation/finding.ts";
import { findingsAsText, verdictAsText } from "../../config/validation/finding.ts";
import { withSoundEntries } from "../../config/validation/subject.ts";
import { type ReferenceChecker, type Validation, validateConfiguration } from "../../config/validation/validate.ts";
import { messageOf, UserError } from "../../core/user-error.ts";
import { parseAlert } from "../../engine/alerts/parse-alert.ts";
import { type Catalogue, withDefinitions } from "../../engine/indicators/catalogue.ts";
import { calledByPath } from "../../engine/indicators/user-indicator.ts";
import { parseStrategy } from "../../engine/strategies/catalogue.ts";
import { parseCombineRule } from "../../engine/strategies/combination.ts";
import { splitStrategyText } from "../../engine/strategies/strategy-spec.ts";
import { parseMarket } from "../../feeds/venues/symbols.ts";
import { loadVenue } from "../../feeds/venues/venues.ts";
import { DEMO } from "../live/demo-beside.ts";
import { describeIndicator } from "../user-code/describe-indicator.ts";
import { InvalidConfigurationError } from "./invalid-configuration.ts";
import { readText, type Warn } from "./read-text.ts";

interface Check {
  readonly path: JsonPath;
  readonly suggestion: string;
  run(): unknown;
}

async function failuresOf(checks: readonly Check[], rule: Finding["rule"]): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const { path, suggestion, run } of checks) {
    try {
      await run();
    } catch (error) {
      findings.push({ level: "error", rule, path, message: messageOf(error), suggestion });
    }
  }
  return findings;
}

// A strategy's file is not run here: one that fails is reported when it is loaded, and the rest go on.
function checkStrategy(text: string, folder: string): void {
  const { head, isFile } = splitStrategyText(text);
  if (!isFile) parseStrategy(text);
  else if (!existsSync(resolve(folder, head))) throw new UserError(`There is no file ${resolve(folder, head)}.`);
}

function checkMarket(text: string): unknown {
  return text === DEMO || parseMarket(text).venue === DEMO || loadVenue(parseMarket(text).venue);
}

function traderChecks(draft: Partial<Configuration>, folder: string, catalogue: Catalogue): Check[] {
  const each = (key: "markets" | "strategies" | "alerts", flag: string, check: (text: string) => unknown): Check[] =>
    (draft[key] ?? []).flatMap((text, index) => [
      { path: [key, index], suggestion: `Write it as ${flag} takes it.`, run: () => check(text) },
    ]);
  return [
    ...each("markets", "`tapedeck live`", checkMarket),
    ...each("strategies", "-s", (text) => checkStrategy(text, folder)),
    ...each("alerts", "--alert", (text) => parseAlert(text, catalogue)),
    {
      path: ["combine"],
      suggestion: "Write it as --combine takes it.",
      run: () => parseCombineRule(draft.combine ?? "any"),
    },
  ];
}

async function screenFindings({ keys, screen }: Partial<Configuration>): Promise<Finding[]> {
  if (!keys && !screen) return [];
  const { keyRemarks, screenRemarks } = await import("./screen-checks.ts");
  return [...keyRemarks(keys ?? {}), ...screenRemarks(screen ?? {})].map((remark) => ({ ...remark, rule: "schema" }));
}

/** The checks that need the disk, or the parsers of the flags that keys stand for. Paths start from `folder`. */
export function referenceChecker(folder: string, known: Library): ReferenceChecker {
  return async (draft) => {
    let { catalogue } = known;
    const loads = fileMentionsIn(draft).map(({ file, path }) => ({
      path,
      suggestion: "A path starts from the folder of the configuration.",
      async run(): Promise<void> {
        const definition = await describeIndicator(resolve(folder, file));
        catalogue = withDefinitions(catalogue, [calledByPath(definition, file)]);
      },
    }));
    const ofFiles = await failuresOf(loads, "indicator_existence");
    const library = withSoundEntries({ ...known, catalogue }, draft);
    const ofTrader = await failuresOf(traderChecks(draft, folder, library.catalogue), "schema");
    return { library, findings: [...ofFiles, ...ofTrader, ...(await screenFindings(draft))] };
  };
}

/** The value, or else an error that lists every error and warning. */
export function valueOrThrow<Shape>({ value, findings }: Validation<Shape>, path: string, hint = ""): Shape {
  if (value !== null) return value;
  const faults = findings.filter(({ level }) => level !== "info");
  throw new InvalidConfigurationError(
    [verdictAsText(faults, path), ...findingsAsText(faults, path), hint].join("\n").trim(),
  );
}

export interface FoundConfiguration {
  readonly configuration: Configuration;
  /** With the configuration's own presets and indicator files. */
  readonly library: Library;
  /** Null for a built-in. */
  readonly path: string | null;
}

export interface ReadConfiguration extends FoundConfiguration {
  readonly text: string;
  readonly warnings: number;
}

/** `text` as the configuration at `path`, which must be valid. */
export async function parseConfiguration(text: string, path: string, known: Library): Promise<ReadConfiguration> {
  const validation = await validateConfiguration(text, referenceChecker(dirname(path), known));
  const hint = validation.findings.some(({ fix }) => fix)
    ? `To apply the fixes: tapedeck config validate ${path} --fix`
    : "";
  const configuration = valueOrThrow(validation, path, hint);
  const warnings = validation.findings.filter(({ level }) => level === "warning").length;
  return { configuration, library: validation.library, path, text, warnings };
}

export async function readConfiguration(path: string, known: Library, onGuess: Warn): Promise<ReadConfiguration> {
  return parseConfiguration(await readText(path, onGuess), path, known);
}
