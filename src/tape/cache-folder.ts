import { createHash } from "node:crypto";
import { existsSync, readdirSync, realpathSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { FileLock } from "../io/file-lock.ts";
import { readManifest } from "../io/own-package.ts";
import { TAPE_VERSION } from "./tape-format.ts";

export const DRAFT_ENDING = ".part";
export const NOTES_ENDING = ".json";

/** What shows that a file, or any file in a folder, has changed. */
function stampOf(path: string): unknown {
  if (!existsSync(path)) return path;
  const stats = statSync(path);
  if (stats.isDirectory()) {
    const files = readdirSync(path, { recursive: true, encoding: "utf8" }).map((name) => join(path, name));
    return files.sort().flatMap((file) => (existsSync(file) && statSync(file).isFile() ? [stampOf(file)] : []));
  }
  // A database that is being written changes in its write-ahead log alone.
  const log = existsSync(`${path}-wal`) ? stampOf(`${path}-wal`) : null;
  return [realpathSync(path), stats.size, stats.mtimeMs, stats.ctimeMs, log];
}

/** The same for the same files, read in the same way by the same release. */
export function cacheKey(paths: readonly string[], readOptions: unknown): string {
  const { version } = readManifest();
  const identity = JSON.stringify([version, TAPE_VERSION, paths.map(stampOf), readOptions]);
  return createHash("sha256").update(identity).digest("hex").slice(0, 32);
}

export function removeCached(tape: string): void {
  for (const path of [tape, tape + NOTES_ENDING]) rmSync(path, { force: true });
}

/** Removes the drafts of imports that were killed, and the least recently used tapes beyond `limit` bytes. */
export function tidyCache(folder: string, limit: number): void {
  const paths = readdirSync(folder).map((name) => join(folder, name));
  for (const draft of paths.filter((path) => path.endsWith(DRAFT_ENDING))) {
    const lock = FileLock.tryOn(draft);
    if (lock) rmSync(draft, { force: true });
    lock?.release();
  }
  const tapes = paths
    .filter((path) => path.endsWith(".tape"))
    .flatMap((path) => {
      const stats = statSync(path, { throwIfNoEntry: false });
      return stats ? [{ path, size: stats.size, used: stats.mtimeMs }] : [];
    });
  let total = 0;
  for (const { path, size } of tapes.sort((a, b) => b.used - a.used)) {
    if (total + size > limit) removeCached(path);
    else total += size;
  }
}
