import { DecimalReader } from "../../../core/decimal.ts";
import type { TimeReader } from "../times.ts";

/** A row of a table. It is good only until the next one is read. */
export interface Row {
  /** Its line, or its number in a JSON array. */
  readonly line: number;
  /** Zero for a row that could not be parsed. */
  readonly length: number;
  /** Trimmed, and empty past the end of the row. */
  text(column: number): string;
  /** NaN unless the cell is digits, perhaps with a point, a sign or an exponent, and nothing else. */
  plainNumber(column: number): number;
  time(column: number, times: TimeReader): number;
}

/** The rows of a CSV or JSON file, which can be read again and again. */
export interface Rows {
  /** What `Row.line` counts. */
  readonly unit: "line" | "item";
  /** Visits every row, and yields after each stretch of them: true when a followed file has stopped growing. */
  read(visit: (row: Row) => void, follow?: AbortSignal): AsyncGenerator<boolean>;
}

const PLAIN_NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

export class ParsedRow implements Row {
  constructor(
    readonly line: number,
    private readonly cells: readonly unknown[],
  ) {}

  get length(): number {
    return this.cells.length;
  }

  text(column: number): string {
    const cell = this.cells[column] ?? "";
    return typeof cell === "object" ? JSON.stringify(cell) : String(cell).trim();
  }

  plainNumber(column: number): number {
    const cell = this.cells[column];
    if (typeof cell === "number") return cell;
    return typeof cell === "string" && cell.length < 400 && PLAIN_NUMBER.test(cell) ? Number(cell) : Number.NaN;
  }

  time(column: number, times: TimeReader): number {
    return times.fromText(this.text(column));
  }
}

/** A row that still lies in the bytes it was read from, so that its numbers never become strings. */
export class ByteRow implements Row {
  line = 0;
  length = 0;
  bytes: Buffer = Buffer.alloc(0);
  /** Each cell's start and end. */
  readonly bounds: Int32Array;
  private readonly decimals = new DecimalReader();

  constructor(mostCells: number) {
    this.bounds = new Int32Array(2 * mostCells);
  }

  text(column: number): string {
    const { bytes, bounds } = this;
    return column < this.length ? bytes.toString("utf8", bounds[2 * column], bounds[2 * column + 1]).trim() : "";
  }

  plainNumber(column: number): number {
    if (column >= this.length) return Number.NaN;
    const value = this.decimals.number(this.bytes, this.bounds[2 * column]);
    return this.decimals.end === this.bounds[2 * column + 1] ? value : Number.NaN;
  }

  time(column: number, times: TimeReader): number {
    const { bytes, bounds } = this;
    return column < this.length ? times.fromBytes(bytes, bounds[2 * column], bounds[2 * column + 1]) : Number.NaN;
  }
}

export const cellsOf = (row: Row): string[] => Array.from({ length: row.length }, (_, column) => row.text(column));
