import { mkdirSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { mapFiles } from "../../config/named-files.ts";
import type { Configuration } from "../../config/schema.ts";
import { type OverwriteRules, writeTextAtomically } from "../../io/atomic-file.ts";
import { writeFailure } from "../../io/write-failure.ts";
import { usualConfigFile } from "./config-folder.ts";
import { workspaceFolder } from "./workspaces.ts";

/** Whole or not at all. The user's config folder is made when it is first needed. */
export function writeConfiguration(path: string, text: string, rules: OverwriteRules): void {
  try {
    if (path === usualConfigFile() || dirname(path) === workspaceFolder())
      mkdirSync(dirname(path), { recursive: true });
  } catch (error) {
    throw writeFailure(path, error);
  }
  writeTextAtomically(path, text, rules);
}

/** How the configuration at `owner` should name a file: from its own folder if the file is in there, else in full. */
export function pathFrom(owner: string, file: string): string {
  const way = relative(dirname(owner), file);
  return way.startsWith("..") || isAbsolute(way) ? resolve(file) : `./${way.replaceAll(sep, "/")}`;
}

/** A configuration that is copied to another folder, still naming the same files. */
export function withPathsMoved(configuration: Configuration, from: string, to: string): Configuration {
  if (resolve(dirname(from)) === resolve(dirname(to))) return configuration;
  return mapFiles(configuration, (file) => pathFrom(to, resolve(dirname(from), file)));
}
