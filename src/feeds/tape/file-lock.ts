import { rmSync } from "node:fs";
import Database from "better-sqlite3";
import { codeOf } from "../output/write-failure.ts";

/**
 * A claim on a file that ends with its process, however that ends. Node has no file locks, so it is an exclusive
 * transaction on an empty database beside the file. One that a killed process left behind means nothing.
 */
export class FileLock {
  private constructor(private readonly db: Database.Database) {}

  /** Null if someone else holds it. */
  static tryOn(path: string): FileLock | null {
    const db = new Database(`${path}-lock`, { timeout: 0 });
    try {
      db.exec("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
      return new FileLock(db);
    } catch (error) {
      db.close();
      if (codeOf(error) === "SQLITE_BUSY") return null;
      throw error;
    }
  }

  release(): void {
    if (!this.db.open) return;
    this.db.close();
    rmSync(this.db.name, { force: true });
  }
}
