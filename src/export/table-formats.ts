export const TABLE_FORMATS = ["csv", "json", "ndjson"] as const;
export type TableFormat = (typeof TABLE_FORMATS)[number];

/** `undefined` and a number that is not finite are written as `null` is. */
export type Cell = string | number | boolean | null | undefined;

/** How a table of known columns is spelt. */
export interface TableSpelling {
  readonly head: string;
  row(cells: readonly Cell[], isFirst: boolean): string;
  readonly foot: string;
}

// Apostrophes already there get one more, so that taking one off always gives the text back.
const RUNS_AS_FORMULA = /^'*(\s*[=+\-@]|[\t\r])/;
const NEGATIVE_NUMBER = /^-\d+(\.\d+)?$/;
// Semicolons and tabs too, since some spreadsheets split there and would find a new cell to run.
const NEEDS_QUOTES = /[",;\t\r\n]|^\s|\s$/;

function csvCell(cell: Cell): string {
  if (typeof cell === "number") return Number.isFinite(cell) ? String(cell) : "";
  if (typeof cell !== "string") return String(cell ?? "");
  const text = RUNS_AS_FORMULA.test(cell) && !NEGATIVE_NUMBER.test(cell) ? `'${cell}` : cell;
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function csvLine(cells: readonly Cell[], width: number): string {
  let line = csvCell(cells[0]);
  for (let i = 1; i < width; i++) line += `,${csvCell(cells[i])}`;
  return `${line}\n`;
}

function jsonObjectMaker(columns: readonly string[]): (cells: readonly Cell[]) => string {
  const keys = columns.map((column, i) => `${i > 0 ? "," : ""}${JSON.stringify(column)}:`);
  return (cells) => {
    let members = "";
    for (let i = 0; i < keys.length; i++) members += keys[i] + JSON.stringify(cells[i] ?? null);
    return `{${members}}`;
  };
}

export function spellingOf(format: TableFormat, columns: readonly string[]): TableSpelling {
  if (format === "csv") {
    const head = columns.length > 0 ? csvLine(columns, columns.length) : "";
    return { head, row: (cells) => csvLine(cells, columns.length), foot: "" };
  }
  const objectOf = jsonObjectMaker(columns);
  if (format === "ndjson") return { head: "", row: (cells) => `${objectOf(cells)}\n`, foot: "" };
  return { head: "[", row: (cells, isFirst) => (isFirst ? "\n" : ",\n") + objectOf(cells), foot: "\n]\n" };
}
