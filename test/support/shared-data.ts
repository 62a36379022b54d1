import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

const folder = fileURLToPath(new URL("../../../shared/data/", import.meta.url));

/** A path among the real captures, which are not part of the project. */
export const sharedData = (path) => folder + path;

/** Test options that skip where the real captures are absent. */
export const needsSharedData = { skip: existsSync(folder) ? false : "the real captures (../shared/data) are absent" };
