import type Database from "better-sqlite3";
import type { Instrument } from "../core/instrument.ts";
import { salvage } from "./salvage.ts";
import { StoredLog } from "./stored-log.ts";
import { openForReading, readFailure } from "./tape-database.ts";
import { TapeExtras } from "./tape-extras.ts";
import { TapeQueries } from "./tape-queries.ts";

const LET_GO_AFTER = 50;

/** A tape, opened read-only. A recorder may be writing it meanwhile: `refresh` takes in what is new. */
export class TapeReader {
  /** Called when reading comes upon damage. */
  onDamage?: () => void;
  private readonly described = new Map<string, Instrument>();
  private readonly logs = new Map<string, StoredLog>();
  private readonly queries = new TapeQueries(
    () => this.connection(),
    () => this.recover(),
  );
  readonly extras = new TapeExtras(this.queries);
  /** Of the file's format. */
  version = 0;
  private db: Database.Database | null = null;
  /** The path of the copy; null if nothing could be saved, and undefined while there has been no need. */
  private salvaged: string | null | undefined;

  private constructor(readonly path: string) {}

  static open(path: string): TapeReader {
    const reader = new TapeReader(path);
    try {
      reader.refresh();
      return reader;
    } catch (error) {
      reader.close();
      throw error;
    }
  }

  /** The file is cut short or damaged, and what is read is the part of it that could be saved. */
  get isSalvaged(): boolean {
    return typeof this.salvaged === "string";
  }

  /** Those that have events, by name. Each states its contents. */
  get instruments(): ReadonlyMap<string, Instrument> {
    return this.described;
  }

  log(instrument: string): StoredLog {
    const log = this.logs.get(instrument);
    if (log === undefined) throw new RangeError(`${this.path} does not hold ${instrument}`);
    return log;
  }

  refresh(): void {
    // A copy does not grow.
    if (this.isSalvaged) return;
    try {
      this.version = this.queries.version();
      // One transaction sees every instrument as of the same save.
      this.queries.prepared("BEGIN").run();
      for (const entry of this.queries.instruments()) {
        const { name } = entry.instrument;
        const log = this.logs.get(name) ?? new StoredLog(this.queries, entry, () => this.onDamage?.());
        log.refresh();
        this.logs.set(name, log);
        if (log.length === 0) continue;
        const contents = entry.instrument.contents ?? this.described.get(name)?.contents ?? log.inferContents();
        this.described.set(name, { ...entry.instrument, contents });
      }
    } catch (error) {
      throw readFailure(this.path, error);
    } finally {
      if (this.db?.inTransaction) this.db.exec("ROLLBACK");
    }
  }

  close(): void {
    this.db?.close();
    this.db = null;
  }

  private recover(): boolean {
    if (this.salvaged !== undefined) return false;
    this.close();
    this.salvaged = salvage(this.path);
    this.onDamage?.();
    return this.isSalvaged;
  }

  private connection(): Database.Database {
    if (this.db) return this.db;
    this.db = openForReading(this.salvaged ?? this.path);
    // A recorder can fold its log into the tape only while no one else has it open.
    const isBeingRecorded = this.db.pragma("journal_mode", { simple: true }) === "wal";
    if (isBeingRecorded) setTimeout(() => this.close(), LET_GO_AFTER).unref();
    return this.db;
  }
}
