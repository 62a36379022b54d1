import type Database from "better-sqlite3";
import { fileError } from "../files/file-reader.ts";

const SEPARATOR = 0x1e;

/** One column of a page, as bytes. */
export class Cells {
  /** Cell `row` runs from `starts[row]` to the separator before `starts[row + 1]`. */
  private readonly starts: Int32Array;

  constructor(
    readonly bytes: Buffer,
    count: number,
  ) {
    this.starts = new Int32Array(count + 1);
    const isShort = bytes.length < count * 32;
    for (let row = 1, at = 0; row <= count; row++) {
      if (isShort) while (at < bytes.length && bytes[at] !== SEPARATOR) at++;
      else at = bytes.indexOf(SEPARATOR, at) >>> 0;
      at = Math.min(at, bytes.length) + 1;
      this.starts[row] = at;
    }
  }

  /** False where a value has the separator in it. */
  get isWhole(): boolean {
    return this.starts[this.starts.length - 1] > this.bytes.length;
  }

  start(row: number): number {
    return this.starts[row];
  }

  end(row: number): number {
    return this.starts[row + 1] - 1;
  }

  text(row: number): string {
    return this.bytes.toString("utf8", this.start(row), this.end(row));
  }

  /** Whether a cell is the same as the one above, which spares making a string of it. */
  repeats(row: number): boolean {
    const { bytes, starts } = this;
    const length = starts[row + 1] - starts[row];
    if (row === 0 || starts[row] - starts[row - 1] !== length) return false;
    for (let at = starts[row]; at < starts[row + 1] - 1; at++) if (bytes[at] !== bytes[at - length]) return false;
    return true;
  }
}

export interface Page {
  /** Its rows' ids run from `after`, exclusive, to `last`. */
  readonly after: bigint;
  readonly last: bigint;
  readonly count: number;
  readonly columns: readonly Cells[];
}

export const BEFORE_ALL_ROWS = -(2n ** 63n);

/**
 * A table, read a page at a time. SQLite joins each of a page's columns into one value, because handing values to
 * JavaScript one by one costs more than parsing them. No lock is held between pages, so a collector can go on writing.
 */
export class Table {
  private readonly statements = new Map<string, Database.Statement>();
  private readonly isUtf8: boolean;
  private readonly columnNames: string[];

  constructor(
    private readonly db: Database.Database,
    readonly name: string,
    private readonly path: string,
  ) {
    this.isUtf8 = db.pragma("encoding", { simple: true }) === "UTF-8";
    this.columnNames = db.prepare<[string], string>("SELECT lower(name) FROM pragma_table_xinfo(?)").pluck().all(name);
  }

  get exists(): boolean {
    return this.columnNames.length > 0;
  }

  /** The first of these columns that it has, for a query. NULL stands in for one that may be missing. */
  column(names: readonly string[], need: "required" | "optional" = "required"): string {
    const found = names.find((name) => this.columnNames.includes(name));
    if (found !== undefined) return `"${found}"`;
    if (need === "optional") return "NULL";
    throw fileError(this.path, `has a ${this.name} table with no ${names[0]} column`);
  }

  /** The lowest id less one and the highest, which are equal for an empty table. */
  idRange(): { after: bigint; last: bigint } {
    const query = `SELECT (SELECT min(rowid) FROM ${this.name}) - 1, (SELECT max(rowid) FROM ${this.name})`;
    const [after, last] = this.prepare(query).raw().safeIntegers().get() as (bigint | null)[];
    return { after: after ?? BEFORE_ALL_ROWS, last: last ?? BEFORE_ALL_ROWS };
  }

  /** Up to `rows` rows, from the first whose id is above `after` and as far as `until`. Null where there is none. */
  page(columns: readonly string[], after: bigint, until: bigint, rows: number): Page | null {
    const first = this.prepare(`SELECT min(rowid) FROM ${this.name} WHERE rowid > ?`).pluck().safeIntegers().get(after);
    if (typeof first !== "bigint" || first > until) return null;
    const ahead = `SELECT rowid FROM ${this.name} WHERE rowid >= ? LIMIT 1 OFFSET ?`;
    const reach =
      (this.prepare(ahead)
        .pluck()
        .safeIntegers()
        .get(first, rows - 1) as bigint | undefined) ?? until;
    const last = reach < until ? reach : until;
    const page = this.joined(columns, after, last);
    if (page.columns.every((cells) => cells.isWhole)) return page;
    return this.joined(
      columns.map((column) => `replace(${column}, char(${SEPARATOR}), '?')`),
      after,
      last,
    );
  }

  /** A column, or an aggregate, as SQLite's own values. */
  values(column: string, { after, last }: Page): unknown[] {
    return this.prepare(`SELECT ${column} FROM ${this.name} WHERE rowid > ? AND rowid <= ?`).pluck().all(after, last);
  }

  private joined(columns: readonly string[], after: bigint, last: bigint): Page {
    const joins = columns.map((column) => `group_concat(ifnull(${column}, ''), '${String.fromCharCode(SEPARATOR)}')`);
    const list = joins.map((join) => (this.isUtf8 ? `CAST(${join} AS BLOB)` : join)).join(", ");
    const query = this.prepare(`SELECT count(*), ${list} FROM ${this.name} WHERE rowid > ? AND rowid <= ?`);
    const [count, ...joined] = query.raw().get(after, last) as [number, ...(Buffer | string | null)[]];
    const bytesOf = (value: Buffer | string | null): Buffer =>
      Buffer.isBuffer(value) ? value : Buffer.from(value ?? "");
    return { after, last, count, columns: joined.map((value) => new Cells(bytesOf(value), count)) };
  }

  private prepare(sql: string): Database.Statement {
    const statement = this.statements.get(sql) ?? this.db.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }
}
