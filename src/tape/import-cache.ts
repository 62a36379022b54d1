import { createHash, randomBytes } from "node:crypto";
import {
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import envPaths from "env-paths";
import type { TallyEntry } from "../core/tally.ts";
import { waitForDisk } from "../io/atomic-file.ts";
import { FileLock } from "../io/file-lock.ts";
import { readManifest } from "../io/own-package.ts";
import type { Recording } from "./recording.ts";
import { TAPE_VERSION } from "./tape-format.ts";
import { TapeReader } from "./tape-reader.ts";
import { TapeWriter } from "./tape-writer.ts";
import { disposable, openTemporaryTape } from "./temporary-tape.ts";

export const CACHE_LIMIT = 2 * 2 ** 30;
const DRAFT_ENDING = ".part";
const SKIPPED_ENDING = ".json";

export const cacheFolder = (name: string): string => join(envPaths("tapedeck", { suffix: "" }).cache, name);

export interface CacheOptions {
  readonly folder?: string;
  /** In bytes. */
  readonly limit?: number;
}

/** The source was imported before. */
export interface CachedImport {
  readonly isWhole: true;
  readonly tape: TapeReader;
  /** What reading the source skipped. */
  readonly skipped: readonly TallyEntry[];
}

/** The source is to be read onto `tape`, which can be played meanwhile and afterwards. */
export interface FreshImport {
  readonly isWhole: false;
  readonly tape: Recording;
  /** Call it after the last event. Only this puts the tape in the cache, so half an import is never found there. */
  finish(skipped: readonly TallyEntry[]): void;
}

function findCached(path: string): CachedImport | null {
  if (!existsSync(path)) return null;
  try {
    const skipped: TallyEntry[] = JSON.parse(readFileSync(path + SKIPPED_ENDING, "utf8"));
    // Its time of change is when it was last used.
    utimesSync(path, new Date(), new Date());
    const tape = TapeReader.open(path);
    tape.onDamage = () => removeCached(path);
    if (!tape.isSalvaged) return { isWhole: true, tape, skipped };
    tape.close();
  } catch {
    // It is damaged, and can be made again.
  }
  removeCached(path);
  return null;
}

function startImport(path: string, isSourceUnchanged: () => boolean, tidy: () => void): FreshImport {
  const draft = `${path}.${randomBytes(4).toString("hex")}${DRAFT_ENDING}`;
  const writer = TapeWriter.open(draft, { bulk: true });
  const finish = (skipped: readonly TallyEntry[]): void => {
    try {
      if (!isSourceUnchanged()) return;
      writer.flush();
      waitForDisk(draft);
      writeFileSync(path + SKIPPED_ENDING, JSON.stringify(skipped));
      // A second name for the draft, which stays open under its first.
      linkSync(draft, path);
      tidy();
    } catch {
      // Another run has got there first, or there is no room. The tape plays all the same.
    }
  };
  return { isWhole: false, tape: disposable(writer, () => rmSync(draft, { force: true })), finish };
}

/** The tape of these files, read with these options (any JSON), from the user's cache folder or on its way there. */
export function openImport(
  paths: readonly string[],
  readOptions: unknown,
  { folder = cacheFolder("imports"), limit = CACHE_LIMIT }: CacheOptions = {},
): CachedImport | FreshImport {
  try {
    const key = cacheKey(paths, readOptions);
    const path = join(folder, `${key}.tape`);
    const cached = findCached(path);
    if (cached) return cached;
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const tidy = (): void => tidyCache(folder, limit);
    tidy();
    return startImport(path, () => cacheKey(paths, readOptions) === key, tidy);
  } catch {
    // A cache folder that cannot be written costs only the time of importing again.
    return { isWhole: false, tape: openTemporaryTape(undefined, { bulk: true }), finish: () => {} };
  }
}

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
function cacheKey(paths: readonly string[], readOptions: unknown): string {
  const { version } = readManifest();
  const identity = JSON.stringify([version, TAPE_VERSION, paths.map(stampOf), readOptions]);
  return createHash("sha256").update(identity).digest("hex").slice(0, 32);
}

export function removeCached(file: string): void {
  for (const path of [file, file + SKIPPED_ENDING, `${file}-wal`, `${file}-shm`]) rmSync(path, { force: true });
}

/** Removes the drafts of imports that were killed, and the least recently used files beyond `limit` bytes. */
export function tidyCache(folder: string, limit: number): void {
  const paths = readdirSync(folder).map((name) => join(folder, name));
  for (const draft of paths.filter((path) => path.endsWith(DRAFT_ENDING))) {
    const lock = FileLock.tryOn(draft);
    if (lock) rmSync(draft, { force: true });
    lock?.release();
  }
  const tapes = paths
    .filter((path) => /\.(tape|index)$/.test(path))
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
