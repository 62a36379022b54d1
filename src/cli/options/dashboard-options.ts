import type { Command } from "commander";
import { DashboardFiles } from "../../export/dashboard-files.ts";
import { levelsOption } from "./levels-option.ts";

export interface DashboardFlags {
  readonly dashboard?: string;
  readonly levels: number;
}

export function addDashboardOptions(command: Command): Command {
  return command
    .option("--dashboard <folder>", "keep three JSON files current there, for other programs to poll")
    .addOption(levelsOption("those files"));
}

/** The files exist to be replaced, also those of an earlier run. */
export function dashboardFiles(
  { dashboard, levels }: DashboardFlags,
  sources: readonly string[] = [],
): DashboardFiles | null {
  return dashboard === undefined ? null : new DashboardFiles(dashboard, { force: true, sources, levels });
}
