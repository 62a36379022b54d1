import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import envPaths from "env-paths";
import { BUILT_IN_LIBRARY, type Library } from "../../config/library.ts";
import type { Warn } from "./read-text.ts";

export const configFolder = (): string => envPaths("tapedeck", { suffix: "" }).config;

/** The file that is read when there is no `--config`. */
export const usualConfigFile = (): string => join(configFolder(), "config.json");

function filesIn(subfolder: string, ending: RegExp): string[] {
  const folder = join(configFolder(), subfolder);
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names
    .filter((name) => ending.test(name) && !/^[._]|\.d\.ts$|^(package|tsconfig)\.json$/.test(name))
    .sort()
    .map((name) => join(folder, name));
}

/** The built-in indicators, and those of the user's config folder. */
export async function userLibrary(warn: Warn): Promise<Library> {
  const files = {
    calculations: filesIn("indicators", /\.[cm]?[jt]s$/i),
    templates: filesIn("templates", /\.json$/i),
    presets: filesIn("indicators", /\.json$/i),
  };
  if (Object.values(files).flat().length === 0) return BUILT_IN_LIBRARY;
  return (await import("./read-user-files.ts")).readUserFiles(files, warn);
}
