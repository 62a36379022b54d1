import {
  BUILT_IN_INDICATORS,
  type Catalogue,
  indicatorFileOf,
  parseIndicator,
  withDefinitions,
} from "../../engine/indicators/catalogue.ts";
import type { IndicatorSpec } from "../../engine/indicators/indicator.ts";
import { calledByPath } from "../../engine/indicators/user-indicator.ts";
import { importIndicator } from "./import-indicator.ts";

/** The catalogue, with the file that `./mine.ts:20` names. Text that names none leaves it as it is. */
export async function withIndicatorFile(text: string, catalogue: Catalogue): Promise<Catalogue> {
  const file = indicatorFileOf(text);
  if (file === null) return catalogue;
  return withDefinitions(catalogue, [calledByPath(await importIndicator(file), file)]);
}

/** A built-in, a preset or a user's file, with its parameters. */
export async function loadIndicator(text: string, catalogue = BUILT_IN_INDICATORS): Promise<IndicatorSpec> {
  return parseIndicator(text, await withIndicatorFile(text, catalogue));
}
