import { deserialize, serialize } from "node:v8";
import type { Statement } from "better-sqlite3";
import { openTemporaryDatabase } from "../io/open-database.ts";
import { writeFailure } from "../io/write-failure.ts";

/** Where a timeline keeps what is too bulky for memory. Values are plain data and typed arrays, and never change. */
export interface Spill {
  /** Returns the key to fetch it by. */
  put(value: unknown): number;
  get<Value>(key: number): Value;
  delete(key: number): void;
}

/** Keeps the bulk of timelines on disk, so that memory does not grow with the length of a recording. */
export class DiskSpill implements Spill {
  private readonly database = openTemporaryDatabase();
  private readonly insert: Statement<[Buffer]>;
  private readonly select: Statement<[number], Buffer>;
  private readonly remove: Statement<[number]>;

  constructor() {
    this.database.exec(`
      PRAGMA page_size = 16384;
      PRAGMA cache_size = -2048;
      CREATE TABLE spill (key INTEGER PRIMARY KEY AUTOINCREMENT, value BLOB NOT NULL)`);
    this.insert = this.database.prepare("INSERT INTO spill (value) VALUES (?)");
    this.select = this.database.prepare<[number], Buffer>("SELECT value FROM spill WHERE key = ?").pluck();
    this.remove = this.database.prepare("DELETE FROM spill WHERE key = ?");
  }

  put(value: unknown): number {
    const bytes = serialize(value);
    try {
      return Number(this.insert.run(bytes).lastInsertRowid);
    } catch (error) {
      throw writeFailure("the screen's history to the temporary folder (TMPDIR)", error);
    }
  }

  get<Value>(key: number): Value {
    const bytes = this.select.get(key);
    if (bytes === undefined) throw new Error(`Nothing is spilled under key ${key}.`);
    return deserialize(bytes);
  }

  delete(key: number): void {
    this.remove.run(key);
  }

  close(): void {
    this.database.close();
  }
}
