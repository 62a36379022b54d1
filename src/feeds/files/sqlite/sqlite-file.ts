import type Database from "better-sqlite3";
import { sum } from "../../../core/sum.ts";
import { messageOf, UserError } from "../../../core/user-error.ts";
import { openReadOnly } from "../../../io/open-database.ts";
import { codeOf } from "../../../io/write-failure.ts";
import { BookRows } from "../book-rows.ts";
import { noGoodRow } from "../causes.ts";
import { type Batch, type FileContext, type FileReader, fileError } from "../file-reader.ts";
import { waitForMore } from "../follow.ts";
import { withoutLoneTimes } from "../lone-times.ts";
import { mergeByTime } from "../merge.ts";
import { sortOnDisk } from "../sort-on-disk.ts";
import { ANY_TIME } from "../time-survey.ts";
import { bookFormat, tradeFormat } from "./row-formats.ts";
import { Table } from "./table.ts";
import { TableReader } from "./table-reader.ts";

/** "TDLT" in ASCII, as a database's application id. It says that the book rows are deltas, whatever they look like. */
export const DELTAS_APPLICATION_ID = 0x54444c54;

const SURVEY_SHARE = 0.1;

async function* asynchronously(batches: Iterable<Batch>): AsyncGenerator<Batch> {
  yield* batches;
}

/** A collector's database, with a `book` table, a `trades` table or both. */
export class SqliteFile implements FileReader {
  readonly format = "sqlite";
  readonly isOrdered = true;
  /** By table. The book is first, so that it goes first at equal times. */
  private readonly readers = new Map<string, TableReader>();
  private readonly bookRows: BookRows;
  /** Null during the survey. */
  private playedRows: number | null = null;
  private hasCaughtUp = false;

  constructor(
    private readonly path: string,
    private readonly file: FileContext,
  ) {
    const db = this.open();
    try {
      this.bookRows = new BookRows(file, db.pragma("application_id", { simple: true }) === DELTAS_APPLICATION_ID);
      const [book, trades] = [this.table(db, "book"), this.table(db, "trades")];
      // Either table of a growing database may yet get rows of any instrument.
      const holds = (table: Table) => (name: string) => {
        const has = (other: Table): boolean => (file.options.follow ? other.exists : other === table);
        file.holds(name, { book: has(book), trades: has(trades), candles: null });
      };
      if (book.exists)
        this.readers.set("book", new TableReader(book, bookFormat(book, this.bookRows), file, holds(book)));
      if (trades.exists) this.readers.set("trades", new TableReader(trades, tradeFormat(trades), file, holds(trades)));
      if (this.readers.size === 0) throw fileError(file.path, "is a SQLite database with no book or trades table");
    } catch (error) {
      throw this.failure(error);
    } finally {
      db.close();
    }
  }

  get progress(): number {
    if (this.hasCaughtUp) return 1;
    const readers = [...this.readers.values()];
    const total = (of: (reader: TableReader) => number): number => sum(readers.map(of));
    const shareOf = (part: number, whole: number): number => Math.min(1, part / Math.max(1, whole));
    const surveyed = total(({ times }) => times.count);
    const ids = total(({ ids }) => Number(ids.last - ids.after));
    if (this.playedRows === null) return SURVEY_SHARE * shareOf(surveyed, ids);
    // Reading and playing go together, unless a table must be sorted in between.
    const [rowsRead, rows] = [total(({ rowsRead }) => rowsRead), total(({ rowCount }) => rowCount)];
    return SURVEY_SHARE + ((1 - SURVEY_SHARE) * (shareOf(rowsRead, rows) + shareOf(this.playedRows, surveyed))) / 2;
  }

  async *survey(): AsyncGenerator<Batch, number> {
    yield* this.whileOpen((db) => this.surveyTables(db));
    return Math.min(...[...this.readers.values()].map(({ times }) => times.range().first));
  }

  async *events(): AsyncGenerator<Batch> {
    const { file } = this;
    const { follow } = file.options;
    this.playedRows = 0;
    for await (const batch of this.whileOpen((db) => this.surveyedRows(db))) {
      this.playedRows += batch.length;
      yield batch;
    }
    this.hasCaughtUp = true;
    if (follow) {
      const latest = Math.max(...[...this.readers.values()].map(({ times }) => times.range().last));
      yield* withoutLoneTimes(this.addedRows(follow), file, latest);
    } else if ([...this.readers.values()].every(({ goodRows }) => goodRows === 0)) throw noGoodRow(file);
  }

  private *surveyTables(db: Database.Database): Generator<Batch> {
    for (const [name, reader] of this.readers) {
      yield* reader.survey(this.table(db, name));
      if (reader.times.order !== "oldest first")
        this.file.note(`The ${name} table is not in time order, and is sorted.`);
    }
    const book = this.readers.get("book");
    if (book === undefined) return;
    for (const _ of book.read(this.table(db, "book"), book.ids, null)) {
      if (this.bookRows.isSettled) break;
      yield [];
    }
    this.bookRows.endSurvey();
  }

  private surveyedRows(db: Database.Database): AsyncIterable<Batch> {
    const runs = [...this.readers].map(([name, reader]) => {
      const believable = reader.times.range();
      const rows = asynchronously(reader.read(this.table(db, name), reader.ids, believable));
      const isSorted = reader.times.order === "oldest first";
      return { earliest: believable.first, open: () => (isSorted ? rows : sortOnDisk(rows, false)) };
    });
    return mergeByTime(runs);
  }

  /** The database is opened afresh for each look, so that its collector may close it, and open it again, at will. */
  private async *addedRows(follow: AbortSignal): AsyncGenerator<Batch> {
    const tails = [...this.readers].map(([name, reader]) => ({ name, reader, after: reader.ids.last }));
    const look = (db: Database.Database): AsyncIterable<Batch> =>
      mergeByTime(
        tails.map((tail) => {
          const table = this.table(db, tail.name);
          const ids = { after: tail.after, last: table.idRange().last };
          if (ids.last > tail.after) tail.after = ids.last;
          return { earliest: ANY_TIME.first, open: () => asynchronously(tail.reader.read(table, ids, ANY_TIME)) };
        }),
      );
    while (!follow.aborted) {
      yield* this.whileOpen(look);
      await waitForMore(follow);
    }
  }

  private async *whileOpen(
    read: (db: Database.Database) => Iterable<Batch> | AsyncIterable<Batch>,
  ): AsyncGenerator<Batch> {
    const db = this.open();
    try {
      yield* read(db);
    } catch (error) {
      throw this.failure(error);
    } finally {
      db.close();
    }
  }

  private open(): Database.Database {
    try {
      // Each page of the file is passed once, so a small cache that is reused is quicker than a large one to fill.
      return openReadOnly(this.path).exec("PRAGMA cache_size = -1000");
    } catch (error) {
      throw this.failure(error);
    }
  }

  private table(db: Database.Database, name: string): Table {
    return new Table(db, name, this.file.path);
  }

  private failure(error: unknown): UserError {
    if (error instanceof UserError) return error;
    const code = codeOf(error);
    const { path } = this.file;
    if (code.startsWith("SQLITE_BUSY"))
      return fileError(path, "is locked by another program. Try again when it lets go");
    if (code === "SQLITE_TOOBIG") return fileError(path, "holds a value that is far past the limits");
    if (!/^SQLITE_(CORRUPT|NOTADB)/.test(code)) return fileError(path, `cannot be read: ${messageOf(error)}`);
    return fileError(
      path,
      "is a database that is damaged or cut short. Copy it again, or try .recover in the sqlite3 shell",
    );
  }
}
