import { existsSync, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { isatty } from "node:tty";
import { plainText } from "../core/plain-text.ts";
import { UserError } from "../core/user-error.ts";
import { type OverwriteRules, writeAtomically } from "../io/atomic-file.ts";
import { codeOf, writeFailure } from "../io/write-failure.ts";
import {
  type Cell,
  formatOfName,
  isTextFormat,
  type TableEncoder,
  type TableFormat,
  textEncoder,
} from "./table-formats.ts";
import { groupEncoder } from "./typed-columns.ts";

/** Resolves once the content is taken, and to false if no one reads any more. */
type Sink = (content: string | Uint8Array) => Promise<boolean>;
type EncoderOf = (columns: readonly string[]) => TableEncoder;

export interface TableDestination extends OverwriteRules {
  /** Standard output unless given. */
  readonly path?: string;
  /** By the ending of the path unless given. */
  readonly format?: TableFormat;
}

function forTerminal(cell: Cell): Cell {
  if (typeof cell === "string") return plainText(cell);
  if (typeof cell !== "object" || cell === null) return cell;
  const entries = Object.entries(cell);
  return Object.fromEntries(
    entries.map(([key, value]) => [plainText(key), typeof value === "string" ? plainText(value) : value]),
  );
}

async function loadEncoder(format: TableFormat): Promise<EncoderOf> {
  if (isTextFormat(format)) return (columns) => textEncoder(format, columns);
  const { groupWriter } = await (format === "parquet" ? import("./parquet-writer.ts") : import("./feather-writer.ts"));
  return (columns) => groupEncoder(columns, groupWriter());
}

/** Rows are added at once and sent by `flush`, so memory holds only those in between. */
export class TableWriter {
  private encoder: TableEncoder | null = null;
  private rowCount = 0;
  private isRead = true;
  private isSimulated = false;

  constructor(
    private readonly encoderOf: EncoderOf,
    private readonly sink: Sink,
    private readonly isTerminal = false,
  ) {}

  get rows(): number {
    return this.rowCount;
  }

  /** Gives every row a last column that says so. Call it before `begin`. */
  markAsSimulated(): void {
    this.isSimulated = true;
  }

  /** Names the columns, before the first row. Only the first call counts. */
  begin(names: readonly string[]): void {
    if (this.encoder) return;
    const columns = this.isSimulated ? [...names, "simulated"] : names;
    this.encoder = this.encoderOf(this.isTerminal ? columns.map(plainText) : columns);
  }

  add(values: readonly Cell[]): void {
    if (this.encoder === null) throw new Error("A table needs its columns before a row.");
    const cells = this.isSimulated ? [...values, true] : values;
    this.encoder.add(this.isTerminal ? cells.map(forTerminal) : cells);
    this.rowCount++;
  }

  /** Waits for a slow reader. False once the reader has gone, as after `| head`: stop then, it is no error. */
  async flush(): Promise<boolean> {
    const content = this.encoder?.take() ?? "";
    if (this.isRead && content.length > 0) this.isRead = await this.sink(content);
    return this.isRead;
  }

  async end(): Promise<void> {
    this.begin([]);
    this.encoder?.end();
    await this.flush();
  }
}

function isStillRead(error: unknown, destination: string): boolean {
  if (error && codeOf(error) !== "EPIPE") throw writeFailure(destination, error);
  return !error;
}

async function sendToStandardOutput(content: string | Uint8Array): Promise<boolean> {
  return isStillRead(await new Promise((resolve) => process.stdout.write(content, resolve)), "to standard output");
}

/** A pipe or a device, such as /dev/null, has no content to protect and cannot be replaced. */
function isStream(path: string): boolean {
  const stats = existsSync(path) ? statSync(path) : null;
  return stats !== null && (stats.isFIFO() || stats.isCharacterDevice());
}

/** Writes what `fill` adds, and resolves to the number of rows. A file appears only if `fill` succeeds. */
export async function writeTable(
  { path, format: given, ...rules }: TableDestination,
  fill: (table: TableWriter) => void | Promise<void>,
): Promise<number> {
  const writeTo = async (sink: Sink, isTerminal = false): Promise<number> => {
    const format = given ?? formatOfName(path);
    if (isTerminal && !isTextFormat(format))
      throw new UserError(`A terminal cannot show ${format}. Name a file with --out.`);
    const table = new TableWriter(await loadEncoder(format), sink, isTerminal);
    await fill(table);
    await table.end();
    return table.rows;
  };
  if (path === undefined) {
    // Each write hears of its own error. With no listener, Node would throw it as well.
    process.stdout.on("error", () => {});
    return writeTo(sendToStandardOutput, process.stdout.isTTY);
  }
  const writeToFile = async (opened: string): Promise<number> => {
    const file = await open(opened, "a");
    const sink: Sink = async (content) => isStillRead(await file.appendFile(content).catch((error) => error), path);
    return writeTo(sink, isatty(file.fd)).finally(() => file.close());
  };
  return isStream(path) ? writeToFile(path) : writeAtomically(path, rules, writeToFile);
}
