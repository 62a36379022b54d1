// What a tape holds besides its events: notes, the view that it opens in, and data that was derived from the events.
import { crc32 } from "node:zlib";
import type Database from "better-sqlite3";
import type { DerivedRows } from "../core/event-log.ts";
import type { Note, OpeningView } from "../core/notes.ts";
import { isCorruption } from "./tape-database.ts";
import { CREATE_EXTRAS } from "./tape-format.ts";
import type { TapeQueries } from "./tape-queries.ts";

const FIRST_KEY = Number.MIN_SAFE_INTEGER;
const PAST_LAST_KEY = Number.MAX_SAFE_INTEGER + 1;
const KEY_RANGE = "FROM derived WHERE instrument = ? AND kind = ? AND key >= ? AND key < ?";

/** Reads a tape's extras. A range of keys includes `from` and excludes `to`. */
export class TapeExtras {
  private readonly tables = new Set<string>();

  constructor(protected readonly queries: TapeQueries) {}

  /** In order of time. */
  notes(): Note[] {
    const isNote = (note: Partial<Note>): note is Note => Number.isFinite(note.time) && typeof note.text === "string";
    return this.annotations("note")
      .filter(isNote)
      .sort((a, b) => a.time - b.time);
  }

  openingView(): OpeningView | null {
    const isView = (view: Partial<OpeningView>): view is OpeningView =>
      Number.isFinite(view.time) && typeof view.instrument === "string" && view.settings instanceof Object;
    return this.annotations("view").findLast(isView) ?? null;
  }

  /** Null where it is missing or damaged: it is then to be made again. */
  readDerived(instrument: string, kind: string, key: number): Buffer | null {
    const sql = `SELECT checksum, data ${KEY_RANGE}`;
    const [row] = this.derivedRows<{ checksum: number; data: unknown }>(sql, instrument, kind, key, key + 1);
    return row?.data instanceof Buffer && crc32(row.data) === row.checksum ? row.data : null;
  }

  /** Ascending. */
  derivedKeys(instrument: string, kind: string, from = FIRST_KEY, to = PAST_LAST_KEY): number[] {
    const rows = this.derivedRows<{ key: number }>(`SELECT key ${KEY_RANGE} ORDER BY key`, instrument, kind, from, to);
    return rows.map(({ key }) => key);
  }

  derivedOf(instrument: string): DerivedRows {
    return {
      read: (kind, key) => this.readDerived(instrument, kind, key),
      keys: (kind) => this.derivedKeys(instrument, kind),
    };
  }

  private hasTable(name: string): boolean {
    if (!this.tables.has(name) && this.queries.all("SELECT 1 FROM sqlite_schema WHERE name = ?", name).length > 0) {
      this.tables.add(name);
    }
    return this.tables.has(name);
  }

  private annotations(kind: string): object[] {
    if (!this.hasTable("annotations")) return [];
    const sql = "SELECT json FROM annotations WHERE kind = ? AND json_valid(json) ORDER BY id";
    return this.queries.all<{ json: string }>(sql, kind).map(({ json }) => Object(JSON.parse(json)));
  }

  /** Damage here is no reason to salvage the tape. */
  private derivedRows<Row>(sql: string, ...parameters: (string | number)[]): Row[] {
    try {
      return this.hasTable("derived") ? (this.queries.prepared(sql).all(...parameters) as Row[]) : [];
    } catch (error) {
      // A salvaged copy has no such table.
      if (isCorruption(error) || this.tables.delete("derived")) return [];
      throw error;
    }
  }
}

type Change = readonly [sql: string, ...parameters: unknown[]];

/** Changes wait for the tape's next save, so none is on disk before its events. */
export class WritableExtras extends TapeExtras {
  private newAnnotations: Change[] = [];
  private newDerived: Change[] = [];

  addNote(note: Note): void {
    this.newAnnotations.push(["INSERT INTO annotations VALUES (NULL, 'note', ?)", JSON.stringify(note)]);
  }

  setOpeningView(view: OpeningView): void {
    this.newAnnotations.push(["INSERT INTO annotations VALUES (NULL, 'view', ?)", JSON.stringify(view)]);
  }

  /** `key` is a whole number. It replaces what was there. */
  writeDerived(instrument: string, kind: string, key: number, data: Uint8Array): void {
    const sql = "REPLACE INTO derived VALUES (NULL, ?, ?, ?, ?, ?)";
    this.newDerived.push([sql, instrument, kind, key, crc32(data), Buffer.from(data)]);
  }

  clearDerived(instrument: string, kind: string, from = FIRST_KEY, to = PAST_LAST_KEY): void {
    this.newDerived.push([`DELETE ${KEY_RANGE}`, instrument, kind, from, to]);
  }

  override derivedOf(instrument: string): DerivedRows {
    const stored = super.derivedOf(instrument);
    const unsaved = (kind: string, key: number): Buffer | undefined => {
      const row = this.newDerived.findLast((row) => row[1] === instrument && row[2] === kind && row[3] === key);
      return row?.[5] instanceof Buffer ? row[5] : undefined;
    };
    return {
      keys: stored.keys,
      read: (kind, key) => unsaved(kind, key) ?? stored.read(kind, key),
      write: (kind, key, data) => this.writeDerived(instrument, kind, key, data),
      clear: (kind) => this.clearDerived(instrument, kind),
    };
  }

  dropUnsavedDerived(): void {
    this.newDerived = [];
  }

  get hasUnsavedAnnotations(): boolean {
    return this.newAnnotations.length > 0;
  }

  /** Throws if the annotations cannot be saved, and keeps them for the next time. */
  save(db: Database.Database): void {
    const apply = (changes: readonly Change[]): void => {
      const runAll = (): void => {
        db.exec(CREATE_EXTRAS);
        for (const [sql, ...parameters] of changes) this.queries.prepared(sql).run(...parameters);
      };
      if (changes.length > 0) db.transaction(runAll).immediate();
    };
    apply(this.newAnnotations);
    this.newAnnotations = [];
    try {
      apply(this.newDerived);
    } catch {
      // It can be made again, and must never stop a recording.
    }
    this.newDerived = [];
  }
}
