import { closeSync, copyFileSync, existsSync, openSync, readSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import Database from "better-sqlite3";
import { scratchFile } from "./scratch-file.ts";
import { codeOf } from "./write-failure.ts";

// Read once, as the first database is opened. Only a URI can say that a file is immutable.
process.env.SQLITE_USE_URI = "1";

const WRITE_VERSION_OFFSET = 18;
const WAL_VERSION = 2;

/** The path is made absolute, so that a name such as `file:x` or `:memory:` stays a name. */
export function openDatabase(path: string, options?: Database.Options): Database.Database {
  return new Database(resolve(path), options);
}

function isInWalMode(path: string): boolean {
  const descriptor = openSync(path, "r");
  try {
    const version = Buffer.alloc(1);
    readSync(descriptor, version, 0, 1, WRITE_VERSION_OFFSET);
    return version[0] === WAL_VERSION;
  } finally {
    closeSync(descriptor);
  }
}

function openCopy(path: string): Database.Database {
  const copy = scratchFile();
  copyFileSync(path, copy.path);
  if (existsSync(`${path}-wal`)) copyFileSync(`${path}-wal`, `${copy.path}-wal`);
  return openDatabase(copy.path, { readonly: true });
}

/**
 * Opens a database with no change to it or its folder. Even to read a WAL database, SQLite would make `-wal` and `-shm`
 * files, or fail where it may not. So one that nobody has open is read as immutable: open it again to see later writes.
 */
export function openReadOnly(given: string): Database.Database {
  const path = realpathSync(given);
  const options = { readonly: true, fileMustExist: true };
  const hasLog = existsSync(`${path}-wal`);
  if (hasLog && !existsSync(`${path}-shm`)) return openCopy(path);
  if (hasLog || !isInWalMode(path)) return openDatabase(path, options);
  try {
    return new Database(`${pathToFileURL(path)}?immutable=1`, options);
  } catch (error) {
    // URIs are off in a program that opened a database of its own before it loaded this module.
    if (codeOf(error) === "SQLITE_CANTOPEN") return openCopy(path);
    throw error;
  }
}

/** In a file of SQLite's own, which has no name and so cannot outlive the process, even in a crash. */
export function openTemporaryDatabase(): Database.Database {
  return new Database("");
}
