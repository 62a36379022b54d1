// Tables of candles or funding under any name, as trading bots keep them.
import { LONGEST_RECORD, MOST_COLUMNS } from "../../limits.ts";
import type { FileContext } from "../file-reader.ts";
import { cleanName } from "../instrument-name.ts";
import { ParsedRow, type Table } from "../table/table.ts";
import { readersAmong } from "../table/table-file.ts";
import type { TableReader } from "../table/table-reader.ts";
import type { Connection } from "./sqlite-table.ts";

const ROWS_AT_ONCE = 1024;
const LONGEST_VALUE = LONGEST_RECORD / MOST_COLUMNS;
// Views and virtual tables could run for ever.
const PLAIN_TABLES =
  "SELECT name FROM pragma_table_list WHERE type = 'table' AND name NOT LIKE 'sqlite%' ORDER BY name";

const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** Unlike `SqliteTable` it needs no row ids, which tables keyed by their time often lack. */
function tableOf(db: Connection, name: string): Table {
  const columns = db.prepare("SELECT name FROM pragma_table_info(?)").pluck().all(name) as string[];
  const values = columns.map(quoted).map((column) => `iif(octet_length(${column}) > ${LONGEST_VALUE}, '?', ${column})`);
  let [rowsRead, rowCount] = [0, 0];
  return {
    name: cleanName(name),
    unit: `${cleanName(name)} row`,
    get progress() {
      return Math.min(1, rowsRead / Math.max(1, rowCount));
    },
    async *read(visit, query) {
      if (query.columns)
        rowCount ||= db
          .prepare(`SELECT count(*) FROM ${quoted(name)}`)
          .pluck()
          .get() as number;
      // Every reading sees the same rows, as far as a table that only grows allows.
      const limit = rowCount > 0 ? `LIMIT ${rowCount}` : "";
      visit(new ParsedRow(0, columns));
      rowsRead = 0;
      for (const cells of db
        .prepare(`SELECT ${values.join(", ")} FROM ${quoted(name)} ${limit}`)
        .raw()
        .iterate()) {
        visit(new ParsedRow(++rowsRead, cells as unknown[]));
        if (rowsRead % ROWS_AT_ONCE === 0) yield false;
      }
      yield false;
    },
  };
}

export function otherTables(db: Connection, file: FileContext): Promise<TableReader[]> {
  const tables = (db.prepare(PLAIN_TABLES).pluck().all() as string[]).map((name) => tableOf(db, name));
  // A bot's own orders and fills must not pass for the market's trades.
  return readersAmong(tables, file, ({ kind }) => kind === "candles" || kind === "tickers");
}
