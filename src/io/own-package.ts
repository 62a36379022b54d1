import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The package's root. */
export const OWN_FOLDER = fileURLToPath(new URL("../../", import.meta.url));

export function readManifest(): { readonly version: string; readonly description: string } {
  return JSON.parse(readFileSync(join(OWN_FOLDER, "package.json"), "utf8"));
}
