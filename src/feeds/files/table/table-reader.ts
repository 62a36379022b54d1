import type { Contents } from "../../../core/instrument.ts";
import { ABSURD_TIME, BAD_ROW, BAD_TIME, CUT_SHORT } from "../causes.ts";
import type { Batch, FileContext, Series } from "../file-reader.ts";
import { sortOnDisk } from "../sort-on-disk.ts";
import { upToCut } from "../text.ts";
import { ANY_TIME, type TimeRange, TimeSurvey } from "../times/absurd-times.ts";
import { BookChangeMapper } from "./book-changes.ts";
import { BookListMapper, ladderMapper, withTrades } from "./book-rows.ts";
import { CandleMapper } from "./candles.ts";
import { CellReader } from "./cell-reader.ts";
import { ladderColumns } from "./column-names.ts";
import type { Layout } from "./layout.ts";
import { settleNotation } from "./notation.ts";
import { quoteMapper } from "./quotes.ts";
import { cellsOf, type Item, type Row, type RowMapper, type Table, type TableQuery, type Visit } from "./table.ts";
import { TickerMapper } from "./tickers.ts";
import { liquidationMapper, tradeMapper } from "./trades.ts";

const SURVEY_SHARE = 0.15;

/** Whether rows stand in the order in which they were received, and how late the latest was. */
class ArrivalSurvey {
  lateness = 0;
  private first = Number.NaN;
  private previous = Number.NEGATIVE_INFINITY;
  private hasFallen = false;
  private latestTime = Number.NEGATIVE_INFINITY;

  get isInOrder(): boolean {
    return !this.hasFallen && this.previous > this.first;
  }

  add(arrival: number, time: number): void {
    if (Number.isNaN(arrival)) return;
    this.first ||= arrival;
    this.hasFallen ||= arrival < this.previous;
    this.previous = arrival;
    this.latestTime = Math.max(this.latestTime, time);
    this.lateness = Math.max(this.lateness, this.latestTime - time);
  }
}

/** The events of one table of any format. It is read twice: for what only the whole can tell, and then for its rows. */
export class TableReader {
  /** The wanted instruments that rows have named, and whether each is marked as simulated. */
  readonly instruments = new Map<string, boolean>();
  /** Outside it a time is absurd. */
  range = ANY_TIME;
  /** Whether a row gave an event, or was of another instrument. */
  hasGoodRow = false;
  /** How far an event's time may lie before an earlier one's. */
  lateness = 0;
  private readonly times = new TimeSurvey();
  private isSorted = false;
  /** By instrument: the name that it plays under, where that is another, or null to leave its prices out. */
  private readonly fates = new Map<string, string | null>();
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
    readonly layout: Layout,
    private readonly file: FileContext,
  ) {
    const widths = layout.sample.rows.map(({ length }) => length).sort((a, b) => a - b);
    const usualWidth = widths[widths.length >> 1] ?? 0;
    this.width = layout.namedBy === "its header" ? layout.names.length : Math.max(usualWidth, layout.names.length);
    this.leastWidth = Math.min(usualWidth, 1 + Math.max(...Object.values(layout.columns).map((column) => column ?? 0)));
  }

  get contents(): Contents {
    const { kind, columns } = this.layout;
    return {
      book: kind.startsWith("book"),
      trades: kind === "trades" || (kind === "book levels" && columns.price !== undefined),
      candles: this.surveyed?.mapper.timeframe ?? null,
    };
  }

  /** Of each instrument, once surveyed. */
  series(): Series[] {
    const { contents, range, fates } = this;
    return [...this.instruments.keys()].map((instrument) => ({
      instrument,
      contents,
      ...range,
      playAs: (name) => fates.set(instrument, name),
    }));
  }

  /** Null for an instrument that is left out. */
  playedName(instrument: string): string | null {
    const fate = this.fates.get(instrument);
    return fate === undefined ? instrument : fate;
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
    if (layout.columns.symbol === undefined && !file.wants(cells.defaultName)) {
      this.hasGoodRow = true;
      this.range = times.range();
      return;
    }
    const mapper = this.mapperOf(cells);
    const arrivals = new ArrivalSurvey();
    const look = (row: Row): void => {
      counts.surveyed++;
      const time = surveyCells.time(row);
      const instrument = Number.isNaN(time) ? null : surveyCells.instrument(row);
      if (instrument === null) return;
      if (times.count === 0) file.note(`Times are ${cells.times.describe(cells.timeText(row))}.`);
      times.add(time);
      if (arrival !== undefined) arrivals.add(surveyCells.arrival(row), time);
      mapper.survey?.(instrument, time, row);
    };
    const { time, clock, end, arrival, interval, symbol, simulated } = layout.columns;
    const columns = [time, clock, end, arrival, interval, symbol, simulated].filter((column) => column !== undefined);
    for await (const _ of this.rows(look, { columns }, 0, () => file.skipped.add(CUT_SHORT, file.path))) yield [];
    this.surveyed = { cells, mapper };
    this.range = times.range();

    const probe = (row: Row): void => {
      const instrument = mapper.isProbing && !Number.isNaN(surveyCells.time(row)) ? surveyCells.instrument(row) : null;
      if (instrument !== null) mapper.probe?.(row, instrument);
    };
    for await (const _ of mapper.isProbing ? this.rows(probe) : []) {
      if (!mapper.isProbing) break;
      yield [];
    }
    const isAsArrived = times.order === "unsorted" && arrivals.isInOrder && mapper.timeframe === undefined;
    this.isSorted = times.order !== "oldest first" && !isAsArrived;
    if (isAsArrived) this.lateness = arrivals.lateness;
    mapper.endSurvey?.(this.range, !this.isSorted || (layout.namedBy === "its schema" && times.order === "unsorted"));
    const subject = table.name ? `The ${table.name} table` : "It";
    if (this.isReversed) file.note(`${subject} runs newest first, and is reversed.`);
    else if (isAsArrived) file.note(`${subject} is in order of arrival, and stays so although some times are late.`);
    else if (this.isSorted) file.note(`${subject} is not in time order, and is sorted.`);
  }

  /** Of the rows that were surveyed, in time order. */
  async *events(): AsyncGenerator<Batch> {
    if (!this.isPlayed) {
      this.hasGoodRow = true;
      this.hasCaughtUp = true;
      return;
    }
    const items = this.surveyedItems();
    for await (const batch of this.isSorted ? sortOnDisk(items, this.isReversed) : items) {
      this.counts.played += batch.length;
      yield this.toEvents(batch);
    }
    if (!this.file.options.follow) yield this.flush();
    this.hasCaughtUp = true;
  }

  /** One look at a growing table: of the rows that were added since the last. */
  async *addedEvents(follow: AbortSignal): AsyncGenerator<Batch> {
    const { counts, table } = this;
    if (!this.isPlayed) return;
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
    return this.asPlayed(this.surveyed?.mapper.flush?.(isEnd) ?? []);
  }

  private get isPlayed(): boolean {
    const names = [...this.instruments.keys()];
    return this.surveyed !== null && (names.length === 0 || names.some((name) => this.playedName(name) !== null));
  }

  private asPlayed(events: Batch): Batch {
    if (this.fates.size === 0) return events;
    return events.flatMap((event) => {
      const instrument = this.playedName(event.instrument);
      return instrument === null ? [] : { ...event, instrument };
    });
  }

  /** In a database, the ids give the order of rows of one time. */
  private get isReversed(): boolean {
    return this.times.order === "newest first" && this.layout.namedBy !== "its schema";
  }

  private toEvents(items: readonly Item[]): Batch {
    return this.asPlayed(this.surveyed?.mapper.toEvents?.(items) ?? (items as Batch));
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
    const { kind } = layout;
    if (kind === "candles") return new CandleMapper(layout, cells, file, (line) => this.placeOf(line));
    if (kind === "trades") return tradeMapper(layout, cells, file);
    if (kind === "liquidations") return liquidationMapper(layout, cells, file);
    if (kind === "tickers") return new TickerMapper(layout, cells, file);
    if (kind === "quotes") return quoteMapper(layout, cells, file);
    if (kind === "book changes") return new BookChangeMapper(layout, cells, file);
    const ladder = kind === "book levels" ? ladderColumns(layout.names) : null;
    if (ladder === null) return new BookListMapper(layout, file, table.isMarkedAsDeltas);
    const books = ladderMapper(ladder, cells);
    return this.contents.trades ? withTrades(books, tradeMapper(layout, cells, file)) : books;
  }

  private placeOf(line: Row["line"]): string {
    return `${this.file.path} ${this.table.unit} ${line}`;
  }
}
