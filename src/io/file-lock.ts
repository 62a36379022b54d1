import { existsSync, rmSync } from "node:fs";
import type Database from "better-sqlite3";
import { UserError } from "../core/user-error.ts";
import { openDatabase } from "./open-database.ts";
import { codeOf, writeFailure } from "./write-failure.ts";

// Far longer than `isHeld` keeps the file busy.
const WAIT_FOR_ONLOOKERS = 200;

/**
 * A claim on a file that ends with its process, however that ends. Node has no file locks, so it is an exclusive
 * transaction on an empty database beside the file. One that a killed process left behind means nothing.
 */
export class FileLock {
  private constructor(private readonly db: Database.Database) {}

  /** Null if someone else holds it for longer than `timeout` ms. */
  static tryOn(path: string, timeout = 0): FileLock | null {
    const db = openDatabase(`${path}-lock`, { timeout });
    try {
      db.exec("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
      return new FileLock(db);
    } catch (error) {
      db.close();
      if (codeOf(error) === "SQLITE_BUSY") return null;
      throw error;
    }
  }

  /** It only looks, and changes nothing. */
  static isHeld(path: string): boolean {
    if (!existsSync(`${path}-lock`)) return false;
    let db: Database.Database | undefined;
    try {
      db = openDatabase(`${path}-lock`, { timeout: 0, readonly: true });
      db.pragma("user_version");
      return false;
    } catch (error) {
      return codeOf(error) === "SQLITE_BUSY";
    } finally {
      db?.close();
    }
  }

  /** Throws a UserError that calls the file `shownAs`. */
  static toRecord(path: string, shownAs: string): FileLock {
    try {
      const lock = FileLock.tryOn(path, WAIT_FOR_ONLOOKERS);
      if (lock) return lock;
    } catch (error) {
      throw writeFailure(shownAs, error);
    }
    throw new UserError(`Another tapedeck is recording to ${shownAs}. Stop that one, or record somewhere else.`);
  }

  release(): void {
    if (!this.db.open) return;
    this.db.close();
    rmSync(this.db.name, { force: true });
  }
}
