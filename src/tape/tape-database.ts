import { accessSync, constants, existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import type Database from "better-sqlite3";
import { messageOf, UserError } from "../core/user-error.ts";
import { openDatabase, openReadOnly } from "../io/open-database.ts";
import { codeOf, writeFailure } from "../io/write-failure.ts";
import { CREATE_VERSION_1, TAPE_APPLICATION_ID, TAPE_VERSION, UPGRADE_TO_VERSION_2 } from "./tape-format.ts";

// A chunk is read once and kept decoded, so SQLite's own cache need hold little more than the index.
const PAGE_CACHE_KIB = 1024;
// Longer than a reader of a live tape keeps it open between two reads.
const WAIT_FOR_READERS = 1000;
const PAUSE = 20;
// Only folding the log into the tape waits for the disk, so that is left until it has grown to 4 MB.
const SHARED = "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA wal_autocheckpoint = 4000";

export const isCorruption = (error: unknown): boolean => /^SQLITE_(CORRUPT|IOERR_SHORT_READ)/.test(codeOf(error));

const numberOf = (db: Database.Database, pragma: string): number => Number(db.pragma(pragma, { simple: true }));

function checkFormat(db: Database.Database, path: string): void {
  if (numberOf(db, "application_id") !== TAPE_APPLICATION_ID) throw new UserError(`${path} is not a tape.`);
  const version = numberOf(db, "user_version");
  if (version > TAPE_VERSION) {
    throw new UserError(
      `${path} is a tape of version ${version}, and this tapedeck knows version ${TAPE_VERSION}. Update tapedeck.`,
    );
  }
}

export function readFailure(path: string, error: unknown): UserError {
  if (error instanceof UserError) return error;
  if (!existsSync(path)) return new UserError(`${path} does not exist.`);
  if (codeOf(error) === "SQLITE_NOTADB") return new UserError(`${path} is not a tape.`);
  const cause = isCorruption(error) ? "it is cut short or damaged" : messageOf(error);
  return new UserError(`Cannot read ${path}: ${cause}.`, { cause: error });
}

export function openForReading(path: string): Database.Database {
  const db = openReadOnly(path);
  try {
    checkFormat(db, path);
    db.pragma(`cache_size = -${PAGE_CACHE_KIB}`);
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

/** Throws unless `path` is a tape that can be added to, or a place for a new one. It changes nothing. */
export function checkAppendable(path: string): void {
  const stats = existsSync(path) ? statSync(path) : null;
  if (stats?.isDirectory()) throw new UserError(`${path} is a folder. Name a file in it.`);
  try {
    accessSync(dirname(path), constants.W_OK);
    if (stats) accessSync(path, constants.W_OK);
  } catch (error) {
    throw writeFailure(path, error);
  }
  if (stats === null || (stats.isFile() && stats.size === 0)) return;
  try {
    if (!stats.isFile()) throw new UserError(`${path} is not a tape.`);
    openForReading(path).close();
  } catch (error) {
    throw new UserError(`${readFailure(path, error).message} It is left as it is: record to another file.`);
  }
}

/**
 * Opens a tape to add to it, upgrading an old one, or makes one of a missing or empty file. While a `shared` one is
 * open it has a write-ahead log, which lets others read it and keeps it whole through a kill.
 */
export function openForWriting(path: string, sharing: "shared" | "private"): Database.Database {
  let db: Database.Database | undefined;
  try {
    db = openDatabase(path);
    db.pragma(`cache_size = -${PAGE_CACHE_KIB}`);
    // Never a journal on disk: one left by a kill would have to be undone before the tape could even be read.
    if (db.pragma("journal_mode", { simple: true }) !== "wal")
      db.exec("PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF");
    if (numberOf(db, "page_count") === 0) db.exec(CREATE_VERSION_1);
    if (sharing === "shared") db.exec(SHARED);
    if (numberOf(db, "user_version") === 1) db.exec(`BEGIN IMMEDIATE; ${UPGRADE_TO_VERSION_2} COMMIT`);
    return db;
  } catch (error) {
    db?.close();
    throw writeFailure(path, error);
  }
}

/** Gives up the write-ahead log, so that the closed tape is one file, which opens from a read-only folder too. */
export function foldIntoOneFile(db: Database.Database): void {
  db.pragma("busy_timeout = 0");
  // SQLite does not wait for this lock by itself.
  for (let waited = 0; waited <= WAIT_FOR_READERS; waited += PAUSE) {
    try {
      db.exec("PRAGMA incremental_vacuum; PRAGMA journal_mode = MEMORY");
      break;
    } catch (error) {
      // The log then stays beside the tape, with every event safe in it.
      if (codeOf(error) !== "SQLITE_BUSY") break;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PAUSE);
    }
  }
}
