import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { UserError } from "../../engine/basics/user-error.ts";
import { describeUserError } from "./describe-user-error.ts";

function readSource(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const cause = code === "ENOENT" ? "there is no such file" : code === "EISDIR" ? "it is a folder" : String(code);
    throw new UserError(`Cannot load ${path}: ${cause}.`);
  }
}

/**
 * The default export of a user's TypeScript or JavaScript file. Each call runs the file as it is now saved, and the
 * files that it imports too. Wherever it lies, its `tapedeck` is this running package.
 */
export async function importUserFile(path: string): Promise<unknown> {
  const source = readSource(path);
  const [{ createJiti }, tapedeck] = await Promise.all([import("jiti"), import("../../index.ts")]);
  const filename = resolve(path);
  const jiti = createJiti(filename, {
    moduleCache: false,
    fsCache: false,
    interopDefault: false,
    virtualModules: { tapedeck },
  });
  try {
    // Node's own loader would keep a JavaScript module for good, and would not find `tapedeck` for it.
    const exported = await jiti.evalModule(source, { filename, async: true, forceTranspile: true });
    return typeof exported === "object" && exported !== null && "default" in exported ? exported.default : exported;
  } catch (error) {
    throw new UserError(describeUserError(error, path, { nameTheFile: true }));
  }
}
