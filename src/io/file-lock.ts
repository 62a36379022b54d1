import { rmSync } from "node:fs";
import type Database from "better-sqlite3";
import { UserError } from "../core/user-error.ts";
import { openDatabase } from "./open-database.ts";
import { codeOf, writeFailure } from "./write-failure.ts";

/**
 * A claim on a file that ends with its process, however that ends. Node has no file locks, so it is an exclusive
 * transaction on an empty database beside the file. One that a killed process left behind means nothing.
 */
export class FileLock {
  private constructor(private readonly db: Database.Database) {}

  /** Null if someone else holds it. */
  static tryOn(path: string): FileLock | null {
    const db = openDatabase(`${path}-lock`, { timeout: 0 });
    try {
      db.exec("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
      return new FileLock(db);
    } catch (error) {
      db.close();
      if (codeOf(error) === "SQLITE_BUSY") return null;
      throw error;
    }
  }

  /** Throws a UserError that calls the file `shownAs`. */
  static toRecord(path: string, shownAs: string): FileLock {
    try {
      const lock = FileLock.tryOn(path);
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
