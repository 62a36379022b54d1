import { closeSync, copyFileSync, existsSync, openSync, readSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type Database from "better-sqlite3";
import { messageOf, UserError } from "../core/user-error.ts";
import { scratchFile } from "./scratch-file.ts";
import { codeOf } from "./write-failure.ts";

// Read once, as the first database is opened. Only a URI can say that a file is immutable.
process.env.SQLITE_USE_URI = "1";

const WRITE_VERSION_OFFSET = 18;
const WAL_VERSION = 2;

// Version 13 comes compiled, but crashes Node 20. Version 12 can abort Node 24 as it exits. Both are optional
// dependencies, so that the one which this Node does not use cannot fail the install.
const IS_PREBUILT = Number.parseInt(process.versions.node, 10) >= 22;
const DRIVER = IS_PREBUILT ? "better-sqlite3-13" : "better-sqlite3";

let driver: typeof Database | undefined;

function loadDriver(): typeof Database {
  try {
    const Driver: typeof Database = createRequire(import.meta.url)(DRIVER);
    // The native part is loaded with the first database.
    new Driver(":memory:").close();
    return Driver;
  } catch (error) {
    throw new UserError(
      `SQLite is not installed for Node ${process.versions.node} (${messageOf(error).split("\n")[0]}). ` +
        "Install tapedeck and its optional dependencies again with this Node, " +
        (IS_PREBUILT ? "using --ignore-scripts." : "on a machine with a C++ compiler."),
    );
  }
}

function connect(name: string, options?: Database.Options): Database.Database {
  driver ??= loadDriver();
  return new driver(name, options);
}

/** The path is made absolute, so that a name such as `file:x` or `:memory:` stays a name. */
export function openDatabase(path: string, options?: Database.Options): Database.Database {
  return connect(resolve(path), options);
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
    return connect(`${pathToFileURL(path)}?immutable=1`, options);
  } catch (error) {
    // URIs are off in a program that opened a database of its own before it loaded this module.
    if (codeOf(error) === "SQLITE_CANTOPEN") return openCopy(path);
    throw error;
  }
}

/** In a file of SQLite's own, which has no name and so cannot outlive the process, even in a crash. */
export function openTemporaryDatabase(): Database.Database {
  return connect("");
}
