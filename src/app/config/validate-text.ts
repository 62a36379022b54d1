import { RULE_NAMES, reportAsJson } from "../../config/validation/finding.ts";
import { validateConfiguration } from "../../config/validation/validate.ts";
import { printNotice } from "../../io/print-notice.ts";
import { userLibrary } from "./config-folder.ts";
import { referenceChecker } from "./read-configuration.ts";

/** The report of `config validate --json`, for text that need be in no file. */
export async function validateText(text: string, folder: string): Promise<object> {
  const { findings } = await validateConfiguration(text, referenceChecker(folder, await userLibrary(printNotice)));
  return reportAsJson(findings, RULE_NAMES);
}
