import { existsSync, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { isatty } from "node:tty";
import { plainText } from "../core/plain-text.ts";
import { type OverwriteRules, writeAtomically } from "../io/atomic-file.ts";
import { codeOf, writeFailure } from "../io/write-failure.ts";
import { type Cell, spellingOf, type TableFormat, type TableSpelling } from "./table-formats.ts";

/** Resolves once the text is taken, and to false if no one reads any more. */
type Sink = (text: string) => Promise<boolean>;

export interface TableDestination extends OverwriteRules {
  /** Standard output unless given. */
  readonly path?: string;
  readonly format: TableFormat;
}

/** Rows are added at once and sent by `flush`, so memory holds only those in between. */
export class TableWriter {
  private spelling: TableSpelling | null = null;
  private unsent = "";
  private rowCount = 0;
  private isRead = true;
  private isSimulated = false;

  constructor(
    private readonly format: TableFormat,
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
    if (this.spelling) return;
    const columns = this.isSimulated ? [...names, "simulated"] : names;
    this.spelling = spellingOf(this.format, this.isTerminal ? columns.map(plainText) : columns);
    this.unsent += this.spelling.head;
  }

  add(values: readonly Cell[]): void {
    if (this.spelling === null) throw new Error("A table needs its columns before a row.");
    const cells = this.isSimulated ? [...values, true] : values;
    const shown = this.isTerminal ? cells.map((cell) => (typeof cell === "string" ? plainText(cell) : cell)) : cells;
    this.unsent += this.spelling.row(shown, this.rowCount++ === 0);
  }

  /** Waits for a slow reader. False once the reader has gone, as after `| head`: stop then, it is no error. */
  async flush(): Promise<boolean> {
    const text = this.unsent;
    this.unsent = "";
    if (this.isRead && text !== "") this.isRead = await this.sink(text);
    return this.isRead;
  }

  async end(): Promise<void> {
    this.begin([]);
    this.unsent += this.spelling?.foot;
    await this.flush();
  }
}

function isStillRead(error: unknown, destination: string): boolean {
  if (error && codeOf(error) !== "EPIPE") throw writeFailure(destination, error);
  return !error;
}

async function sendToStandardOutput(text: string): Promise<boolean> {
  return isStillRead(await new Promise((resolve) => process.stdout.write(text, resolve)), "to standard output");
}

/** A pipe or a device, such as /dev/null, has no content to protect and cannot be replaced. */
function isStream(path: string): boolean {
  const stats = existsSync(path) ? statSync(path) : null;
  return stats !== null && (stats.isFIFO() || stats.isCharacterDevice());
}

/** Writes what `fill` adds, and resolves to the number of rows. A file appears only if `fill` succeeds. */
export async function writeTable(
  { path, format, ...rules }: TableDestination,
  fill: (table: TableWriter) => void | Promise<void>,
): Promise<number> {
  const writeTo = async (sink: Sink, isTerminal = false): Promise<number> => {
    const table = new TableWriter(format, sink, isTerminal);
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
    const sink: Sink = async (text) => isStillRead(await file.appendFile(text).catch((error) => error), path);
    return writeTo(sink, isatty(file.fd)).finally(() => file.close());
  };
  return isStream(path) ? writeToFile(path) : writeAtomically(path, rules, writeToFile);
}
