import { DecimalReader } from "../../../core/decimal.ts";

export const SEPARATOR = 0x1e;

const decimals = new DecimalReader();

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

  /** NaN unless the cell is a number and nothing else. SQLite writes a REAL with all the digits that it needs. */
  number(row: number): number {
    const value = decimals.number(this.bytes, this.start(row));
    return decimals.end === this.end(row) ? value : Number.NaN;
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
