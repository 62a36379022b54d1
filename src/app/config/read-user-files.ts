import type { z } from "zod";
import { BUILT_IN_LIBRARY, type Library, withEntries } from "../../config/library.ts";
import { indicatorSchema, templateSchema } from "../../config/schema.ts";
import { applyTemplate } from "../../config/user-template.ts";
import type { Remark } from "../../config/validation/finding.ts";
import { faultsOfEntry, faultsOfTemplate } from "../../config/validation/indicator-rules.ts";
import { validateJson } from "../../config/validation/validate.ts";
import { messageOf } from "../../core/user-error.ts";
import { withDefinitions } from "../../engine/indicators/catalogue.ts";
import { importIndicator } from "../user-code/import-indicator.ts";
import { valueOrThrow } from "./read-configuration.ts";
import { readText, type Warn } from "./read-text.ts";

/** The user's own files, each list in the order of their names. */
interface UserFiles {
  readonly calculations: readonly string[];
  readonly templates: readonly string[];
  readonly presets: readonly string[];
}

async function readEntry<Entry>(
  path: string,
  warn: Warn,
  schema: z.ZodType<Entry>,
  faultsOf: (entry: Entry) => Remark[],
): Promise<Entry> {
  const validation = await validateJson(await readText(path, warn), schema, (sound, faults) =>
    faults.length > 0 ? [] : faultsOf(sound as Entry).map((remark) => ({ ...remark, rule: "indicator_existence" })),
  );
  for (const { level, line, message } of validation.value ? validation.findings : [])
    warn(`${path}:${line}: ${level}: ${message}`);
  return valueOrThrow(validation, path);
}

/** Calculations first, then the templates that adjust them, then the presets that use both. */
export async function readUserFiles({ calculations, templates, presets }: UserFiles, warn: Warn): Promise<Library> {
  let { catalogue } = BUILT_IN_LIBRARY;
  for (const path of calculations) {
    try {
      catalogue = withDefinitions(catalogue, [await importIndicator(path)]);
    } catch (error) {
      // Work in progress in one file must not stop commands that do not use it.
      warn(`${messageOf(error)}\nIts indicator is left out.`);
    }
  }
  for (const path of templates) {
    const entry = await readEntry(path, warn, templateSchema, (template) => faultsOfTemplate(template, catalogue));
    catalogue = withDefinitions(catalogue, [applyTemplate(entry, catalogue)]);
  }
  const entries = [];
  for (const path of presets)
    entries.push(await readEntry(path, warn, indicatorSchema, (entry) => faultsOfEntry(entry, catalogue, [])));
  return withEntries({ ...BUILT_IN_LIBRARY, catalogue }, entries);
}
