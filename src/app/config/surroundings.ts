// The checks of a configuration that need the disk, or the parsers of the flags that its keys stand for.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { JsonPath } from "../../config/json-text.ts";
import type { Library } from "../../config/library.ts";
import { fileMentionsIn } from "../../config/named-files.ts";
import type { Configuration } from "../../config/schema.ts";
import type { Finding } from "../../config/validation/finding.ts";
import { withSoundEntries } from "../../config/validation/subject.ts";
import type { Surroundings } from "../../config/validation/validate.ts";
import { messageOf, UserError } from "../../core/user-error.ts";
import { parseAlert } from "../../engine/alerts/parse-alert.ts";
import { type Catalogue, withDefinitions } from "../../engine/indicators/catalogue.ts";
import { calledByPath } from "../../engine/indicators/user-indicator.ts";
import { parseStrategy } from "../../engine/strategies/catalogue.ts";
import { parseCombineRule } from "../../engine/strategies/combination.ts";
import { splitStrategyText } from "../../engine/strategies/strategy-spec.ts";
import { parseMarket } from "../../feeds/venues/symbols.ts";
import { loadVenue } from "../../feeds/venues/venues.ts";
import { importIndicator } from "../user-code/import-indicator.ts";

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

function traderChecks(draft: Partial<Configuration>, folder: string, catalogue: Catalogue): Check[] {
  const each = (key: "markets" | "strategies" | "alerts", takenBy: string, check: (text: string) => unknown): Check[] =>
    (draft[key] ?? []).flatMap((text, index) => [
      { path: [key, index], suggestion: `Write it as ${takenBy} takes it.`, run: () => check(text) },
    ]);
  return [
    ...each("markets", "`tapedeck live`", (text) => loadVenue(parseMarket(text).venue)),
    ...each("strategies", "-s", (text) => checkStrategy(text, folder)),
    ...each("alerts", "--alert", (text) => parseAlert(text, catalogue)),
    {
      path: ["combine"],
      suggestion: "Write it as --combine takes it.",
      run: () => parseCombineRule(draft.combine ?? "any"),
    },
  ];
}

/** For a configuration whose paths start from `folder`. */
export function surroundingsOf(folder: string, known: Library): Surroundings {
  return async (draft) => {
    let { catalogue } = known;
    const loads = fileMentionsIn(draft).map(({ file, path }) => ({
      path,
      suggestion: "A path starts from the folder of the configuration.",
      async run(): Promise<void> {
        const definition = await importIndicator(resolve(folder, file));
        catalogue = withDefinitions(catalogue, [calledByPath(definition, file)]);
      },
    }));
    const ofFiles = await failuresOf(loads, "indicator_existence");
    const library = withSoundEntries({ ...known, catalogue }, draft);
    return {
      library,
      findings: [...ofFiles, ...(await failuresOf(traderChecks(draft, folder, library.catalogue), "schema"))],
    };
  };
}
