import type Database from "better-sqlite3";
import type { Instrument } from "../../engine/instrument.ts";
import { salvage } from "./salvage.ts";
import { StoredLog } from "./stored-log.ts";
import { isCorruption, openForReading, readFailure } from "./tape-database.ts";
import { TapeQueries } from "./tape-queries.ts";

const LET_GO_AFTER = 50;

/** A tape, opened read-only. A recorder may be writing it meanwhile: `refresh` takes in what is new. */
export class TapeReader {
  /** Called when reading comes upon a damaged chunk. */
  onDamage?: () => void;
  private readonly described = new Map<string, Instrument>();
  private readonly logs = new Map<string, StoredLog>();
  private readonly queries = new TapeQueries(() => this.connection());
  private db: Database.Database | null = null;

  private constructor(
    readonly path: string,
    private readonly file: string,
  ) {
    try {
      this.refresh();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  static open(path: string): TapeReader {
    try {
      return new TapeReader(path, path);
    } catch (error) {
      const rest = error instanceof Error && isCorruption(error.cause) ? TapeReader.whatIsLeft(path) : null;
      if (rest?.instruments.size) return rest;
      rest?.close();
      throw error;
    }
  }

  private static whatIsLeft(path: string): TapeReader | null {
    try {
      return new TapeReader(path, salvage(path));
    } catch {
      return null;
    }
  }

  /** The file is cut short or damaged, and this is the part of it that could be read. */
  get isSalvaged(): boolean {
    return this.file !== this.path;
  }

  /** Those that have events, by name. */
  get instruments(): ReadonlyMap<string, Instrument> {
    return this.described;
  }

  log(instrument: string): StoredLog {
    const log = this.logs.get(instrument);
    if (log === undefined) throw new RangeError(`${this.path} does not hold ${instrument}`);
    return log;
  }

  refresh(): void {
    try {
      for (const entry of this.queries.instruments()) {
        const { name } = entry.instrument;
        const log = this.logs.get(name) ?? new StoredLog(this.queries, entry, () => this.onDamage?.());
        log.refresh();
        this.logs.set(name, log);
        if (log.length > 0) this.described.set(name, entry.instrument);
      }
    } catch (error) {
      throw readFailure(this.path, error);
    }
  }

  close(): void {
    this.db?.close();
    this.db = null;
  }

  private connection(): Database.Database {
    if (this.db) return this.db;
    this.db = openForReading(this.file);
    // A recorder can fold its log into the tape only while no one else has it open.
    const isBeingRecorded = this.db.pragma("journal_mode", { simple: true }) === "wal";
    if (isBeingRecorded) setTimeout(() => this.close(), LET_GO_AFTER).unref();
    return this.db;
  }
}
