import type { Contents } from "../../../core/instrument.ts";
import { ABSURD_TIME, BAD_ROW, BAD_TIME, CUT_SHORT } from "../causes.ts";
import type { Batch, FileContext } from "../file-reader.ts";
import { sortOnDisk } from "../sort-on-disk.ts";
import { upToCut } from "../text.ts";
import { ANY_TIME, type TimeRange, TimeSurvey } from "../times/absurd-times.ts";
import { BookChangeMapper } from "./book-changes.ts";
import { BookListMapper, ladderMapper } from "./book-rows.ts";
import { CandleMapper } from "./candles.ts";
import { CellReader } from "./cell-reader.ts";
import { ladderColumns } from "./column-names.ts";
import type { Layout } from "./layout.ts";
import { settleNotation } from "./notation.ts";
import { cellsOf, type Item, type Row, type RowMapper, type Table, type TableQuery, type Visit } from "./table.ts";
import { tradeMapper } from "./trades.ts";

const SURVEY_SHARE = 0.15;

/** The events of one table of any format. It is read twice: for what only the whole can tell, and then for its rows. */
export class TableReader {
  /** The wanted instruments that rows have named, and whether each is marked as simulated. */
  readonly instruments = new Map<string, boolean>();
  /** Outside it a time is absurd. */
  range = ANY_TIME;
  /** Whether a row gave an event, or was of another instrument. */
  hasGoodRow = false;
  private readonly times = new TimeSurvey();
  private surveyed: { readonly cells: CellReader; readonly mapper: RowMapper } | null = null;
  private readonly counts = { surveyed: 0, read: 0, played: 0 };
  private hasCaughtUp = false;
  /** Items that have been read and not yet handed on. */
  private readonly items: Item[] = [];
  private tail: AsyncGenerator<boolean> | null = null;
  /** Cells past this mean that a delimiter is in some value, so that the others may have moved. */
  private readonly width: number;
  private readonly leastWidth: number;

  constructor(
    private readonly table: Table,
    private readonly layout: Layout,
    private readonly file: FileContext,
  ) {
    const widths = layout.sample.rows.map(({ length }) => length).sort((a, b) => a - b);
    const usualWidth = widths[widths.length >> 1] ?? 0;
    this.width = layout.namedBy === "its header" ? layout.names.length : Math.max(usualWidth, layout.names.length);
    this.leastWidth = Math.min(usualWidth, 1 + Math.max(...Object.values(layout.columns).map((column) => column ?? 0)));
  }

  get contents(): Contents {
    const { kind } = this.layout;
    return {
      book: kind.startsWith("book"),
      trades: kind === "trades",
      candles: this.surveyed?.mapper.timeframe ?? null,
    };
  }

  get progress(): number {
    if (this.hasCaughtUp) return 1;
    if (this.surveyed === null) return SURVEY_SHARE * this.table.progress;
    // Reading and playing go together, unless the rows must be sorted in between.
    const { surveyed, read, played } = this.counts;
    return SURVEY_SHARE + (1 - SURVEY_SHARE) * Math.min(1, (read + played) / Math.max(1, surveyed + this.times.count));
  }

  async *survey(): AsyncGenerator<Batch> {
    const { table, layout, file, times, counts } = this;
    const notation = yield* settleNotation(layout, !table.mayHaveDecimalCommas, file, (visit, columns) =>
      this.rows(visit, { columns }),
    );
    const [surveyCells, cells] = [0, 1].map(() => new CellReader(layout, notation, file, this.instruments));
    const mapper = this.mapperOf(cells);
    const look = (row: Row): void => {
      counts.surveyed++;
      const time = surveyCells.time(row);
      const instrument = Number.isNaN(time) ? null : surveyCells.instrument(row);
      if (instrument === null) return;
      if (times.count === 0) file.note(`Times are ${cells.times.describe(cells.timeText(row))}.`);
      times.add(time);
      mapper.survey?.(instrument, time);
    };
    const { time, clock, end, symbol, simulated } = layout.columns;
    const columns = [time, clock, end, symbol, simulated].filter((column) => column !== undefined);
    for await (const _ of this.rows(look, { columns }, 0, () => file.skipped.add(CUT_SHORT, file.path))) yield [];
    this.surveyed = { cells, mapper };
    this.range = times.range();

    const probe = (row: Row): void => {
      if (mapper.isProbing && !Number.isNaN(surveyCells.time(row)) && surveyCells.instrument(row) !== null)
        mapper.probe?.(row);
    };
    for await (const _ of mapper.isProbing ? this.rows(probe) : []) {
      if (!mapper.isProbing) break;
      yield [];
    }
    mapper.endSurvey?.(this.range);
    const subject = table.name ? `The ${table.name} table` : "It";
    if (this.isReversed) file.note(`${subject} runs newest first, and is reversed.`);
    else if (times.order !== "oldest first") file.note(`${subject} is not in time order, and is sorted.`);
  }

  /** Of the rows that were surveyed, in time order. */
  async *events(): AsyncGenerator<Batch> {
    const items = this.surveyedItems();
    for await (const batch of this.times.order === "oldest first" ? items : sortOnDisk(items, this.isReversed)) {
      this.counts.played += batch.length;
      yield this.toEvents(batch);
    }
    this.hasCaughtUp = true;
  }

  /** One look at a growing table: of the rows that were added since the last. */
  async *addedEvents(follow: AbortSignal): AsyncGenerator<Batch> {
    const { counts, table } = this;
    const readBefore = counts.read;
    this.tail ??=
      table.readAdded?.(this.collector(ANY_TIME)) ?? this.rows(this.collector(ANY_TIME), { follow }, counts.surveyed);
    for (let isAtEnd = false; !isAtEnd; ) {
      isAtEnd = (await this.tail.next()).value ?? true;
      yield this.toEvents(this.items.splice(0));
    }
    // A look that found rows may have ended between two writes of one update.
    if (counts.read === readBefore) yield this.flush(false);
  }

  async stopFollowing(): Promise<void> {
    await this.tail?.return(undefined);
  }

  flush(isEnd = true): Batch {
    return this.surveyed?.mapper.flush?.(isEnd) ?? [];
  }

  /** In a database, the ids give the order of rows of one time. */
  private get isReversed(): boolean {
    return this.times.order === "newest first" && this.layout.namedBy !== "its schema";
  }

  private toEvents(items: readonly Item[]): Batch {
    return this.surveyed?.mapper.toEvents?.(items) ?? (items as Batch);
  }

  private async *surveyedItems(): AsyncGenerator<readonly Item[]> {
    for await (const _ of this.rows(this.collector(this.range))) yield this.items.splice(0);
  }

  private collector({ first, last }: TimeRange): Visit {
    const { surveyed, counts, items } = this;
    if (surveyed === null) throw new Error("A table must be surveyed before it is read.");
    const { cells, mapper } = surveyed;
    const read = (row: Row): Item | string | null => {
      const time = cells.time(row);
      if (Number.isNaN(time)) return row.length === 0 ? BAD_ROW : this.isFiller(row) ? null : BAD_TIME;
      const instrument = cells.instrument(row);
      this.hasGoodRow ||= instrument === null;
      if (instrument === null) return null;
      if (time < first || time > last) return ABSURD_TIME;
      return this.hasWrongWidth(row) ? BAD_ROW : mapper.read(row, instrument, time);
    };
    return (row) => {
      counts.read++;
      const item = read(row);
      if (typeof item === "string") this.file.skipped.add(item, this.placeOf(row.line));
      else if (item !== null) {
        items.push(item);
        this.hasGoodRow = true;
      }
    };
  }

  /** An empty row, a comment, or the header again where files were joined. */
  private isFiller(row: Row): boolean {
    if (this.layout.namedBy === "its schema") return false;
    const cells = cellsOf(row);
    const isHeader = this.layout.names.every((name, column) => name === (cells[column] ?? ""));
    return isHeader || cells[0].startsWith("#") || cells.every((text) => text === "");
  }

  private hasWrongWidth(row: Row): boolean {
    for (let column = this.width; column < row.length; column++) if (row.text(column) !== "") return true;
    return row.length < this.leastWidth;
  }

  /** Visits the rows of data after the first `skip` of them. */
  private rows(visit: Visit, query: TableQuery = {}, skip = 0, onCut = (): void => {}): AsyncGenerator<boolean> {
    let toSkip = this.layout.rowsBefore + skip;
    const visitData: Visit = toSkip === 0 ? visit : (row) => (toSkip > 0 ? toSkip-- : visit(row));
    return upToCut(this.table.read(visitData, query), onCut);
  }

  private mapperOf(cells: CellReader): RowMapper {
    const { layout, file, table } = this;
    if (layout.kind === "candles") return new CandleMapper(layout, cells, file, (line) => this.placeOf(line));
    if (layout.kind === "trades") return tradeMapper(layout, cells, file);
    if (layout.kind === "book changes") return new BookChangeMapper(layout, cells, file);
    const ladder = layout.kind === "book levels" ? ladderColumns(layout.names) : null;
    return ladder ? ladderMapper(ladder, cells) : new BookListMapper(layout, file, table.isMarkedAsDeltas);
  }

  private placeOf(line: Row["line"]): string {
    return `${this.file.path} ${this.table.unit} ${line}`;
  }
}
