// What Parquet and Feather share: typed columns, seen as the rows of a table.
import { isOverpacked, LARGEST_GROUP, MOST_COLUMNS, OVERPACKED } from "../../limits.ts";
import { readFailure } from "../content.ts";
import { fileError } from "../file-reader.ts";
import { ParsedRow, type Table, ValueRow } from "../table/table.ts";
import type { TimeReader } from "../times/time-reader.ts";

const ROWS_AT_ONCE = 1024;
const LATEST_DATE = 8.64e15;

export interface Field {
  readonly name: string;
  /** Of a column of times, which are in milliseconds: instants, what some zone's clocks showed, or days. */
  readonly clock?: "utc" | "local" | "date";
  readonly isFloat32?: boolean;
}

/** Rows that are stored together. A column is asked for its rows in rising order, and perhaps never. */
export interface Group {
  readonly length: number;
  readonly columns: readonly ((row: number) => unknown)[];
}

/** The decimal that was meant: 0.1, and not 0.10000000149. */
function fromFloat32(value: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

const TWO_TO_32 = 2 ** 32;

/** Each integer over `divisor`, rounded down. It works on their halves, since a bigint for each is ten times slower. */
export function dividedDown({ buffer, byteOffset, length }: BigInt64Array, divisor: number): Float64Array {
  const halves = new Int32Array(buffer, byteOffset, 2 * length);
  const [whole, rest] = [Math.floor(TWO_TO_32 / divisor), TWO_TO_32 % divisor];
  const quotients = new Float64Array(length);
  for (let at = 0; at < length; at++) {
    const high = halves[2 * at + 1];
    quotients[at] = high * whole + Math.floor((high * rest + (halves[2 * at] >>> 0)) / divisor);
  }
  return quotients;
}

class GroupRow extends ValueRow {
  index = 0;

  constructor(
    private readonly fields: readonly Field[],
    private readonly group: Group,
    private readonly rowsBefore: number,
  ) {
    super();
  }

  get line(): number {
    return this.rowsBefore + this.index + 1;
  }

  get length(): number {
    return this.fields.length;
  }

  override text(column: number): string {
    const clock = this.fields[column]?.clock;
    if (clock === undefined) return super.text(column);
    const time = this.cell(column);
    if (typeof time !== "number" || !(Math.abs(time) < LATEST_DATE)) return "";
    return new Date(time).toISOString().slice(0, { utc: 24, local: 23, date: 10 }[clock]);
  }

  override time(column: number, times: TimeReader): number {
    const { clock } = this.fields[column];
    if (clock === undefined) return super.time(column, times);
    const time = this.cell(column);
    if (typeof time !== "number" || !(Math.abs(time) < LATEST_DATE)) return Number.NaN;
    return clock === "utc" ? time : times.inZone(time);
  }

  override plainNumber(column: number): number {
    const value = this.group.columns[column](this.index);
    return typeof value === "number" && !this.fields[column].isFloat32 ? value : super.plainNumber(column);
  }

  protected cell(column: number): unknown {
    const value = this.group.columns[column]?.(this.index);
    return typeof value === "number" && this.fields[column].isFloat32 ? fromFloat32(value) : value;
  }
}

/** Throws unless a file of `size` bytes is within the limits. Each value counts as at least a byte. */
export function checkTotals(
  path: string,
  size: number,
  totals: { columns: number; rows: number; bytes: number },
): void {
  const { columns, rows, bytes } = totals;
  if (columns > MOST_COLUMNS) throw fileError(path, `has more than the limit of ${MOST_COLUMNS} columns`);
  if (isOverpacked(Math.max(bytes, rows * columns), size)) throw fileError(path, OVERPACKED);
}

/** Throws unless so many bytes may be in memory at once. */
export function checkHeld(path: string, bytes: number): void {
  if (bytes >= 0 && bytes <= LARGEST_GROUP) return;
  const fault = `has a group of rows that unpacks past the limit of ${LARGEST_GROUP / 2 ** 20} MB`;
  throw fileError(path, `${fault}. Save it in smaller groups`);
}

export function columnTable(
  path: string,
  fields: readonly Field[],
  rowCount: number,
  groups: () => AsyncIterable<Group> | Iterable<Group>,
): Table {
  let rowsRead = 0;
  return {
    unit: "row",
    get progress() {
      return rowsRead / Math.max(1, rowCount);
    },
    async *read(visit) {
      visit(
        new ParsedRow(
          0,
          fields.map(({ name }) => name),
        ),
      );
      let rowsBefore = 0;
      try {
        for await (const group of groups()) {
          const row = new GroupRow(fields, group, rowsBefore);
          while (row.index < group.length) {
            for (const end = Math.min(group.length, row.index + ROWS_AT_ONCE); row.index < end; row.index++) visit(row);
            rowsRead = rowsBefore + row.index;
            yield false;
          }
          rowsBefore += group.length;
        }
      } catch (error) {
        throw readFailure(path, error);
      }
    },
  };
}
