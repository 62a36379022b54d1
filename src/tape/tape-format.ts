// What makes a SQLite file a tape. docs/tape.md describes it in full.

/** "TAPE" in ASCII. */
export const TAPE_APPLICATION_ID = 0x54415045;
export const TAPE_VERSION = 2;

// Small pages, because a live tape rewrites several at every save, and a short one is mostly their overhead.
export const CREATE_VERSION_1 = `
  PRAGMA page_size = 1024;
  BEGIN;
  PRAGMA auto_vacuum = INCREMENTAL;
  PRAGMA application_id = ${TAPE_APPLICATION_ID};
  PRAGMA user_version = 1;

  CREATE TABLE instruments (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    origin TEXT NOT NULL,
    base TEXT,
    quote TEXT,
    tick_size REAL,
    lot_size REAL,
    simulated INTEGER NOT NULL
  );

  CREATE TABLE chunks (
    id INTEGER PRIMARY KEY,
    instrument INTEGER NOT NULL,
    first INTEGER NOT NULL,
    count INTEGER NOT NULL,
    min_time INTEGER NOT NULL,
    max_time INTEGER NOT NULL,
    data BLOB NOT NULL
  );
  CREATE INDEX chunks_in_order ON chunks (instrument, first, count, min_time, max_time);

  CREATE TABLE keyframes (
    id INTEGER PRIMARY KEY,
    instrument INTEGER NOT NULL,
    position INTEGER NOT NULL,
    time INTEGER NOT NULL,
    data BLOB
  );
  CREATE INDEX keyframes_in_order ON keyframes (instrument, position, time);
  COMMIT;
`;

// New tapes are made this way too. No chunk is rewritten, since each tells its own version.
export const UPGRADE_TO_VERSION_2 = `
  PRAGMA user_version = 2;
  ALTER TABLE instruments ADD COLUMN facts TEXT;
`;

// Made with the first row for either, since empty tables would be a tenth of a short tape.
export const CREATE_EXTRAS = `
  CREATE TABLE IF NOT EXISTS annotations (id INTEGER PRIMARY KEY, kind TEXT NOT NULL, json TEXT NOT NULL);

  CREATE TABLE IF NOT EXISTS derived (
    id INTEGER PRIMARY KEY,
    instrument TEXT NOT NULL,
    kind TEXT NOT NULL,
    key INTEGER NOT NULL,
    checksum INTEGER NOT NULL,
    data BLOB NOT NULL,
    UNIQUE (instrument, kind, key)
  );
`;

/** Where a chunk lies among its instrument's events, and in time. */
export interface ChunkSpan {
  readonly first: number;
  readonly count: number;
  readonly minTime: number;
  readonly maxTime: number;
}

export interface ChunkRow extends ChunkSpan {
  /** Null where it cannot be read. */
  readonly data: Buffer | null;
}

/** A place where reading can start: just before the event at `position`. */
export interface KeyframeRef {
  readonly position: number;
  readonly time: number;
}

export interface KeyframeRow extends KeyframeRef {
  /** A chunk of one book event, or null where there was no book to trust. */
  readonly data: Buffer | null;
}
