import type { MarketEvent } from "../../../core/events.ts";
import { LONGEST_RECORD, RECORD_TOO_LONG } from "../../limits.ts";
import { ABSURD_TIME, BAD_TIME } from "../causes.ts";
import { settleDateOrder } from "../date-order.ts";
import { type Batch, type FileContext, fileError } from "../file-reader.ts";
import { cleanName } from "../instrument-name.ts";
import { ANY_TIME, type TimeRange, TimeSurvey } from "../time-survey.ts";
import { TimeReader } from "../times.ts";
import type { Cells } from "./cells.ts";
import type { RowFormat } from "./row-formats.ts";
import type { IdRange, Page, PageQuery, Table } from "./table.ts";

const ROWS_A_SURVEY_PAGE = 4096;
const ROWS_A_TRIAL_PAGE = 32;
const MOST_ROWS_A_PAGE = 1024;
const USUAL_PAGE_BYTES = 128 * 1024;

/** The events of one table. It keeps what was learnt, while `Table`s come and go with their connections. */
export class TableReader {
  readonly times = new TimeSurvey();
  /** The ids that the survey covers. */
  readonly ids: IdRange;
  /** Rows that gave an event, or were of another instrument. */
  goodRows = 0;
  rowsRead = 0;
  rowCount = 0;
  private readonly timeColumn: string;
  private readonly instrumentColumn: string;
  private readonly seen = new Set<string>();
  private timeReader: TimeReader;
  private rowsAPage = MOST_ROWS_A_PAGE;
  private names: { readonly cells: Cells; readonly name: string | null } | null = null;

  constructor(
    table: Table,
    private readonly format: RowFormat,
    private readonly file: FileContext,
    private readonly onInstrument: (name: string) => void,
  ) {
    this.timeColumn = table.column(["timestamp", "ts", "time"]);
    this.instrumentColumn = table.column(["instrument", "symbol"], "optional");
    this.ids = table.idRange();
    this.timeReader = new TimeReader(file.options);
  }

  *survey(table: Table): Generator<Batch> {
    const { file, format, timeColumn, instrumentColumn } = this;
    const dateOrder = file.options.dateOrder ?? settleDateOrder(this.timeTexts(table), file);
    this.timeReader = new TimeReader({ ...file.options, dateOrder });
    const columns = [timeColumn, instrumentColumn];
    let longest = 1;
    let bytes = 1;
    for (const page of this.pages(table, { columns, rows: ROWS_A_SURVEY_PAGE, measured: format.bulky }, this.ids)) {
      const [times, names] = page.columns;
      for (let row = 0; row < page.count; row++) {
        const time = this.instrumentAt(names, row) === null ? Number.NaN : this.timeAt(times, row);
        if (Number.isNaN(time)) continue;
        if (this.times.count === 0) file.note(`Times are ${this.timeReader.describe(times.text(row).trim())}.`);
        this.times.add(time);
      }
      if (page.longest > LONGEST_RECORD) throw fileError(file.path, RECORD_TOO_LONG);
      longest = Math.max(longest, page.longest);
      bytes += page.bytes;
      this.rowCount += page.count;
      yield [];
    }
    const fitting = Math.min((USUAL_PAGE_BYTES * this.rowCount) / bytes, LONGEST_RECORD / longest) || MOST_ROWS_A_PAGE;
    this.rowsAPage = Math.min(MOST_ROWS_A_PAGE, Math.ceil(fitting));
    this.timeReader = new TimeReader({ ...file.options, dateOrder });
  }

  /** In the order of their ids. Without `believable`, it is a trial that reports nothing. */
  *read(table: Table, ids: IdRange, believable: TimeRange | null): Generator<Batch> {
    const columns = [this.timeColumn, this.instrumentColumn, ...this.format.columns];
    const rows = believable ? this.rowsAPage : Math.min(ROWS_A_TRIAL_PAGE, this.rowsAPage);
    for (const page of this.pages(table, { columns, rows }, ids)) {
      yield this.eventsOf(page, table, believable);
    }
  }

  private eventsOf(page: Page, table: Table, believable: TimeRange | null): Batch {
    const [times, names, ...cells] = page.columns;
    const readRow = this.format.readerOf(cells);
    const { first, last } = believable ?? ANY_TIME;
    const events: MarketEvent[] = [];
    let ids: unknown[] | null = null;
    let skipped = 0;
    for (let row = 0; row < page.count; row++) {
      const instrument = this.instrumentAt(names, row);
      if (instrument === null) continue;
      const time = this.timeAt(times, row);
      const event =
        time >= first && time <= last ? readRow(row, instrument, time) : Number.isNaN(time) ? BAD_TIME : ABSURD_TIME;
      if (typeof event !== "string") events.push(event);
      else if (believable) {
        ids ??= table.idsOf(page);
        this.file.skipped.add(event, `${this.file.path} ${table.name} row ${ids[row]}`);
        skipped++;
      }
    }
    if (believable) {
      this.rowsRead += page.count;
      this.goodRows += page.count - skipped;
    }
    return events;
  }

  private *pages(table: Table, query: PageQuery, { after, last }: IdRange): Generator<Page> {
    for (let page = table.page(query, after, last); page !== null; page = table.page(query, page.last, last))
      yield page;
  }

  private *timeTexts(table: Table): Generator<string> {
    for (const { columns, count } of this.pages(
      table,
      { columns: [this.timeColumn], rows: ROWS_A_TRIAL_PAGE },
      this.ids,
    )) {
      for (let row = 0; row < count; row++) yield columns[0].text(row).trim();
    }
  }

  private timeAt(cells: Cells, row: number): number {
    return this.timeReader.fromBytes(cells.bytes, cells.start(row), cells.end(row));
  }

  /** Null for an instrument that is not wanted. Rows must be asked for in order. */
  private instrumentAt(cells: Cells, row: number): string | null {
    if (this.names?.cells !== cells || !cells.repeats(row)) {
      const name = cleanName(cells.text(row)) || this.file.instrument;
      this.names = { cells, name: this.file.wants(name) ? name : null };
      if (this.names.name !== null && this.seen.size < this.seen.add(name).size) this.onInstrument(name);
    }
    return this.names.name;
  }
}
