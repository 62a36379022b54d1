import { createHash } from "node:crypto";
import { existsSync, mkdirSync, utimesSync } from "node:fs";
import { join } from "node:path";
import type Database from "better-sqlite3";
import type { DerivedRows } from "../core/event-log.ts";
import { openDatabase } from "../io/open-database.ts";
import { CACHE_LIMIT, cacheFolder, removeCached, tidyCache } from "./import-cache.ts";
import { WritableExtras } from "./tape-extras.ts";
import { TapeQueries } from "./tape-queries.ts";

const ROWS_A_SAVE = 32;

/** One recording's derived rows, in a file that is made with the first of them. Any fault loses only rows. */
class CacheFile implements DerivedRows {
  private db: Database.Database | null = null;
  private readonly extras = new WritableExtras(new TapeQueries(() => this.connection()));
  private readonly rows = this.extras.derivedOf("");
  private unsaved = 0;
  private lastWritten: [kind: string, key: number] | null = null;
  private exists: boolean;

  constructor(
    private readonly path: string,
    private readonly beforeMaking: () => void,
  ) {
    this.exists = existsSync(path);
  }

  read(kind: string, key: number): Uint8Array | null {
    return this.exists ? (this.attempt(() => this.rows.read(kind, key)) ?? null) : null;
  }

  keys(kind: string): number[] {
    return this.exists ? (this.attempt(() => this.rows.keys(kind)) ?? []) : [];
  }

  write(kind: string, key: number, data: Uint8Array): void {
    this.exists = true;
    this.lastWritten = [kind, key];
    this.rows.write?.(kind, key, data);
    if (++this.unsaved === ROWS_A_SAVE) this.save();
  }

  clear(kind: string): void {
    this.rows.clear?.(kind);
  }

  close(): void {
    if (this.unsaved > 0) this.save();
    this.db?.close();
  }

  private save(): void {
    const { lastWritten } = this;
    this.unsaved = 0;
    this.attempt(() => this.extras.save(this.connection()));
    this.extras.dropUnsavedDerived();
    if (lastWritten === null || this.read(...lastWritten) !== null) return;
    // It is damaged, or its disk is full. Either way it is better gone.
    this.db?.close();
    this.db = null;
    this.attempt(() => removeCached(this.path));
  }

  private attempt<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch {
      return undefined;
    }
  }

  private connection(): Database.Database {
    if (this.db) return this.db;
    // Its time of change is when it was last used.
    if (existsSync(this.path)) utimesSync(this.path, new Date(), new Date());
    else this.beforeMaking();
    this.db = openDatabase(this.path, { timeout: 100 });
    this.db.exec(
      "PRAGMA page_size = 8192; PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF; PRAGMA cache_size = -512",
    );
    return this.db;
  }
}

/** The indexes of tapes that have none of their own, in the user's cache folder. A tape is never changed by reading it. */
export class IndexCache {
  private readonly files = new Map<string, CacheFile>();

  constructor(private readonly folder = cacheFolder("indexes")) {}

  readonly rowsOf = (origin: string): DerivedRows => {
    let file = this.files.get(origin);
    if (file === undefined) {
      const name = `${createHash("sha256").update(origin).digest("hex").slice(0, 32)}.index`;
      file = new CacheFile(join(this.folder, name), () => {
        mkdirSync(this.folder, { recursive: true, mode: 0o700 });
        tidyCache(this.folder, CACHE_LIMIT);
      });
      this.files.set(origin, file);
    }
    return file;
  };

  /** The same, only to be read. */
  readonly keptOf = (origin: string): DerivedRows => {
    const rows = this.rowsOf(origin);
    return { read: (kind, key) => rows.read(kind, key), keys: (kind) => rows.keys(kind) };
  };

  close(): void {
    for (const file of this.files.values()) file.close();
  }
}
