import type { IndicatorDefinition } from "../../engine/indicators/define-indicator.ts";
import { userIndicator, withErrorsDescribed } from "../../engine/indicators/user-indicator.ts";
import { describeUserError } from "./describe-user-error.ts";
import { importUserFile } from "./import-user-file.ts";

/** The indicator in a user's file. What it throws later is shown with the file's own line number. */
export async function importIndicator(path: string): Promise<IndicatorDefinition> {
  return withErrorsDescribed(userIndicator(await importUserFile(path), path), (error) =>
    describeUserError(error, path),
  );
}
