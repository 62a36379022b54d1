// What Parquet and Feather share: rows are gathered into groups of columns, each of one type.
import { UserError } from "../core/user-error.ts";
import { type Cell, type TableEncoder, textOf } from "./table-formats.ts";

const ROWS_A_GROUP = 32_768;
// For columns that are empty throughout the first group. Any other is taken for numbers.
const TEXT_COLUMNS = ["id", "side", "signal", "reason", "outcome", "member", "metadata"];

export type ColumnType = "number" | "integer" | "time" | "boolean" | "text";

export interface TypedColumn {
  readonly name: string;
  readonly type: ColumnType;
  /** Integers and times are bigints, times in milliseconds. */
  readonly values: (number | bigint | boolean | string | null)[];
}

/** Writes groups of columns, which all have the same names and types, and gives the bytes that each adds. */
export interface GroupWriter {
  write(columns: readonly TypedColumn[]): Uint8Array;
  end(): Uint8Array;
}

const isMissing = (cell: Cell): cell is null | undefined =>
  cell === null || cell === undefined || (typeof cell === "number" && !Number.isFinite(cell));

function typeOf(name: string, cells: readonly Cell[]): ColumnType {
  const known = cells.filter((cell) => !isMissing(cell));
  if (name === "time" && known.every((cell) => typeof cell === "string" && cell.endsWith("Z"))) return "time";
  if (/(^|_)timestamp$/.test(name) && known.every(Number.isInteger)) return "integer";
  if (known.length === 0) return TEXT_COLUMNS.includes(name) ? "text" : "number";
  if (known.every((cell) => typeof cell === "boolean")) return "boolean";
  return known.every((cell) => typeof cell === "number" || typeof cell === "boolean") ? "number" : "text";
}

function typed(cell: Cell, name: string, type: ColumnType): TypedColumn["values"][number] {
  if (isMissing(cell)) return null;
  if (type === "text") return textOf(cell);
  if (typeof cell === "boolean" && (type === "boolean" || type === "number"))
    return type === "boolean" ? cell : Number(cell);
  const value = type === "time" && typeof cell === "string" ? Date.parse(cell) : cell;
  if (typeof value === "number" && type === "number") return value;
  if (typeof value === "number" && Number.isInteger(value) && type !== "boolean") return BigInt(value);
  throw new UserError(`The column ${name} changes its type partway, which this format cannot hold. Write CSV or JSON.`);
}

/** The first group of rows settles the columns' types. */
export function groupEncoder(names: readonly string[], writer: GroupWriter): TableEncoder {
  let types: readonly ColumnType[] | null = null;
  const rows: (readonly Cell[])[] = [];
  const written: Uint8Array[] = [];
  const writeGroup = (): void => {
    const columns = names.map((name, column) => {
      const cells = rows.map((row) => row[column]);
      const type = types?.[column] ?? typeOf(name, cells);
      return { name, type, values: cells.map((cell) => typed(cell, name, type)) };
    });
    types = columns.map(({ type }) => type);
    rows.length = 0;
    written.push(writer.write(columns));
  };
  return {
    add(cells) {
      if (rows.push(cells) === ROWS_A_GROUP) writeGroup();
    },
    end() {
      if (rows.length > 0 || types === null) writeGroup();
      written.push(writer.end());
    },
    take: () => Buffer.concat(written.splice(0)),
  };
}
