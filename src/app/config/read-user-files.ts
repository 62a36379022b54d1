import { parse } from "node:path";
import type { z } from "zod";
import { BUILT_IN_LIBRARY, type Library, withEntries } from "../../config/library.ts";
import { indicatorSchema, templateSchema } from "../../config/schema.ts";
import { applyTemplate } from "../../config/user-template.ts";
import type { Remark } from "../../config/validation/finding.ts";
import { faultsOfEntry, faultsOfTemplate } from "../../config/validation/indicator-rules.ts";
import { validateJson } from "../../config/validation/validate.ts";
import { messageOf } from "../../core/user-error.ts";
import { type Catalogue, findDefinition, withDefinitions } from "../../engine/indicators/catalogue.ts";
import { describeIndicator } from "../user-code/describe-indicator.ts";
import { InvalidConfigurationError } from "./invalid-configuration.ts";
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

/**
 * The indicator that a faulty template is for must not run on defaults that its owner meant to replace, so it throws
 * when it is used. The file may not even be JSON: its type is the first known one in its text, or else its name.
 */
async function withTemplateBlocked(path: string, catalogue: Catalogue): Promise<Catalogue> {
  const text = await readText(path, () => {}).catch(() => "");
  const types = [...text.matchAll(/"type"\s*:\s*"([^"]*)"/g)].map(([, type]) => type);
  const [definition] = [...types, parse(path).name].flatMap((type) => findDefinition(type, catalogue) ?? []);
  if (!definition) return catalogue;
  const { template } = definition;
  const fail = (): never => {
    throw new InvalidConfigurationError(`${template.type} cannot be used until ${path} is corrected or removed.`);
  };
  return withDefinitions(catalogue, [{ template, readyAt: fail, create: fail }]);
}

/**
 * Calculations first, then the templates that adjust them, then the presets that use both. A faulty file is only a
 * warning, since work in progress must not stop commands that do not use it.
 */
export async function readUserFiles({ calculations, templates, presets }: UserFiles, warn: Warn): Promise<Library> {
  let { catalogue } = BUILT_IN_LIBRARY;
  for (const path of calculations) {
    try {
      catalogue = withDefinitions(catalogue, [await describeIndicator(path)]);
    } catch (error) {
      warn(`${messageOf(error)}\nIts indicator is left out.`);
    }
  }
  for (const path of templates) {
    try {
      const entry = await readEntry(path, warn, templateSchema, (template) => faultsOfTemplate(template, catalogue));
      catalogue = withDefinitions(catalogue, [applyTemplate(entry, catalogue)]);
    } catch (error) {
      warn(`${messageOf(error)}\nOnly what uses this template is affected.`);
      catalogue = await withTemplateBlocked(path, catalogue);
    }
  }
  const entries = [];
  for (const path of presets) {
    try {
      entries.push(await readEntry(path, warn, indicatorSchema, (entry) => faultsOfEntry(entry, catalogue, [])));
    } catch (error) {
      warn(`${messageOf(error)}\nIts preset is left out.`);
    }
  }
  return withEntries({ ...BUILT_IN_LIBRARY, catalogue }, entries);
}
