import { dirname } from "node:path";
import type { Library } from "../../config/library.ts";
import { findingsAsText, verdictAsText } from "../../config/validation/report.ts";
import { type Validation, validateConfiguration } from "../../config/validation/validate.ts";
import type { FoundConfiguration } from "./find-configuration.ts";
import { InvalidConfigurationError } from "./invalid-configuration.ts";
import { readText, type Warn } from "./read-text.ts";
import { surroundingsOf } from "./surroundings.ts";

/** The value, or else an error that lists every error and warning. */
export function acceptOrReport<Shape>({ value, findings }: Validation<Shape>, path: string, hint = ""): Shape {
  if (value !== null) return value;
  const faults = findings.filter(({ level }) => level !== "info");
  throw new InvalidConfigurationError(
    [verdictAsText(faults, path), ...findingsAsText(faults, path), hint].join("\n").trim(),
  );
}

export interface ReadConfiguration extends FoundConfiguration {
  readonly text: string;
  readonly warnings: number;
}

/** `text` as the configuration at `path`, which must be valid. */
export async function acceptConfiguration(text: string, path: string, known: Library): Promise<ReadConfiguration> {
  const validation = await validateConfiguration(text, surroundingsOf(dirname(path), known));
  const hint = validation.findings.some(({ fix }) => fix)
    ? `To apply the fixes: tapedeck config validate ${path} --fix`
    : "";
  const configuration = acceptOrReport(validation, path, hint);
  const warnings = validation.findings.filter(({ level }) => level === "warning").length;
  return { configuration, library: validation.library, path, text, warnings };
}

export async function readConfiguration(path: string, known: Library, onGuess: Warn): Promise<ReadConfiguration> {
  return acceptConfiguration(await readText(path, onGuess), path, known);
}
