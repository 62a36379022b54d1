import { dirname, join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { messageOf } from "../../core/user-error.ts";
import { OWN_FOLDER } from "../../io/own-package.ts";

// "at name (/path/file.ts:12:5)", or a parser's " /path/file.ts:12:5".
const PLACE = /^\s+(?:at (?:async )?(?:.*? \()?)?((?:file:\/\/)?(?:\/|[a-z]:[\\/]).*):(\d+):\d+\)?$/gim;

function placeOf(error: unknown, path: string): string {
  const main = resolve(path);
  const stack = error instanceof Error ? (error.stack ?? "") : "";
  for (const [, where, line] of stack.matchAll(PLACE)) {
    const file = where.startsWith("file://") ? fileURLToPath(where) : resolve(where);
    if (file === main) return `${path}:${line}`;
    if (file.startsWith(OWN_FOLDER) || /[\\/]node_modules[\\/]/.test(file)) continue;
    return `${join(dirname(path), relative(dirname(main), file))}:${line}`;
  }
  return path;
}

/** `mine.ts:12: what went wrong`, at the innermost line that the user wrote, which may be in a file that `path` imports. */
export function describeUserError(error: unknown, path: string): string {
  const [message] = messageOf(error).split("\n");
  const inUsersWords = message
    .replace(/^ParseError: /, "does not compile: ")
    .replace(/(?:\(0 ?, )?_tapedeck\.(\w+)\)? is not a (?:constructor|function)/, 'tapedeck has no "$1" to call');
  return `${placeOf(error, path)}: ${inUsersWords.trim()}`;
}
