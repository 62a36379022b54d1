import { basename } from "node:path";
import type { CandleEvent } from "../../../core/events.ts";
import { DAY, formatDuration, MINUTE, parseDuration, SECOND, WEEK } from "../../../core/timeframe.ts";
import { BAD_CANDLE, BAD_PRICE, BAD_VOLUME, isPrice, isSize, REPEATED_CANDLE } from "../causes.ts";
import { type Batch, type FileContext, fileError } from "../file-reader.ts";
import type { TimeRange } from "../times/absurd-times.ts";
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
}

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/**
 * The length of candles that start at these times: the commonest step, or in a thin market a shorter one that divides
 * it. Null where no instrument has two times.
 */
function usualStep(candles: readonly Item[]): number | null {
  const previous = new Map<string, number>();
  const counts = new Map<number, number>();
  let total = 0;
  for (const { instrument, time } of candles) {
    const step = time - (previous.get(instrument) ?? time);
    previous.set(instrument, time);
    if (step <= 0) continue;
    counts.set(step, (counts.get(step) ?? 0) + 1);
    total++;
  }
  if (total === 0) return null;
  const steps = [...counts].sort(([a], [b]) => a - b);
  const [commonest] = steps.reduce((best, entry) => (entry[1] > best[1] ? entry : best));
  const [usual] = steps.find(([step, count]) => commonest % step === 0 && count >= total / 20) ?? [commonest];
  const multiples = steps.reduce((sum, [step, count]) => (step % usual === 0 ? sum + count : sum), 0);
  const common = steps.reduce((divisor, [step]) => gcd(divisor, step), usual);
  // A few rows far apart say only what their steps have in common.
  return multiples <= total / 2 && common >= 1000 ? common : usual;
}

const earliestOf = (rows: Item[]): Item[] => rows.sort((a, b) => a.time - b.time).slice(0, ROWS_THAT_TELL_THE_STEP);

export class CandleMapper implements RowMapper<CandleRow> {
  timeframe: number | null = null;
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

  get isProbing(): boolean {
    return !this.hasVolume && this.volumeColumn !== undefined;
  }

  probe(row: Row): void {
    this.hasVolume = this.volumeIn(row) > 0;
  }

  survey(instrument: string, time: number): void {
    if (time < this.earliestEnd && this.earliest.push({ instrument, time }) === 2 * ROWS_THAT_TELL_THE_STEP) {
      this.earliest = earliestOf(this.earliest);
      this.earliestEnd = this.earliest[ROWS_THAT_TELL_THE_STEP - 1].time;
    }
  }

  endSurvey({ first, last }: TimeRange): void {
    if (!this.hasVolume) this.useTickVolume();
    const rows = earliestOf(this.earliest.splice(0)).filter(({ time }) => time >= first && time <= last);
    // A growing file's second candle is worth waiting for.
    const isKnown = this.file.options.follow ? usualStep(rows) !== null : rows.length > 0;
    if (isKnown) this.timeframe = this.settleTimeframe(rows);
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
    return { instrument, time, line: row.line, open, high, low, close, volume, buyVolume, isOpen, extras };
  }

  toEvents(rows: readonly CandleRow[]): Batch {
    if (this.timeframe !== null) return this.withoutRepeats(rows, this.timeframe);
    for (const row of rows) this.held.push(row);
    return this.held.length < ROWS_THAT_TELL_THE_STEP ? [] : this.flush(false);
  }

  flush(isEnd: boolean): Batch {
    const { held } = this;
    if (held.length === 0 || (this.timeframe === null && !isEnd && usualStep(held) === null)) return [];
    const timeframe = this.timeframe ?? this.settleTimeframe(held);
    this.timeframe = timeframe;
    const events = this.withoutRepeats(held.splice(0), timeframe);
    return [...events, ...held.splice(0).map((row) => this.eventOf(row, timeframe))];
  }

  private settleTimeframe(rows: readonly Item[]): number {
    const { file } = this;
    const step = usualStep(rows);
    if (step === null) {
      const named = /(?<![a-z\d])\d+[smhdw](?![a-z\d])/.exec(basename(file.path));
      const timeframe = named ? parseDuration(named[0]) : rows[0].time % DAY === 0 ? DAY : MINUTE;
      file.note(`One candle has no step to tell its length, which is taken as ${formatDuration(timeframe)}.`);
      return timeframe;
    }
    const timeframe = Math.round(step / SECOND) * SECOND;
    if (timeframe < SECOND || timeframe > WEEK) {
      throw fileError(file.path, `has candles ${formatDuration(step)} apart, and timeframes run from 1s to 1w`);
    }
    file.note(`Candles are ${formatDuration(timeframe)} long, the usual step between rows.`);
    return timeframe;
  }

  private withoutRepeats(rows: readonly CandleRow[], timeframe: number): Batch {
    const { held } = this;
    const events: CandleEvent[] = [];
    for (const row of rows) {
      if (held.length === 1 && held[0].time !== row.time) {
        events.push(this.eventOf(held[0], timeframe));
        held[0] = row;
        continue;
      }
      if (held[0]?.time !== row.time)
        for (const earlier of held.splice(0)) events.push(this.eventOf(earlier, timeframe));
      const repeated = held.findIndex(({ instrument }) => instrument === row.instrument);
      if (repeated >= 0) this.file.skipped.add(REPEATED_CANDLE, this.placeOf(held.splice(repeated, 1)[0].line));
      held.push(row);
    }
    return events;
  }

  private eventOf(row: CandleRow, timeframe: number): CandleEvent {
    const { instrument, open, high, low, close, volume, buyVolume, extras } = row;
    // An end is often written as the candle's last millisecond.
    const start = this.layout.columns.end === undefined ? row.time : Math.ceil(row.time / SECOND) * SECOND - timeframe;
    const time = start + timeframe - (row.isOpen ? 1 : 0);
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
