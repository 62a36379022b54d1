import { existsSync } from "node:fs";
import { BUILT_IN_CHARTS } from "../../config/built-in-charts.ts";
import type { Library } from "../../config/library.ts";
import type { Configuration } from "../../config/schema.ts";
import { suggestName } from "../../core/nearest.ts";
import { UserError } from "../../core/user-error.ts";
import { printNotice } from "../../io/print-notice.ts";
import type { FoundConfiguration } from "./read-configuration.ts";

export type { FoundConfiguration };

/** The name for the chart that needs no configuration. */
export const DEFAULT_NAME = "default";

/** Null for a file's path. A word that is neither gets the nearest built-in's name. */
export function builtInChart(nameOrPath: string): Configuration | null {
  const builtIn = BUILT_IN_CHARTS.get(nameOrPath.replaceAll("-", "_"));
  if (builtIn) return builtIn;
  if (/[./\\]/.test(nameOrPath) || existsSync(nameOrPath)) return null;
  throw new UserError(
    `"${nameOrPath}" is no built-in chart and no file. ${suggestName(nameOrPath, BUILT_IN_CHARTS.keys())}`,
  );
}

/** A built-in chart or a valid file. Only a file loads the schema. */
export async function findConfiguration(nameOrPath: string, known: Library): Promise<FoundConfiguration> {
  const builtIn = builtInChart(nameOrPath);
  if (builtIn) return { configuration: builtIn, library: known, path: null };
  const found = await (await import("./read-configuration.ts")).readConfiguration(nameOrPath, known, printNotice);
  if (found.warnings > 0)
    printNotice(`The configuration has warnings. To see them: tapedeck config validate ${nameOrPath}`);
  return found;
}
