// The two sides of the table reader: a format gives a `Table`, and a `RowMapper` turns its rows into events.
import type { Levels } from "../../../core/events.ts";
import type { Batch } from "../file-reader.ts";
import type { TimeRange } from "../times/absurd-times.ts";
import type { TimeReader } from "../times/time-reader.ts";
import type { LevelListReader } from "./level-lists.ts";
import { RAW_BYTES } from "./values.ts";

/** A row of a table. It is good only until the next one is read. */
export interface Row {
  /** Its line, its number in a JSON array, or its id in a database. */
  readonly line: number | bigint;
  /** Zero for a row that could not be parsed. */
  readonly length: number;
  /** Trimmed, and empty past the end of the row. */
  text(column: number): string;
  /** NaN unless the cell is digits, perhaps with a point, a sign or an exponent, and nothing else. */
  plainNumber(column: number): number;
  time(column: number, times: TimeReader): number;
  levels(column: number, lists: LevelListReader): Levels | null;
}

export type Visit = (row: Row) => void;

export interface TableQuery {
  /** The only columns that will be looked at. A table may leave the others empty. */
  readonly columns?: readonly number[];
  /** Goes on past the end, until this is aborted. */
  readonly follow?: AbortSignal;
}

/** Rows, which can be read again and again. Their header, where there is one, is among them. */
export interface Table {
  /** Where a file holds several tables. */
  readonly name?: string;
  /** What `Row.line` counts: "line". */
  readonly unit: string;
  /** Of the latest reading, from 0 to 1. */
  readonly progress: number;
  /** Whether a decimal comma is as likely as a point, as it is between semicolons. */
  readonly mayHaveDecimalCommas?: boolean;
  readonly isMarkedAsDeltas?: boolean;
  /** Visits every row, and yields after each stretch of them: true when a followed file has no more for now. */
  read(visit: Visit, query: TableQuery): AsyncGenerator<boolean>;
  /** The same for rows added since it was opened. Without it, a followed table is read again from its start. */
  readAdded?(visit: Visit): AsyncGenerator<boolean>;
}

/** A row as it is sorted. */
export interface Item {
  readonly instrument: string;
  readonly time: number;
}

/** How the rows of one kind of table become events. Only `read` is needed where each row is one event. */
export interface RowMapper<T extends Item = Item> {
  /** While this is true, `probe` is shown the table's rows from the first on. */
  readonly isProbing?: boolean;
  probe?(row: Row, instrument: string): void;
  /** Sees every good time, before any row is read. */
  survey?(instrument: string, time: number, row: Row): void;
  endSurvey?(believable: TimeRange, isInOrder: boolean): void;
  /** The length of its candles, once that is known. */
  readonly timeframe?: number | null;
  /** A row's item, or why it is skipped. */
  read(row: Row, instrument: string, time: number): T | string;
  /** Takes items in time order. It may hold some back until it has seen the next. */
  toEvents?(items: readonly T[]): Batch;
  /** Gives up what was held back: at the end, or because a followed file has stopped growing. */
  flush?(isEnd: boolean): Batch;
}

const PLAIN_NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

const withBigints = (_: string, value: unknown): unknown => (typeof value === "bigint" ? String(value) : value);

/** A row whose cells are values already. */
export abstract class ValueRow implements Row {
  abstract readonly line: number;
  abstract readonly length: number;

  protected abstract cell(column: number): unknown;

  text(column: number): string {
    const cell = this.cell(column) ?? "";
    if (typeof cell !== "object") return String(cell).trim();
    if (cell instanceof Uint8Array) return RAW_BYTES;
    try {
      return JSON.stringify(cell);
    } catch {
      return JSON.stringify(cell, withBigints);
    }
  }

  plainNumber(column: number): number {
    const cell = this.cell(column);
    if (typeof cell === "number") return cell;
    if (typeof cell === "bigint") return Number(cell);
    return typeof cell === "string" && cell.length < 400 && PLAIN_NUMBER.test(cell) ? Number(cell) : Number.NaN;
  }

  time(column: number, times: TimeReader): number {
    const cell = this.cell(column);
    const plain = typeof cell === "number" || typeof cell === "bigint" ? times.fromNumber(Number(cell)) : Number.NaN;
    return plain || times.fromText(this.text(column));
  }

  levels(column: number, lists: LevelListReader): Levels | null {
    const bytes = Buffer.from(this.text(column));
    return lists.read(bytes, 0, bytes.length);
  }
}

export class ParsedRow extends ValueRow {
  constructor(
    readonly line: number,
    private readonly cells: readonly unknown[],
  ) {
    super();
  }

  get length(): number {
    return this.cells.length;
  }

  protected cell(column: number): unknown {
    return this.cells[column];
  }
}

export const cellsOf = (row: Row): string[] => Array.from({ length: row.length }, (_, column) => row.text(column));
