import { DecimalReader } from "../../../core/decimal.ts";
import { type Levels, NO_LEVELS } from "../../../core/events.ts";
import type { LevelListReader } from "../table/level-lists.ts";
import type { Row } from "../table/table.ts";
import type { TimeReader } from "../times/time-reader.ts";

export const SEPARATOR = 0x1e;

const decimals = new DecimalReader();

/** One column of a page, as bytes. */
export class Cells {
  /** Cell `row` runs from `starts[row]` to the separator before `starts[row + 1]`. */
  readonly starts: Int32Array;
  /** Whether every cell is the same, as the instrument's name usually is. */
  readonly isUniform: boolean;
  private lastRow = -2;
  private lastText = "";

  constructor(
    readonly bytes: Buffer,
    count: number,
  ) {
    const starts = new Int32Array(count + 1);
    const { length } = bytes;
    const step = bytes.indexOf(SEPARATOR) + 1 || length + 1;
    const isUniform =
      step * count === length + 1 && (count === 1 || bytes.compare(bytes, 0, length - step, step) === 0);
    const isShort = length < count * 32;
    for (let row = 1, at = 0; row <= count; row++) {
      if (isUniform) at += step - 1;
      else if (isShort) while (at < length && bytes[at] !== SEPARATOR) at++;
      else at = bytes.indexOf(SEPARATOR, at) >>> 0;
      at = Math.min(at, length) + 1;
      starts[row] = at;
    }
    this.starts = starts;
    this.isUniform = isUniform;
  }

  static repeating(text: string, count: number): Cells {
    const cell = Buffer.from(text + String.fromCharCode(SEPARATOR));
    return new Cells(Buffer.alloc(cell.length * count, cell).subarray(0, -1), count);
  }

  /** False where a value has the separator in it. */
  get isWhole(): boolean {
    return this.bytes.length === 0 || this.starts[this.starts.length - 1] > this.bytes.length;
  }

  /** A cell that is the same as the one above is spared making a string. */
  text(row: number): string {
    if (this.isUniform && this.lastRow >= 0) return this.lastText;
    const { bytes, starts } = this;
    const start = starts[row];
    const end = starts[row + 1] - 1;
    const step = end + 1 - start;
    let isRepeat = row === this.lastRow + 1 && start - starts[row - 1] === step;
    for (let at = end - 1; isRepeat && at >= start; at--) isRepeat = bytes[at] === bytes[at - step];
    if (!isRepeat) this.lastText = bytes.toString("utf8", start, end).trim();
    this.lastRow = row;
    return this.lastText;
  }
}

/** A row of a page, whose values stay in the bytes that SQLite gave. */
export class PageRow implements Row {
  index = 0;
  readonly length: number;
  private ids: readonly bigint[] | null = null;

  constructor(
    private readonly columns: readonly Cells[],
    private readonly fetchIds: () => bigint[],
  ) {
    this.length = columns.length;
  }

  get line(): bigint {
    this.ids ??= this.fetchIds();
    return this.ids[this.index];
  }

  text(column: number): string {
    return this.columns[column]?.text(this.index) ?? "";
  }

  /** SQLite writes a REAL with all the digits that it needs. */
  plainNumber(column: number): number {
    const { bytes, starts } = this.columns[column];
    const value = decimals.number(bytes, starts[this.index]);
    return decimals.end === starts[this.index + 1] - 1 ? value : Number.NaN;
  }

  time(column: number, times: TimeReader): number {
    const { bytes, starts } = this.columns[column];
    return times.fromBytes(bytes, starts[this.index], starts[this.index + 1] - 1);
  }

  /** NULL is a side with no levels. */
  levels(column: number, lists: LevelListReader): Levels | null {
    const { bytes, starts } = this.columns[column];
    const start = starts[this.index];
    const end = starts[this.index + 1] - 1;
    return lists.read(bytes, start, end) ?? (start === end ? NO_LEVELS : null);
  }
}
