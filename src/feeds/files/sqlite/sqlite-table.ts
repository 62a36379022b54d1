import type Database from "better-sqlite3";
import { LONGEST_RECORD, RECORD_TOO_LONG } from "../../limits.ts";
import { fileError } from "../file-reader.ts";
import type { Table, TableQuery, Visit } from "../table/table.ts";
import { Cells, PageRow, SEPARATOR } from "./page.ts";

/** A database that is opened for each pass over it. */
export interface Connection {
  /** What messages call it. */
  readonly path: string;
  readonly isUtf8: boolean;
  readonly isMarkedAsDeltas: boolean;
  prepare(sql: string): Database.Statement;
}

/** From `after`, exclusive, to `last`. */
interface IdRange {
  readonly after: bigint;
  readonly last: bigint;
}

/** By column: the text of every cell, or null where they differ. */
type Constants = Map<string, string | null>;

interface Pass {
  /** The only columns to read, and where to note which of them are constant. */
  readonly wanted?: readonly number[];
  readonly found?: Constants;
  /** What need not be read again. */
  readonly constants?: Constants;
}

type Joined = Buffer | string | null;

const bytesOf = (value: Joined): Buffer => (Buffer.isBuffer(value) ? value : Buffer.from(value ?? ""));

const BEFORE_ALL_ROWS = -(2n ** 63n);
const ROWS_A_NARROW_PAGE = 4096;
const MOST_ROWS_A_PAGE = 1024;
const USUAL_PAGE_BYTES = 128 * 1024;

/**
 * A table, read a page at a time. SQLite joins each of a page's columns into one value, because handing values to
 * JavaScript one by one costs more than parsing them. No lock is held between pages, so a collector can go on writing.
 */
export class SqliteTable implements Table {
  readonly unit: string;
  readonly isMarkedAsDeltas: boolean;
  progress = 0;
  /** As it was when opened, so that every reading of a growing table sees the same. */
  private readonly ids: IdRange;
  private hasHoles = false;
  private constants: Constants = new Map();
  /** SQL for the bytes in a row's bulky columns. */
  private readonly bulk: string;
  /** Of the bulky columns, as measured while the others were read. */
  private readonly measured = { rows: 0, bytes: 1, longest: 1 };

  /** `columns` are quoted names, and `bulky` those of them that may be long. */
  constructor(
    private readonly db: Connection,
    readonly name: string,
    private readonly columns: readonly string[],
    bulky: readonly string[],
  ) {
    this.unit = `${name} row`;
    this.isMarkedAsDeltas = db.isMarkedAsDeltas;
    this.bulk = bulky.map((column) => `ifnull(octet_length(${column}), 0)`).join(" + ");
    this.ids = this.idRange();
  }

  async *read(visit: Visit, { columns }: TableQuery): AsyncGenerator<boolean> {
    const found: Constants = new Map();
    yield* this.pages(visit, this.ids, columns ? { wanted: columns, found } : { constants: this.constants });
    if (columns) this.constants = found;
  }

  async *readAdded(visit: Visit): AsyncGenerator<boolean> {
    for (let after = this.ids.last; ; yield true) {
      const { last } = this.idRange();
      yield* this.pages(visit, { after, last }, {});
      if (last > after) after = last;
    }
  }

  firstTexts(column: number, count: number): string[] {
    const query = `SELECT CAST(ifnull(${this.columns[column]}, '') AS TEXT) FROM ${this.name} ORDER BY rowid LIMIT ?`;
    return (this.db.prepare(query).pluck().all(count) as string[]).map((text) => text.trim());
  }

  private *pages(visit: Visit, ids: IdRange, pass: Pass): Generator<boolean> {
    const { rows, bytes, longest } = this.measured;
    const fitting = Math.min((USUAL_PAGE_BYTES * rows) / bytes, LONGEST_RECORD / longest) || MOST_ROWS_A_PAGE;
    const pageRows = pass.wanted ? ROWS_A_NARROW_PAGE : Math.min(MOST_ROWS_A_PAGE, Math.ceil(fitting));
    for (
      let page = this.pageAfter(ids.after, ids.last, pageRows);
      page;
      page = this.pageAfter(page.last, ids.last, pageRows)
    ) {
      const count = this.visitPage(visit, page, pass);
      this.hasHoles ||= count < pageRows / 2 && page.last < ids.last;
      this.progress = Number(page.last - ids.after) / Number(ids.last - ids.after);
      yield false;
    }
  }

  /** The ids of up to `rows` rows, above `after` and as far as `until`. Null at the end. */
  private pageAfter(after: bigint, until: bigint, rows: number): IdRange | null {
    if (after >= until) return null;
    // Counting rows off costs a walk over them, which ids that run without holes can spare.
    const counted = `SELECT rowid FROM ${this.name} WHERE rowid > ? LIMIT 1 OFFSET ?`;
    const reach = this.hasHoles ? (this.idsBy(counted, after, BigInt(rows - 1))[0] ?? until) : after + BigInt(rows);
    return { after, last: reach < until ? reach : until };
  }

  /** Returns its count of rows. */
  private visitPage(visit: Visit, page: IdRange, { wanted, found, constants }: Pass): number {
    const names = wanted?.map((column) => this.columns[column]) ?? this.columns;
    const isMeasured = wanted !== undefined && this.bulk !== "";
    const [count, bytes, ...joined] = this.select(
      [
        "count(*)",
        isMeasured ? `total(${this.bulk})` : "0",
        ...names.map((name) => (typeof constants?.get(name) === "string" ? "NULL" : this.joined(name))),
      ],
      page,
    ) as [number, number, ...Joined[]];
    if (isMeasured) this.measure(page, count, bytes);
    const cells = joined.map((value, index) => {
      const constant = constants?.get(names[index]);
      if (typeof constant === "string") return Cells.repeating(constant, count);
      const asStored = new Cells(bytesOf(value), count);
      if (asStored.isWhole) return asStored;
      const [mended] = this.select([this.joined(`replace(${names[index]}, char(${SEPARATOR}), '?')`)], page);
      return new Cells(bytesOf(mended as Joined), count);
    });
    for (const [index, name] of found && count > 0 ? names.entries() : []) {
      const text = cells[index].isUniform ? cells[index].text(0) : null;
      found?.set(name, !found.has(name) || found.get(name) === text ? text : null);
    }
    const row = new PageRow(wanted ? this.columns.map((name) => cells[names.indexOf(name)]) : cells, () =>
      this.idsBy(`SELECT rowid FROM ${this.name} WHERE rowid > ? AND rowid <= ?`, page.after, page.last),
    );
    for (; row.index < count; row.index++) visit(row);
    return count;
  }

  private measure(page: IdRange, count: number, bytes: number): void {
    const { measured } = this;
    measured.rows += count;
    measured.bytes += bytes;
    // Rows that are within the limit together need no closer look.
    if (bytes <= LONGEST_RECORD) return;
    measured.longest = Math.max(measured.longest, Number(this.select([`max(${this.bulk})`], page)[0]));
    if (measured.longest > LONGEST_RECORD) throw fileError(this.db.path, RECORD_TOO_LONG);
  }

  private joined(column: string): string {
    const text = `group_concat(ifnull(${column}, ''), '${String.fromCharCode(SEPARATOR)}')`;
    return this.db.isUtf8 ? `CAST(${text} AS BLOB)` : text;
  }

  private select(figures: readonly string[], { after, last }: IdRange): unknown[] {
    const query = this.db.prepare(`SELECT ${figures.join(", ")} FROM ${this.name} WHERE rowid > ? AND rowid <= ?`);
    return query.raw().get(after, last) as unknown[];
  }

  /** The two are equal for an empty table. */
  private idRange(): IdRange {
    const [after, last] = ["min(rowid) - 1", "max(rowid)"].map((id) => this.idsBy(`SELECT ${id} FROM ${this.name}`)[0]);
    return { after: after ?? BEFORE_ALL_ROWS, last: last ?? BEFORE_ALL_ROWS };
  }

  private idsBy(query: string, ...values: bigint[]): bigint[] {
    const statement = this.db.prepare(query).pluck().safeIntegers();
    return statement.all(...values) as bigint[];
  }
}
