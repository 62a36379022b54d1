import { MOST_COLUMNS } from "../../limits.ts";
import type { FileContext, FileReader } from "../file-reader.ts";
import { ParsedRow, type Table, type Visit } from "../table/table.ts";
import { openTable } from "../table/table-file.ts";
import { type Text, withoutPreamble } from "../text.ts";
import { lineValues, nestedValues, parseJson } from "./json-values.ts";

const RECORDS_THAT_NAME_COLUMNS = 100;
const ROWS_AT_ONCE = 2048;

type JsonObject = Readonly<Record<string, unknown>>;

const DEEPEST_TABLE = 6;
const BOOK_SIDE = /^(bids|asks)$/i;

const isObject = (value: unknown): value is JsonObject =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const isNested = (value: unknown): value is object => typeof value === "object" && value !== null;
const isKeyedByTime = (value: JsonObject): boolean => /^\d/.test(Object.keys(value)[0] ?? "");

/** `{ t: [...], o: [...] }`, or pandas' `{ open: { time: ... } }`. */
function fromColumns(value: JsonObject): unknown[] | null {
  const isColumn = (cells: unknown): boolean =>
    (Array.isArray(cells) || (isObject(cells) && isKeyedByTime(cells))) && !isNested(Object.values(cells)[0]);
  const columns = Object.entries(value).filter(([name, cells]) => isColumn(cells) && !BOOK_SIDE.test(name));
  if (columns.length < 2 || (columns.length < 3 && Array.isArray(columns[0][1]))) return null;
  const [[, first]] = columns as [string, object][];
  const rows = Object.keys(first).map((key) => [...columns.map(([, cells]) => (cells as JsonObject)[key]), key]);
  return [[...columns.map(([name]) => name), "index"], ...rows];
}

/** pandas' `{ columns, index, data }`. */
function fromSplit({ columns, index, data }: JsonObject): unknown[] | null {
  if (!Array.isArray(columns) || !Array.isArray(data)) return null;
  const keys: unknown[] = Array.isArray(index) ? index : [];
  return [[...columns, "index"], ...data.map((row, at) => (Array.isArray(row) ? [...row, keys[at]] : row))];
}

/** The rows of the largest table in a document, however an API wraps it. Null for a value that is itself a row. */
function tableIn(value: unknown, depth = 0): unknown[] | null {
  if (Array.isArray(value)) return isNested(value[0]) ? value : null;
  if (!isObject(value) || depth === DEEPEST_TABLE) return null;
  const entries = Object.entries(value).filter(([name, child]) => isNested(child) && !BOOK_SIDE.test(name));
  if (entries.length === 0) return null;
  if (isKeyedByTime(value) && entries.every(([, row]) => isObject(row))) {
    return entries.map(([index, row]) => ({ ...(row as JsonObject), index }));
  }
  const tables = entries.map(([, child]) => tableIn(child, depth + 1) ?? []);
  const largest = tables.reduce((a, b) => (b.length > a.length ? b : a));
  return fromSplit(value) ?? fromColumns(value) ?? (largest.length > 0 ? largest : null);
}

/** A record with the fields of the objects in it, as in `{ time, mid: { o, h, l, c } }`. */
function flattened(record: JsonObject): JsonObject {
  const inner = Object.values(record).filter(isObject);
  return inner.length === 0 ? record : Object.assign({}, ...inner.reverse(), record);
}

interface NumberedValue {
  readonly line: number;
  readonly value: unknown;
}

/** Makes JSON look like CSV: lists are rows, and objects are rows under a header of their keys. */
class RowMaker {
  private keys: string[] | null = null;

  constructor(private readonly visit: Visit) {}

  add(values: readonly NumberedValue[]): void {
    for (const { line, value } of values) {
      if (!isObject(value)) this.visit(new ParsedRow(line, Array.isArray(value) ? value : []));
      else {
        const record = flattened(value);
        this.keys ??= this.header(values, line);
        const cells = this.keys.map((key) => record[key]);
        this.visit(new ParsedRow(line, cells));
      }
    }
  }

  private header(values: readonly NumberedValue[], line: number): string[] {
    const records = values
      .map(({ value }) => value)
      .filter(isObject)
      .slice(0, RECORDS_THAT_NAME_COLUMNS);
    const keys = [...new Set(records.flatMap((record) => Object.keys(flattened(record))))].slice(0, MOST_COLUMNS);
    this.visit(new ParsedRow(line, keys));
    return keys;
  }
}

export async function openJson(text: Text, file: FileContext): Promise<FileReader> {
  const head = withoutPreamble(await text.head());
  const isArray = /^\s*\[\s*[[{]/.test(head);
  const isByLine = !isArray && /^[[{].*[\]}],?[ \t]*[\r\n]+\s*[[{]/m.test(head.slice(0, 8192));
  const table: Table = {
    unit: isByLine ? "line" : "item",
    get progress() {
      return text.progress;
    },
    async *read(visit, { follow }) {
      const maker = new RowMaker(visit);
      let line = 0;
      const values = isByLine ? lineValues(text, follow) : nestedValues(text, isArray ? 1 : 0, file.path, follow);
      for await (const texts of values) {
        const rows = (texts ?? []).flatMap((json): NumberedValue[] => {
          if (isByLine) line++;
          if (json.trim() === "") return [];
          const parsed = parseJson(json);
          return ((isArray ? null : tableIn(parsed)) ?? [parsed]).map((value) => ({
            line: isByLine ? line : ++line,
            value,
          }));
        });
        for (let start = 0; start === 0 || start < rows.length; start += ROWS_AT_ONCE) {
          maker.add(rows.slice(start, start + ROWS_AT_ONCE));
          yield texts === null;
        }
      }
    },
  };
  return openTable("json", table, file, "is JSON that is damaged or cut short, or holds no rows");
}
