import { mkdirSync } from "node:fs";
import { type OverwriteRules, writeTextAtomically } from "../../io/atomic-file.ts";
import { writeFailure } from "../../io/write-failure.ts";
import { configFolder, usualConfigFile } from "./config-folder.ts";

/** Whole or not at all. The user's config folder is made when it is first needed. */
export function writeConfiguration(path: string, text: string, rules: OverwriteRules): void {
  try {
    if (path === usualConfigFile()) mkdirSync(configFolder(), { recursive: true });
  } catch (error) {
    throw writeFailure(path, error);
  }
  writeTextAtomically(path, text, rules);
}
