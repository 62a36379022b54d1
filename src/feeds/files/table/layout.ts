import { cleanName } from "../instrument-name.ts";
import { ladderColumns, type Role } from "./column-names.ts";
import type { Sample } from "./sample.ts";

export type TableKind =
  "candles" | "trades" | "book changes" | "book rows" | "book levels" | "quotes" | "tickers" | "liquidations";
export type Columns = Partial<Record<Role, number>>;

/** What a table holds, and where. */
export interface Layout {
  readonly kind: TableKind;
  readonly columns: Columns;
  readonly names: readonly string[];
  readonly namedBy: "its header" | "its schema" | "--columns" | "position";
  /** How many rows come before the data: titles and headers. */
  readonly rowsBefore: number;
  readonly sample: Sample;
  /** Where a row under the header gives it. */
  readonly ticker: string | null;
  /** Where sides are numbers, and the prices show which is a buy. */
  readonly buyCode: number | null;
}

export function describeLayout({ kind, columns, names, namedBy }: Layout): string {
  const roles = Object.entries(columns).flatMap(([role, column]) => {
    if (column === undefined) return [];
    const label = role.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
    if (namedBy === "position" || namedBy === "--columns" || names[column] === "")
      return `${label} (column ${column + 1})`;
    return names[column].toLowerCase().replaceAll("_", " ") === label ? label : `${label} (${names[column]})`;
  });
  const holds = kind === "book levels" && columns.price !== undefined ? `${kind} and trades` : kind;
  return `It holds ${holds}, by ${namedBy}: ${roles.join(", ")}.`;
}

const UNUSED_NAMED = 12;

/** A sentence that lists the columns which are not read, if there are any. */
export function describeUnused({ kind, columns, names, namedBy, sample }: Layout): string | null {
  const ladder = kind === "book levels" ? ladderColumns(names) : null;
  const used = new Set([...Object.values(columns), ...Object.values(ladder ?? {}).flat(2)]);
  const isNamed = namedBy === "its header" || namedBy === "its schema";
  const unused = [...(isNamed ? names : (sample.rows[0] ?? [])).keys()]
    .filter((column) => !used.has(column) && ((isNamed && names[column] !== "") || sample.cells(column).length > 0))
    .map((column) => (isNamed && cleanName(names[column])) || `column ${column + 1}`);
  return describeUnusedNames(unused);
}

export function describeUnusedNames(names: readonly string[]): string | null {
  const more = names.length > UNUSED_NAMED ? ` and ${names.length - UNUSED_NAMED} more` : "";
  return names.length === 0 ? null : `Not used: ${names.slice(0, UNUSED_NAMED).join(", ")}${more}.`;
}
