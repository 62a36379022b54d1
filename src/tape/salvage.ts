import { closeSync, openSync, readSync, statSync } from "node:fs";
import type Database from "better-sqlite3";
import { scratchFile } from "../io/scratch-file.ts";
import { decodeChunk } from "./chunk-codec.ts";
import { looseRows, type Value } from "./loose-rows.ts";
import { openForWriting } from "./tape-database.ts";
import { CREATE_EXTRAS, TAPE_APPLICATION_ID, TAPE_VERSION } from "./tape-format.ts";

const USER_VERSION_AT = 60;
const APPLICATION_ID_AT = 68;

// The pieces that a whole chunk replaced may still lie on free pages.
const DROP_REPLACED_PIECES = `
  DELETE FROM chunks WHERE id IN (
    SELECT id FROM (
      SELECT id, first, max(first + count) OVER (
        PARTITION BY instrument ORDER BY first, count DESC ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
      ) AS covered FROM chunks
    ) WHERE first < covered
  )`;

// A command opens its source more than once, and a tape may be large.
let latest: { readonly of: string; readonly copy: string | null } | null = null;

const eventsIn = (data: Value): number | undefined =>
  data instanceof Buffer ? decodeChunk(data, "")?.events.length : undefined;

/** Null for a file that is no tape, or of a later version. */
function versionOf(file: number): number | null {
  const header = Buffer.alloc(100);
  readSync(file, header);
  const version = header.readUInt32BE(USER_VERSION_AT);
  return header.readUInt32BE(APPLICATION_ID_AT) === TAPE_APPLICATION_ID && version <= TAPE_VERSION ? version : null;
}

/** A row's table is told by its number of columns, and a chunk is taken only if it is sound. Derived data is left. */
function copyRows(file: number, copy: Database.Database): void {
  copy.exec(CREATE_EXTRAS);
  const addInstrument = copy.prepare("INSERT OR IGNORE INTO instruments VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)");
  const addChunk = copy.prepare("INSERT OR IGNORE INTO chunks VALUES (NULL, ?, ?, ?, ?, ?, ?)");
  const addKeyframe = copy.prepare("INSERT OR IGNORE INTO keyframes VALUES (NULL, ?, ?, ?, ?)");
  const addAnnotation = copy.prepare("INSERT OR IGNORE INTO annotations VALUES (?, ?, ?)");
  for (const row of looseRows(file)) {
    const isNamed = typeof row[1] === "string";
    if (isNamed && (row.length === 8 || row.length === 9)) addInstrument.run(row.slice(0, 8), row[8] ?? null);
    else if (isNamed && row.length === 3) addAnnotation.run(row);
    else if (row.length === 7 && eventsIn(row[6]) === row[3]) addChunk.run(row.slice(1));
    else if (row.length === 5 && eventsIn(row[4]) === 1) addKeyframe.run(row.slice(1));
  }
  copy.exec(DROP_REPLACED_PIECES);
}

function copyWhatIsLeft(path: string): string | null {
  const { path: copyPath } = scratchFile();
  const file = openSync(path, "r");
  const copy = openForWriting(copyPath, "private");
  try {
    const version = versionOf(file);
    if (version === null) return null;
    copy.transaction(copyRows)(file, copy);
    copy.pragma(`user_version = ${version}`);
    return copy.prepare("SELECT 1 FROM chunks JOIN instruments ON instruments.id = instrument").get() ? copyPath : null;
  } finally {
    copy.close();
    closeSync(file);
  }
}

/** Copies what is left of a damaged tape to a temporary one. Returns its path, or null if no event is left. */
export function salvage(path: string): string | null {
  const { size, mtimeMs } = statSync(path);
  const of = `${size} ${mtimeMs} ${path}`;
  if (latest?.of !== of) latest = { of, copy: copyWhatIsLeft(path) };
  return latest.copy;
}
