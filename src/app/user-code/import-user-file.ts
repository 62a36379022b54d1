import { Console } from "node:console";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { extname, resolve } from "node:path";
import { UserError } from "../../core/user-error.ts";
import { describeUserError } from "./describe-user-error.ts";
import { Guard } from "./sandbox/guard.ts";

// By its address, as a user's code would load it: the package is built on this file, and not the other way round.
const PACKAGE = new URL(`../../index${extname(import.meta.url)}`, import.meta.url).href;

function readSource(path: string): string {
  try {
    const bytes = readFileSync(path);
    // Windows PowerShell and Notepad can save UTF-16.
    return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8").decode(bytes);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const cause = code === "ENOENT" ? "there is no such file" : code === "EISDIR" ? "it is a folder" : String(code);
    throw new UserError(`Cannot load ${path}: ${cause}.`);
  }
}

/** CommonJS and JSON files go through Node's `require`, which would give the first version for ever. */
function forgetRequiredFiles(): void {
  const { cache } = createRequire(import.meta.url);
  for (const file of Object.keys(cache)) if (!file.includes("node_modules")) delete cache[file];
}

/** Asynchronous only where it must be, because jiti then leaves imported JavaScript to Node, which never reloads it. */
function withTopLevelAwait(run: (async: boolean) => unknown): unknown {
  try {
    return run(false);
  } catch (error) {
    if (error instanceof SyntaxError) return run(true);
    throw error;
  }
}

/**
 * The default export of a user's TypeScript or JavaScript file. Each call runs the file as it is now saved, and the
 * files that it imports too. Wherever it lies, its `tapedeck` is this running package.
 */
export async function importUserFile(path: string): Promise<unknown> {
  const source = readSource(path);
  const [{ createJiti }, tapedeck] = await Promise.all([import("jiti"), import(PACKAGE)]);
  forgetRequiredFiles();
  // Standard output is for data, which a user's `console.log` must not spoil.
  globalThis.console = new Console(process.stderr);
  const filename = resolve(path);
  const jiti = createJiti(filename, {
    moduleCache: false,
    fsCache: false,
    virtualModules: { tapedeck },
  });
  // Transpiled even if it is JavaScript: Node's own loader would keep it for good, and would not find `tapedeck`.
  const run = (async: boolean): unknown => jiti.evalModule(source, { filename, async, forceTranspile: true });
  try {
    const exported = await Guard.of(path, null).load(() => withTopLevelAwait(run));
    return typeof exported === "object" && exported !== null && "default" in exported ? exported.default : exported;
  } catch (error) {
    throw new UserError(describeUserError(error, path));
  }
}
