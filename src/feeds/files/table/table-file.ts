import { sum } from "../../../core/sum.ts";
import { UserError } from "../../../core/user-error.ts";
import { noGoodRow } from "../causes.ts";
import { type Batch, type FileContext, type FileReader, fileError, type Series, waitForMore } from "../file-reader.ts";
import { cleanName, tableClues } from "../instrument-name.ts";
import { mergeByTime } from "../merge.ts";
import { ANY_TIME, withoutLoneTimes } from "../times/absurd-times.ts";
import { findLayout } from "./find-layout.ts";
import { describeLayout, describeUnused, type Layout } from "./layout.ts";
import { cellsOf, type Row, type Table } from "./table.ts";
import { TableReader } from "./table-reader.ts";

export const SAMPLE_ROWS = 200;
const SAMPLE_CHARACTERS = 2 ** 20;

/** Runs one pass over a file's tables, for a format that must hold something open meanwhile. */
export type WhileOpen = (pass: AsyncIterable<Batch>) => AsyncIterable<Batch>;

/** A file of one table or several, merged by time. At equal times the earlier table goes first. */
export class TableFile implements FileReader {
  constructor(
    readonly format: string,
    private readonly readers: readonly TableReader[],
    private readonly file: FileContext,
    private readonly whileOpen: WhileOpen = (pass) => pass,
  ) {}

  get progress(): number {
    return sum(this.readers.map(({ progress }) => progress)) / this.readers.length;
  }

  get candleTables(): number {
    return this.readers.filter(({ layout }) => layout.kind === "candles").length;
  }

  get lateness(): number {
    return Math.max(...this.readers.map(({ lateness }) => lateness));
  }

  series(): Series[] {
    return this.readers.flatMap((reader) => reader.series());
  }

  async *survey(): AsyncGenerator<Batch, number> {
    yield* this.whileOpen(this.surveyTables());
    return Math.min(...this.readers.map(({ range }) => range.first));
  }

  async *events(): AsyncGenerator<Batch> {
    const { readers, file } = this;
    const { follow } = file.options;
    const runs = readers.map((reader) => ({ earliest: reader.range.first, open: () => reader.events() }));
    yield* this.whileOpen(mergeByTime(runs));
    if (follow) {
      yield* withoutLoneTimes(this.addedEvents(follow), file, Math.max(...readers.map(({ range }) => range.last)));
    }
    const last = readers.flatMap((reader) => reader.flush());
    this.stateContents();
    yield last;
    if (!follow && !readers.some(({ hasGoodRow }) => hasGoodRow)) throw noGoodRow(file);
  }

  private async *surveyTables(): AsyncGenerator<Batch> {
    for (const reader of this.readers) yield* reader.survey();
  }

  /** The file is opened afresh for each look, so that its writer may close it, and open it again, at will. */
  private async *addedEvents(follow: AbortSignal): AsyncGenerator<Batch> {
    const runs = this.readers.map((reader) => ({ earliest: ANY_TIME.first, open: () => reader.addedEvents(follow) }));
    try {
      for (; !follow.aborted; await waitForMore(follow)) {
        for await (const batch of this.whileOpen(mergeByTime(runs))) {
          if (batch.length > 0) this.stateContents();
          yield batch;
        }
      }
    } finally {
      for (const reader of this.readers) await reader.stopFollowing();
    }
  }

  stateContents(): void {
    const { readers, file } = this;
    for (const reader of readers) {
      for (const [instrument, simulated] of reader.instruments) {
        const name = reader.playedName(instrument);
        if (name === null) continue;
        if (simulated) file.declare({ name, simulated, contents: reader.contents });
        // Any table of a growing file may yet get rows of this instrument.
        for (const { contents } of file.options.follow ? readers : [reader]) file.holds(name, contents);
      }
    }
  }
}

async function firstRows(table: Table): Promise<string[][]> {
  const sample: string[][] = [];
  let characters = 0;
  const isEnough = (): boolean => sample.length >= SAMPLE_ROWS || (characters > SAMPLE_CHARACTERS && sample.length > 2);
  const keep = (row: Row): void => {
    if (isEnough()) return;
    sample.push(cellsOf(row));
    characters += sample[sample.length - 1].join().length;
  };
  for await (const _ of table.read(keep, {})) if (isEnough()) break;
  return sample;
}

/** A file that is one table, whose first rows tell what it holds. `ifUnparsed` is its fault where none can be parsed. */
export async function openTable(
  format: string,
  table: Table,
  file: FileContext,
  ifUnparsed = "is empty",
): Promise<FileReader> {
  const sample = await firstRows(table);
  if (sample.length > 0 && sample.every((row) => row.length === 0)) throw fileError(file.path, ifUnparsed);
  if (sample.every((row) => row.join("") === "")) throw fileError(file.path, "is empty");
  return new TableFile(format, [readerOf(table, findLayout(sample, file), file)], file);
}

export function readerOf(table: Table, layout: Layout, file: FileContext): TableReader {
  for (const sentence of [describeLayout(layout), describeUnused(layout)]) if (sentence) file.note(sentence);
  return new TableReader(table, layout, file);
}

/**
 * Readers of those among a file's tables that hold market data of a kind that `isWanted`: a workbook's sheets, say.
 * Where any kind will do and there is none, the fault of the first is thrown.
 */
export async function readersAmong(
  tables: readonly Table[],
  file: FileContext,
  isWanted?: (layout: Layout) => boolean,
): Promise<TableReader[]> {
  const found: { table: Table; layout: Layout }[] = [];
  let firstFault: unknown;
  for (const table of tables) {
    const sample = await firstRows(table);
    try {
      const layout = sample.length > 0 ? findLayout(sample, file) : null;
      if (layout && layout.sample.rows.length > 0 && (isWanted?.(layout) ?? true)) found.push({ table, layout });
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      firstFault ??= error;
    }
  }
  if (found.length === 0 && firstFault && isWanted === undefined) throw firstFault;
  const unread = tables.filter((table) => !found.some((each) => each.table === table));
  if (unread.length > 0) file.note(`Tables not read: ${cleanName(unread.map(({ name }) => name).join(", "))}.`);
  return found.map(({ table, layout }) => {
    const own = tableClues(table.name ?? "", found.length === 1);
    return readerOf(table, layout, own === null ? file : { ...file, named: { ...file.named, ...own } });
  });
}
