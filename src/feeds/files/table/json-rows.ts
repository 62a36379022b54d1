import { MOST_COLUMNS } from "../../limits.ts";
import type { Text } from "../text.ts";
import { flattened, isObject, tableIn } from "./json-tables.ts";
import { lineValues, nestedValues, parseJson } from "./json-values.ts";
import { ParsedRow, type Row, type Rows } from "./rows.ts";

const RECORDS_THAT_NAME_COLUMNS = 100;
const ROWS_AT_ONCE = 2048;

interface NumberedValue {
  readonly line: number;
  readonly value: unknown;
}

/** Makes JSON look like CSV: lists are rows, and objects are rows under a header of their keys. */
class RowMaker {
  private keys: string[] | null = null;

  constructor(private readonly visit: (row: Row) => void) {}

  add(values: readonly NumberedValue[]): void {
    for (const { line, value } of values) {
      if (!isObject(value)) this.visit(new ParsedRow(line, Array.isArray(value) ? value : []));
      else {
        const record = flattened(value);
        this.keys ??= this.header(values, line);
        this.visit(
          new ParsedRow(
            line,
            this.keys.map((key) => record[key]),
          ),
        );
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

export function jsonRows(text: Text, head: string, path: string): Rows {
  const isArray = /^\s*\[\s*[[{]/.test(head);
  const isByLine = !isArray && /^[[{].*[\]}],?[ \t]*[\r\n]+\s*[[{]/m.test(head.slice(0, 8192));
  return {
    unit: isByLine ? "line" : "item",
    async *read(visit, follow) {
      const maker = new RowMaker(visit);
      let line = 0;
      const values = isByLine ? lineValues(text, follow) : nestedValues(text, isArray ? 1 : 0, path, follow);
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
}
