import { extname } from "node:path";
import { UserError } from "../core/user-error.ts";

const TEXT_FORMATS = ["csv", "json", "ndjson"] as const;
export const TABLE_FORMATS = [...TEXT_FORMATS, "parquet", "feather"] as const;
export type TableFormat = (typeof TABLE_FORMATS)[number];
type TextFormat = (typeof TEXT_FORMATS)[number];

export const isTextFormat = (format: TableFormat): format is TextFormat => TEXT_FORMATS.some((text) => text === format);

const OTHER_ENDINGS = new Map<string, TableFormat>([
  ["jsonl", "ndjson"],
  ["pq", "parquet"],
  ["arrow", "feather"],
]);
/** Endings that promise no format. */
const NEUTRAL_ENDING = /^(|\d.*|txt|dat|out|log|tmp)$/;

/** The format that a file's name asks for. */
export function formatOfName(path = ""): TableFormat {
  const ending = extname(path).slice(1).toLowerCase();
  const format = TABLE_FORMATS.find((known) => known === ending) ?? OTHER_ENDINGS.get(ending);
  if (format !== undefined || NEUTRAL_ENDING.test(ending)) return format ?? "csv";
  const endings = TABLE_FORMATS.map((known) => `.${known}`).join(", ");
  throw new UserError(`A table cannot be written as .${ending}. End the name with one of ${endings}, or add --format.`);
}

type Plain = string | number | boolean | null;

/** `undefined` and a number that is not finite are written as `null` is. A record is JSON text outside JSON. */
export type Cell = Plain | undefined | Readonly<Record<string, Plain>>;

export const textOf = (cell: NonNullable<Cell>): string =>
  typeof cell === "object" ? JSON.stringify(cell) : String(cell);

/** Turns the rows of a table of known columns into a file's content. */
export interface TableEncoder {
  add(cells: readonly Cell[]): void;
  end(): void;
  /** What is ready since the last call. */
  take(): string | Uint8Array;
}

interface Spelling {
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
  if (typeof cell !== "string") return cell === null || cell === undefined ? "" : csvCell(textOf(cell));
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

function spellingOf(format: TextFormat, columns: readonly string[]): Spelling {
  if (format === "csv") {
    const head = columns.length > 0 ? csvLine(columns, columns.length) : "";
    return { head, row: (cells) => csvLine(cells, columns.length), foot: "" };
  }
  const objectOf = jsonObjectMaker(columns);
  if (format === "ndjson") return { head: "", row: (cells) => `${objectOf(cells)}\n`, foot: "" };
  return { head: "[", row: (cells, isFirst) => (isFirst ? "\n" : ",\n") + objectOf(cells), foot: "\n]\n" };
}

export function textEncoder(format: TextFormat, columns: readonly string[]): TableEncoder {
  const { head, row, foot } = spellingOf(format, columns);
  let [text, isFirst] = [head, true];
  return {
    add(cells) {
      text += row(cells, isFirst);
      isFirst = false;
    },
    end() {
      text += foot;
    },
    take() {
      const taken = text;
      text = "";
      return taken;
    },
  };
}
