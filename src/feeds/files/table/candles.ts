import type { CandleEvent } from "../../../core/events.ts";
import { barEnd, DAY } from "../../../core/timeframe.ts";
import { BAD_CANDLE, BAD_PRICE, BAD_VOLUME, isPrice, isSize, REPEATED_CANDLE } from "../causes.ts";
import { type Batch, type FileContext, fileError } from "../file-reader.ts";
import { cleanName } from "../instrument-name.ts";
import type { TimeRange } from "../times/absurd-times.ts";
import { CandleGrid, stepsOf } from "./candle-grid.ts";
import type { CellReader } from "./cell-reader.ts";
import type { Layout } from "./layout.ts";
import type { Item, Row, RowMapper } from "./table.ts";
import { isBlank, truthOf } from "./values.ts";

const ROWS_THAT_TELL_THE_STEP = 5000;

interface CandleRow
  extends Item,
    Pick<CandleEvent, "open" | "high" | "low" | "close" | "volume" | "buyVolume" | "extras"> {
  readonly line: Row["line"];
  readonly isOpen: boolean;
  /** Set once the rows are in order. */
  start: number;
}

const earliestOf = (rows: Item[]): Item[] => rows.sort((a, b) => a.time - b.time).slice(0, ROWS_THAT_TELL_THE_STEP);

export class CandleMapper implements RowMapper<CandleRow> {
  private grid: CandleGrid | null = null;
  private lastTime = Number.NaN;
  private interval: string | null = null;
  /** The earliest rows, wherever they stand in the file, and the time past which a row cannot be among them. */
  private earliest: Item[] = [];
  private earliestEnd = Number.POSITIVE_INFINITY;
  private volumeColumn: number | undefined;
  private hasVolume = false;
  /** Until the timeframe is known, all rows; then those of the latest time, which a later row may yet replace. */
  private held: CandleRow[] = [];
  private readonly extraColumns = new Map<string, number>();

  constructor(
    private readonly layout: Layout,
    private readonly cells: CellReader,
    private readonly file: FileContext,
    private readonly placeOf: (line: Row["line"]) => string,
  ) {
    const { columns, names, sample } = layout;
    const { time, clock, end, open, high, low, close, volume, symbol } = columns;
    const used = [time, clock, end, open, high, low, close, volume, symbol];
    this.volumeColumn = volume;
    for (const [column, written] of file.options.extras ? names.entries() : []) {
      const name = written
        .toLowerCase()
        .replace(/[^\p{L}\p{N}]+/gu, "_")
        .replace(/^_|_$/g, "");
      const isNumeric = !used.includes(column) && (sample.hasNumbers(column) || sample.cells(column).length === 0);
      if (isNumeric && name !== "" && !this.extraColumns.has(name)) this.extraColumns.set(name, column);
    }
  }

  get timeframe(): number | null {
    return this.grid?.timeframe ?? null;
  }

  get isProbing(): boolean {
    return !this.hasVolume && this.volumeColumn !== undefined;
  }

  probe(row: Row): void {
    this.hasVolume = this.volumeIn(row) > 0;
  }

  survey(instrument: string, time: number, row: Row): void {
    const { interval } = this.layout.columns;
    if (interval !== undefined) this.checkInterval(row.text(interval), this.layout.names[interval]);
    if (time < this.earliestEnd && this.earliest.push({ instrument, time }) === 2 * ROWS_THAT_TELL_THE_STEP) {
      this.earliest = earliestOf(this.earliest);
      this.earliestEnd = this.earliest[ROWS_THAT_TELL_THE_STEP - 1].time;
    }
  }

  endSurvey({ first, last }: TimeRange): void {
    if (!this.hasVolume) this.useTickVolume();
    const rows = earliestOf(this.earliest.splice(0)).filter(({ time }) => time >= first && time <= last);
    // A growing file's second candle is worth waiting for.
    const isKnown = this.file.options.follow ? stepsOf(rows).length > 0 : rows.length > 0;
    this.lastTime = last;
    if (isKnown) this.settleGrid(rows);
  }

  private checkInterval(text: string, column: string): void {
    if (text === this.interval || isBlank(text)) return;
    if (this.interval !== null) {
      const found = cleanName(`${column} has both ${this.interval} and ${text}`);
      throw fileError(this.file.path, `holds candles of several lengths: its column ${found}. Save each on its own`);
    }
    this.interval = text;
  }

  private useTickVolume(): void {
    const { tickVolume } = this.layout.columns;
    this.file.note(tickVolume === undefined ? "It has no volume." : "It has no volume, so its tick volume stands in.");
    this.volumeColumn = tickVolume ?? this.volumeColumn;
  }

  read(row: Row, instrument: string, time: number): CandleRow | string {
    const { cells } = this;
    const { columns } = this.layout;
    const open = cells.number(row, columns.open ?? 0);
    const high = cells.number(row, columns.high ?? 0);
    const low = cells.number(row, columns.low ?? 0);
    const close = cells.number(row, columns.close ?? 0);
    const volume = this.volumeIn(row);
    if (!(isPrice(open) && isPrice(high) && isPrice(low) && isPrice(close))) return BAD_PRICE;
    if (Math.min(open, close) < low || Math.max(open, close) > high) return BAD_CANDLE;
    if (!isSize(volume)) return BAD_VOLUME;
    const buyVolume = this.buyVolumeIn(row, volume);
    const isOpen = columns.closed !== undefined && truthOf(row.text(columns.closed)) === false;
    const extras = this.file.options.extras ? this.extrasIn(row) : undefined;
    return { instrument, time, start: time, line: row.line, open, high, low, close, volume, buyVolume, isOpen, extras };
  }

  toEvents(rows: readonly CandleRow[]): Batch {
    if (this.grid !== null) return this.withoutRepeats(rows, this.grid);
    for (const row of rows) this.held.push(row);
    return this.held.length < ROWS_THAT_TELL_THE_STEP ? [] : this.flush(false);
  }

  flush(isEnd: boolean): Batch {
    const { held } = this;
    if (held.length === 0 || (this.grid === null && !isEnd && stepsOf(held).length === 0)) return [];
    const grid = this.grid ?? this.settleGrid(held);
    const events = this.withoutRepeats(held.splice(0), grid);
    return [...events, ...held.splice(0).map((row) => this.eventOf(row, grid))];
  }

  private settleGrid(rows: readonly Item[]): CandleGrid {
    this.grid = new CandleGrid(rows, this.layout.columns.end !== undefined, this.lastTime, this.file);
    return this.grid;
  }

  private withoutRepeats(rows: readonly CandleRow[], grid: CandleGrid): Batch {
    const { held } = this;
    const events: CandleEvent[] = [];
    for (const row of rows) {
      row.start = grid.startOf(row.time);
      if (held.length === 1 && held[0].start !== row.start) {
        events.push(this.eventOf(held[0], grid));
        held[0] = row;
        continue;
      }
      if (held[0]?.start !== row.start) for (const earlier of held.splice(0)) events.push(this.eventOf(earlier, grid));
      const repeated = held.findIndex(({ instrument }) => instrument === row.instrument);
      held.push(repeated < 0 ? row : this.together(held.splice(repeated, 1)[0], row, grid));
    }
    return events;
  }

  /** A last row inside the last candle is the latest part of it, except that a day's is the whole day so far. */
  private together(earlier: CandleRow, later: CandleRow, { timeframe }: CandleGrid): CandleRow {
    if (earlier.time === later.time || later.time !== this.lastTime || timeframe === DAY) {
      this.file.skipped.add(REPEATED_CANDLE, this.placeOf(earlier.line));
      return later;
    }
    this.file.note("The last row lies inside the last candle, so it joins that one, which has not closed.");
    return {
      ...later,
      open: earlier.open,
      high: Math.max(earlier.high, later.high),
      low: Math.min(earlier.low, later.low),
      volume: earlier.volume + later.volume,
      buyVolume: earlier.buyVolume === null || later.buyVolume === null ? null : earlier.buyVolume + later.buyVolume,
      isOpen: true,
    };
  }

  private eventOf(row: CandleRow, grid: CandleGrid): CandleEvent {
    const { instrument, start, open, high, low, close, volume, buyVolume, extras } = row;
    const { timeframe } = grid;
    const time = barEnd(start, timeframe) - (row.isOpen || grid.isLive(row.time) ? 1 : 0);
    const event: CandleEvent = {
      kind: "candle",
      instrument,
      time,
      start,
      timeframe,
      open,
      high,
      low,
      close,
      volume,
      buyVolume,
      backfill: false,
    };
    return extras ? { ...event, extras } : event;
  }

  private volumeIn(row: Row): number {
    if (this.volumeColumn === undefined) return 0;
    const volume = this.cells.number(row, this.volumeColumn);
    return Number.isNaN(volume) && isBlank(row.text(this.volumeColumn)) ? 0 : volume;
  }

  /** Null unless the rest of the volume is known to have been sold. */
  private buyVolumeIn(row: Row, volume: number): number | null {
    const { buyVolume, sellVolume } = this.layout.columns;
    if (buyVolume === undefined) return null;
    const bought = this.cells.number(row, buyVolume);
    const sold = sellVolume === undefined ? Math.max(0, volume - bought) : this.cells.number(row, sellVolume);
    return bought >= 0 && Math.abs(bought + sold - volume) <= volume * 1e-6 ? bought : null;
  }

  private extrasIn(row: Row): Record<string, number> {
    const values = [...this.extraColumns].map(([name, column]) => [name, this.cells.number(row, column)] as const);
    return Object.fromEntries(values.filter(([, value]) => Number.isFinite(value)));
  }
}
