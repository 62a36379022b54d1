import { statSync } from "node:fs";
import type Database from "better-sqlite3";
import { scratchFile } from "../files/scratch-file.ts";
import { openReadOnly } from "../sqlite/open-database.ts";
import { checkFormat, isCorruption, openForWriting } from "./tape-database.ts";

const TABLES = ["instruments", "chunks", "keyframes"];
const LONGEST_LEAP = 2 ** 32;

// A command opens its source more than once, and a tape may be large.
let latest: { readonly of: string; readonly copy: string } | null = null;

/** Every row that can be reached, by id. Past a bad page it leaps further and further until it finds a good one. */
function* reachableRows(db: Database.Database, table: string): Generator<unknown[]> {
  const next = db.prepare(`SELECT * FROM ${table} WHERE id >= ? ORDER BY id LIMIT 1`).raw();
  for (let id = 0, leap = 1; leap <= LONGEST_LEAP; ) {
    try {
      const row = next.get(id) as unknown[] | undefined;
      if (row === undefined || Number(row[0]) < id) return;
      [id, leap] = [Number(row[0]) + 1, 1];
      yield row;
    } catch (error) {
      if (!isCorruption(error)) throw error;
      id += leap;
      leap = Math.ceil(leap * 1.1);
    }
  }
}

function copyRows(from: Database.Database, to: Database.Database): void {
  for (const table of TABLES) {
    const places = to
      .prepare(`SELECT * FROM ${table}`)
      .columns()
      .map(() => "?");
    const insert = to.prepare(`INSERT OR IGNORE INTO ${table} VALUES (${places})`);
    for (const row of reachableRows(from, table)) insert.run(row);
  }
}

function copyWhatIsLeft(path: string): string {
  const damaged = openReadOnly(path);
  try {
    // With this, SQLite opens a file that is shorter than its header says. The connection stays read-only.
    damaged.unsafeMode().pragma("writable_schema = ON");
    checkFormat(damaged, path);
    const { path: copyPath } = scratchFile();
    const copy = openForWriting(copyPath, "private");
    try {
      copy.transaction(() => copyRows(damaged, copy))();
    } finally {
      copy.close();
    }
    return copyPath;
  } finally {
    damaged.close();
  }
}

/** Copies what is left of a tape that SQLite refuses, such as one cut short, to a temporary one. Returns its path. */
export function salvage(path: string): string {
  const { size, mtimeMs } = statSync(path);
  const of = `${size} ${mtimeMs} ${path}`;
  if (latest?.of !== of) latest = { of, copy: copyWhatIsLeft(path) };
  return latest.copy;
}
