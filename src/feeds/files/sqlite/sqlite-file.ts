import type Database from "better-sqlite3";
import { messageOf, UserError } from "../../../core/user-error.ts";
import { openReadOnly } from "../../../io/open-database.ts";
import { codeOf } from "../../../io/write-failure.ts";
import { type Batch, type FileContext, type FileReader, fileError, withoutFollowing } from "../file-reader.ts";
import { cleanName } from "../instrument-name.ts";
import type { Role } from "../table/column-names.ts";
import { describeUnusedNames, type Layout, type TableKind } from "../table/layout.ts";
import { Sample } from "../table/sample.ts";
import { SAMPLE_ROWS, TableFile } from "../table/table-file.ts";
import { TableReader } from "../table/table-reader.ts";
import { otherTables } from "./other-tables.ts";
import { type Connection, SqliteTable } from "./sqlite-table.ts";

/** "TDLT" in ASCII, as a database's application id. It says that the book rows are deltas, whatever they look like. */
export const DELTAS_APPLICATION_ID = 0x54444c54;

/** The names that each column may have, the surest first. */
type ColumnNames = Partial<Record<Role, readonly string[]>>;

interface Schema {
  readonly name: string;
  readonly kind: TableKind;
  readonly required: ColumnNames;
  readonly optional?: ColumnNames;
}

const TIME_NAMES = ["timestamp", "ts", "time"];
const SYMBOL_NAMES = ["instrument", "symbol"];

/** The book is first, so that it goes first at equal times. */
const SCHEMAS: readonly Schema[] = [
  { name: "book", kind: "book rows", required: { bids: ["bids"], asks: ["asks"] }, optional: { id: ["id"] } },
  {
    name: "trades",
    kind: "trades",
    required: { price: ["price", "px"], size: ["size", "amount", "qty", "quantity", "sz"] },
    optional: { id: ["trade_id", "tradeid"], side: ["side"] },
  },
];

function failureOf(path: string, error: unknown): UserError {
  if (error instanceof UserError) return error;
  const code = codeOf(error);
  if (code.startsWith("SQLITE_BUSY")) return fileError(path, "is locked by another program. Try again when it lets go");
  if (code === "SQLITE_TOOBIG") return fileError(path, "holds a value that is far past the limits");
  const advice = "Copy it again, or try .recover in the sqlite3 shell";
  if (!/^SQLITE_(CORRUPT|NOTADB)/.test(code)) return fileError(path, `cannot be read: ${messageOf(error)}`);
  return fileError(path, `is a database that is damaged or cut short. ${advice}`);
}

class ReopenedDatabase implements Connection {
  isUtf8 = true;
  isMarkedAsDeltas = false;
  private db: Database.Database | null = null;
  private readonly statements = new Map<string, Database.Statement>();

  constructor(
    readonly path: string,
    private readonly unpackedPath: string,
  ) {}

  /** The first statement of a pass opens it. */
  prepare(sql: string): Database.Statement {
    // Each page of the file is passed once, so a small cache that is reused is quicker than a large one to fill.
    this.db ??= openReadOnly(this.unpackedPath).exec("PRAGMA cache_size = -1000");
    const statement = this.statements.get(sql) ?? this.db.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }

  async *whileOpen(pass: AsyncIterable<Batch>): AsyncGenerator<Batch> {
    try {
      yield* pass;
    } catch (error) {
      throw failureOf(this.path, error);
    } finally {
      this.close();
    }
  }

  close(): void {
    this.statements.clear();
    this.db?.close();
    this.db = null;
  }
}

function readerOf(db: Connection, { name, kind, required, optional }: Schema, file: FileContext): TableReader | null {
  const present = db.prepare("SELECT lower(name) FROM pragma_table_xinfo(?)").pluck().all(name);
  if (present.length === 0) return null;
  const columns: Layout["columns"] = {};
  const names: string[] = [];
  for (const [role, choices] of Object.entries({ ...required, time: TIME_NAMES, symbol: SYMBOL_NAMES, ...optional })) {
    const found = choices.find((choice) => present.includes(choice));
    if (found !== undefined) columns[role as Role] = names.push(`"${found}"`) - 1;
    else if (role in required || role === "time")
      throw fileError(file.path, `has a ${name} table with no ${choices[0]} column`);
  }
  const unused = present.filter((column) => column !== "id" && !names.includes(`"${column}"`));
  const sentence = describeUnusedNames(unused.map((column) => cleanName(`${name}.${column}`)));
  if (sentence) file.note(sentence);
  const { time = 0, bids, asks } = columns;
  const table = new SqliteTable(
    db,
    name,
    names,
    names.filter((_, column) => column === bids || column === asks),
  );
  // The schema says what the other columns are, so only the times are left to judge.
  const sample = new Sample(table.firstTexts(time, SAMPLE_ROWS).map((text) => names.map(() => "").with(time, text)));
  const layout: Layout = {
    kind,
    columns,
    names,
    namedBy: "its schema",
    rowsBefore: 0,
    sample,
    ticker: null,
    buyCode: null,
  };
  return new TableReader(table, layout, { ...file, options: { ...file.options, decimal: "point" } });
}

/** A collector's database, with a `book` table, a `trades` table or both; or else one of candles. */
export async function openSqlite(unpackedPath: string, file: FileContext): Promise<FileReader> {
  const db = new ReopenedDatabase(file.path, unpackedPath);
  try {
    db.isUtf8 = db.prepare("PRAGMA encoding").pluck().get() === "UTF-8";
    db.isMarkedAsDeltas = db.prepare("PRAGMA application_id").pluck().get() === DELTAS_APPLICATION_ID;
    const readers = SCHEMAS.flatMap((schema) => readerOf(db, schema, file) ?? []);
    if (readers.length > 0) return new TableFile("sqlite", readers, file, (pass) => db.whileOpen(pass));
    const once = withoutFollowing(file);
    const others = await otherTables(db, once);
    if (others.length === 0)
      throw fileError(file.path, "is a SQLite database with no table of a book, trades or candles");
    return new TableFile("sqlite", others, once, (pass) => db.whileOpen(pass));
  } catch (error) {
    throw failureOf(file.path, error);
  } finally {
    db.close();
  }
}
