import { existsSync, statSync } from "node:fs";
import { BUILT_IN_CHARTS } from "../../config/built-in-charts.ts";
import type { Library } from "../../config/library.ts";
import type { Configuration } from "../../config/schema.ts";
import { suggestName } from "../../core/nearest.ts";
import { UserError } from "../../core/user-error.ts";
import { printNotice } from "../../io/print-notice.ts";
import type { FoundConfiguration } from "./read-configuration.ts";
import { workspaceFile, workspaceNames } from "./workspaces.ts";

export type { FoundConfiguration };

/** Null for a file's path. A word that is neither gets the nearest built-in's name. */
export function builtInChart(nameOrPath: string): Configuration | null {
  const builtIn = BUILT_IN_CHARTS.get(nameOrPath.replaceAll("-", "_"));
  if (builtIn) return builtIn;
  if (/[./\\]/.test(nameOrPath) || existsSync(nameOrPath)) return null;
  const names = [...BUILT_IN_CHARTS.keys(), ...workspaceNames()];
  throw new UserError(`"${nameOrPath}" is no built-in chart and no file. ${suggestName(nameOrPath, names)}`);
}

/** A workspace's name becomes its file. A file of that name in the working folder comes first. */
export function orWorkspace(nameOrPath: string): string {
  if (!workspaceNames().includes(nameOrPath)) return nameOrPath;
  return statSync(nameOrPath, { throwIfNoEntry: false })?.isFile() ? nameOrPath : workspaceFile(nameOrPath);
}

/** A built-in chart, a workspace or a valid file. Only the last two load the schema. */
export async function findConfiguration(
  given: string,
  known: Library,
  warn = printNotice,
): Promise<FoundConfiguration> {
  const nameOrPath = orWorkspace(given);
  const builtIn = builtInChart(nameOrPath);
  if (builtIn) return { configuration: builtIn, library: known, path: null };
  const found = await (await import("./read-configuration.ts")).readConfiguration(nameOrPath, known, warn);
  if (found.warnings > 0) warn(`The configuration has warnings. To see them: tapedeck config validate ${nameOrPath}`);
  return found;
}
