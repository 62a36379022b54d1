import type Database from "better-sqlite3";
import { fileError } from "../file-reader.ts";
import { Cells, SEPARATOR } from "./cells.ts";

export interface PageQuery {
  readonly columns: readonly string[];
  readonly rows: number;
  /** Columns that are measured and not read. */
  readonly measured?: readonly string[];
}

/** From `after`, exclusive, to `last`. */
export interface IdRange {
  readonly after: bigint;
  readonly last: bigint;
}

export interface Page extends IdRange {
  readonly count: number;
  /** The bytes in the measured columns: of its longest row, and of them all. */
  readonly longest: number;
  readonly bytes: number;
  readonly columns: readonly Cells[];
}

type Joined = Buffer | string | null;

const BEFORE_ALL_ROWS = -(2n ** 63n);

/**
 * A table, read a page at a time. SQLite joins each of a page's columns into one value, because handing values to
 * JavaScript one by one costs more than parsing them. No lock is held between pages, so a collector can go on writing.
 */
export class Table {
  private readonly statements = new Map<string, Database.Statement>();
  private readonly isUtf8: boolean;
  private readonly columnNames: string[];
  private hasHoles = false;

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
  idRange(): IdRange {
    const query = `SELECT (SELECT min(rowid) FROM ${this.name}) - 1, (SELECT max(rowid) FROM ${this.name})`;
    const [after, last] = this.prepare(query).raw().safeIntegers().get() as (bigint | null)[];
    return { after: after ?? BEFORE_ALL_ROWS, last: last ?? BEFORE_ALL_ROWS };
  }

  /** Up to `rows` rows, from the first whose id is above `after` and as far as `until`. Null where there is none. */
  page(query: PageQuery, after: bigint, until: bigint): Page | null {
    const first = this.id(`SELECT min(rowid) FROM ${this.name} WHERE rowid > ?`, after);
    if (first === null || first > until) return null;
    const ahead = BigInt(query.rows - 1);
    // Counting rows off costs a walk over them, which ids that run without holes can spare.
    const counted = `SELECT rowid FROM ${this.name} WHERE rowid >= ? LIMIT 1 OFFSET ?`;
    const reach = this.hasHoles ? (this.id(counted, first, ahead) ?? until) : first + ahead;
    const last = reach < until ? reach : until;
    const page = this.joined(query, after, last);
    this.hasHoles ||= page.count < query.rows / 2 && last < until;
    if (page.columns.every((cells) => cells.isWhole)) return page;
    const columns = query.columns.map((column) => `replace(${column}, char(${SEPARATOR}), '?')`);
    return this.joined({ ...query, columns }, after, last);
  }

  idsOf({ after, last }: Page): unknown[] {
    return this.prepare(`SELECT rowid FROM ${this.name} WHERE rowid > ? AND rowid <= ?`)
      .pluck()
      .safeIntegers()
      .all(after, last);
  }

  private id(query: string, ...values: bigint[]): bigint | null {
    return (
      (this.prepare(query)
        .pluck()
        .safeIntegers()
        .get(...values) as bigint | undefined) ?? null
    );
  }

  private joined({ columns, measured = [] }: PageQuery, after: bigint, last: bigint): Page {
    const joins = columns.map((column) => `group_concat(ifnull(${column}, ''), '${String.fromCharCode(SEPARATOR)}')`);
    const list = joins.map((join) => (this.isUtf8 ? `CAST(${join} AS BLOB)` : join)).join(", ");
    const lengths = measured.map((column) => `ifnull(octet_length(${column}), 0)`).join(" + ");
    const figures = `count(*), ${lengths ? `max(${lengths}), total(${lengths})` : "0, 0"}`;
    const query = this.prepare(`SELECT ${figures}, ${list} FROM ${this.name} WHERE rowid > ? AND rowid <= ?`);
    const [count, longest, bytes, ...joined] = query.raw().get(after, last) as [number, number, number, ...Joined[]];
    const bytesOf = (value: Joined): Buffer => (Buffer.isBuffer(value) ? value : Buffer.from(value ?? ""));
    return { after, last, count, longest, bytes, columns: joined.map((value) => new Cells(bytesOf(value), count)) };
  }

  private prepare(sql: string): Database.Statement {
    const statement = this.statements.get(sql) ?? this.db.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }
}
