import { ABSURD_TIME, BAD_ROW, BAD_TIME, CUT_SHORT, noGoodRow } from "../causes.ts";
import { type Batch, type FileContext, type FileReader, fileError } from "../file-reader.ts";
import { withoutLoneTimes } from "../lone-times.ts";
import { sortOnDisk } from "../sort-on-disk.ts";
import { type Text, upToCut } from "../text.ts";
import { ANY_TIME, type TimeRange, TimeSurvey } from "../time-survey.ts";
import { BookChangeContents } from "./book-changes.ts";
import { bookLadderContents } from "./book-ladders.ts";
import { bookListContents } from "./book-lists.ts";
import { CandleContents } from "./candles.ts";
import { CellReader } from "./cell-reader.ts";
import type { Contents, Item } from "./contents.ts";
import { csvRows } from "./csv-rows.ts";
import { DELIMITER_NAMES, delimiterOf } from "./delimiter.ts";
import { jsonRows } from "./json-rows.ts";
import { ladderColumns } from "./ladder-columns.ts";
import { describeLayout, findLayout, type Layout } from "./layout.ts";
import { settleNotation } from "./notation.ts";
import { cellsOf, type Row, type Rows } from "./rows.ts";
import { tradeContents } from "./trades.ts";

const SAMPLE_ROWS = 200;
const SAMPLE_CHARACTERS = 2 ** 20;
// Rough shares of the work.
const SURVEY_SHARE = 0.15;
const SORT_SHARE = 0.35;

interface Surveyed {
  readonly cells: CellReader;
  readonly contents: Contents;
  readonly times: TimeSurvey;
  readonly rowCount: number;
}

/** A CSV or JSON table. It is read twice: for what only the whole can tell, and then for its events. */
class TableFile implements FileReader {
  readonly isOrdered = true;
  private surveyed: Surveyed | null = null;
  private isReading = false;
  private hasCaughtUp = false;
  private hasOtherInstruments = false;
  private goodRows = 0;
  private playedRows = 0;
  /** Cells past this mean that a delimiter is in some value, so that the others may have moved. */
  private readonly width: number;
  private readonly leastWidth: number;

  constructor(
    readonly format: string,
    private readonly text: Text,
    private readonly rows: Rows,
    private readonly layout: Layout,
    private readonly isPointUsual: boolean,
    private readonly file: FileContext,
  ) {
    const widths = layout.sample.rows.map(({ length }) => length).sort((a, b) => a - b);
    const usualWidth = widths[widths.length >> 1] ?? 0;
    this.width = layout.namedBy === "its header" ? layout.names.length : Math.max(usualWidth, layout.names.length);
    this.leastWidth = Math.min(usualWidth, 1 + Math.max(...Object.values(layout.columns).map((column) => column ?? 0)));
  }

  get progress(): number {
    const { surveyed, text } = this;
    if (this.hasCaughtUp) return 1;
    if (surveyed === null) return SURVEY_SHARE * text.progress;
    if (!this.isReading) return SURVEY_SHARE;
    if (surveyed.times.order === "oldest first") return SURVEY_SHARE + (1 - SURVEY_SHARE) * text.progress;
    const played = this.playedRows / Math.max(1, this.goodRows);
    return SURVEY_SHARE + SORT_SHARE * text.progress + (1 - SURVEY_SHARE - SORT_SHARE) * played;
  }

  async *survey(): AsyncGenerator<Batch, number> {
    const { layout, file } = this;
    const notation = yield* settleNotation(layout, this.isPointUsual, file, (visit) => this.rowsAfter(0, visit));
    const [surveyCells, cells] = [new CellReader(layout, notation, file), new CellReader(layout, notation, file)];
    const contents = this.contentsOf(cells);
    const times = new TimeSurvey();
    let rowCount = 0;
    const look = (row: Row): void => {
      rowCount++;
      const time = surveyCells.time(row);
      const instrument = Number.isNaN(time) ? null : surveyCells.instrument(row);
      if (instrument === null) return;
      if (times.count === 0) file.note(`Times are ${cells.times.describe(cells.timeText(row))}.`);
      times.add(time);
      contents.survey?.(row, instrument, time);
    };
    for await (const _ of this.rowsAfter(0, look, { onCut: () => file.skipped.add(CUT_SHORT, file.path) })) yield [];
    contents.endSurvey?.(times.range());
    this.stateContents(surveyCells, contents);
    if (times.order === "newest first") file.note("It runs newest first, and is reversed.");
    if (times.order === "unsorted") file.note("It is not in time order, and is sorted.");
    this.surveyed = { cells, contents, times, rowCount };
    return times.range().first;
  }

  async *events(): AsyncGenerator<Batch> {
    const { surveyed, file } = this;
    if (surveyed === null) throw new Error("A table must be surveyed before it is read.");
    const { contents, times } = surveyed;
    const { follow } = file.options;
    const items = this.items(surveyed, times.range());
    const sorted = times.order === "oldest first" ? items : sortOnDisk(items, times.order === "newest first");
    for await (const batch of sorted) {
      this.playedRows += batch.length;
      yield contents.toEvents(batch);
    }
    this.hasCaughtUp = true;
    if (follow) yield* withoutLoneTimes(this.addedEvents(surveyed, follow), file, times.range().last);
    const last = contents.flush?.(true) ?? [];
    if (follow) this.stateContents(surveyed.cells, contents);
    yield last;
    if (this.goodRows === 0 && !this.hasOtherInstruments && !follow) throw noGoodRow(file);
  }

  private async *addedEvents(surveyed: Surveyed, follow: AbortSignal): AsyncGenerator<Batch> {
    const { contents, rowCount } = surveyed;
    const items: Item[] = [];
    let idleLooks = 0;
    for await (const isIdle of this.rowsAfter(rowCount, this.collector(surveyed, ANY_TIME, items), { follow })) {
      idleLooks = isIdle ? idleLooks + 1 : 0;
      // The first idle look may have fallen between two writes of one update.
      const events = idleLooks === 2 ? (contents.flush?.(false) ?? []) : contents.toEvents(items.splice(0));
      if (events.length > 0) this.stateContents(surveyed.cells, contents);
      yield events;
    }
  }

  private stateContents({ instruments }: CellReader, { timeframe = null }: Contents): void {
    const { kind } = this.layout;
    const contents = { book: kind.startsWith("book"), trades: kind === "trades", candles: timeframe };
    for (const [name, simulated] of instruments) {
      if (simulated) this.file.declare({ name, simulated, contents });
      else this.file.holds(name, contents);
    }
  }

  private async *items(surveyed: Surveyed, believable: TimeRange): AsyncGenerator<readonly Item[]> {
    const items: Item[] = [];
    for await (const _ of this.rowsAfter(0, this.collector(surveyed, believable, items))) {
      this.isReading = true;
      yield items.splice(0);
    }
  }

  private collector({ cells, contents }: Surveyed, { first, last }: TimeRange, items: Item[]): (row: Row) => void {
    const read = (row: Row): Item | string | null => {
      const time = cells.time(row);
      if (Number.isNaN(time)) return row.length === 0 ? BAD_ROW : this.isFiller(row) ? null : BAD_TIME;
      const instrument = cells.instrument(row);
      if (instrument === null) {
        this.hasOtherInstruments = true;
        return null;
      }
      if (time < first || time > last) return ABSURD_TIME;
      return this.hasWrongWidth(row) ? BAD_ROW : contents.read(row, instrument, time);
    };
    return (row) => {
      const item = read(row);
      if (typeof item === "string") this.file.skipped.add(item, this.placeOf(row.line));
      else if (item !== null) {
        items.push(item);
        this.goodRows++;
      }
    };
  }

  /** An empty row, a comment, or the header again where files were joined. */
  private isFiller(row: Row): boolean {
    const cells = cellsOf(row);
    const isHeader = this.layout.names.every((name, column) => name === (cells[column] ?? ""));
    return isHeader || cells[0].startsWith("#") || cells.every((text) => text === "");
  }

  private hasWrongWidth(row: Row): boolean {
    for (let column = this.width; column < row.length; column++) if (row.text(column) !== "") return true;
    return row.length < this.leastWidth;
  }

  /** Visits the rows of data after the first `skip` of them. */
  private rowsAfter(
    skip: number,
    visit: (row: Row) => void,
    { follow, onCut = () => {} }: { follow?: AbortSignal; onCut?: () => void } = {},
  ): AsyncGenerator<boolean> {
    let toSkip = this.layout.rowsBefore + skip;
    return upToCut(
      this.rows.read((row) => (toSkip > 0 ? toSkip-- : visit(row)), follow),
      onCut,
    );
  }

  private contentsOf(cells: CellReader): Contents {
    const { layout, file } = this;
    if (layout.kind === "candles") return new CandleContents(layout, cells, file, (line) => this.placeOf(line));
    if (layout.kind === "trades") return tradeContents(layout, cells, file);
    if (layout.kind === "book changes") return new BookChangeContents(layout, cells, file);
    const ladder = layout.kind === "book levels" ? ladderColumns(layout.names) : null;
    return ladder ? bookLadderContents(ladder, cells) : bookListContents(layout, file);
  }

  private placeOf(line: number): string {
    return `${this.file.path} ${this.rows.unit} ${line}`;
  }
}

async function firstRows(rows: Rows): Promise<string[][]> {
  const sample: string[][] = [];
  let characters = 0;
  const isEnough = (): boolean => sample.length >= SAMPLE_ROWS || (characters > SAMPLE_CHARACTERS && sample.length > 2);
  const keep = (row: Row): void => {
    if (isEnough()) return;
    sample.push(cellsOf(row));
    characters += sample[sample.length - 1].join().length;
  };
  for await (const _ of rows.read(keep)) if (isEnough()) break;
  return sample;
}

export async function openTableFile(
  text: Text,
  head: string,
  format: "csv" | "json",
  file: FileContext,
): Promise<FileReader> {
  const delimiter = format === "csv" ? delimiterOf(head) : null;
  const rows = delimiter === null ? jsonRows(text, head, file.path) : csvRows(text, delimiter, file.path);
  const sample = await firstRows(rows);
  if (sample.every((row) => row.length === 0) && sample.length > 0 && format === "json") {
    throw fileError(file.path, "is JSON that is damaged or cut short, or holds no rows");
  }
  if (sample.every((row) => row.join("") === "")) throw fileError(file.path, "is empty");
  const layout = findLayout(sample, file);
  if (delimiter !== null) file.note(`Cells are divided by ${DELIMITER_NAMES[delimiter]}.`);
  file.note(describeLayout(layout));
  return new TableFile(format, text, rows, layout, delimiter !== ";", file);
}
