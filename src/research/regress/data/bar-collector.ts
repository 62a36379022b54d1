import type { CandleEvent, MarketEvent } from "../../../core/events.ts";
import { contentsOf, type Instrument } from "../../../core/instrument.ts";
import { formatDuration, MINUTE } from "../../../core/timeframe.ts";
import { UserError } from "../../../core/user-error.ts";
import { type Bar, hasCandle, type Interval } from "../../../engine/flow/bar.ts";
import type { Observer } from "../../../engine/pipeline.ts";
import { type Formula, fieldName, partsOf } from "../formula/expression.ts";
import type { Series } from "../functions/definition.ts";
import { type BarColumns, findField } from "./bar-columns.ts";

class Column {
  private values = new Float64Array(1024);
  private length = 0;

  constructor(private readonly read: (bar: Bar) => number) {}

  add(bar: Bar): void {
    if (this.length === this.values.length) {
      const full = this.values;
      this.values = new Float64Array(2 * full.length);
      this.values.set(full);
    }
    this.values[this.length++] = this.read(bar);
  }

  get series(): Series {
    return this.values.subarray(0, this.length);
  }
}

class InstrumentBars implements Observer {
  readonly obiDepths: readonly number[];
  private readonly starts = new Column((bar) => bar.start);
  private readonly columns: Record<string, Column> = Object.create(null);
  private readonly allColumns: Column[];
  /** The field name of each of the source's other columns, by its heading. */
  private readonly headings = new Map<string, string>();
  private readonly latestExtras = new Map<string, number>();

  constructor(
    private readonly instrument: string,
    readonly timeframes: readonly [number],
    fields: readonly string[],
  ) {
    for (const name of ["high", "low", "close", ...fields]) {
      const field = findField(name);
      this.columns[name] = new Column((bar) => field?.ofBar(bar) ?? this.latestExtras.get(name) ?? Number.NaN);
    }
    this.obiDepths = fields.flatMap((name) => findField(name)?.obiDepth ?? []);
    this.allColumns = [this.starts, ...Object.values(this.columns)];
  }

  onEvent(event: MarketEvent, closed: readonly Interval[]): void {
    // A candle may close the bar before its own, its own, both or neither.
    let unplaced = event.kind === "candle" && event.extras ? event : null;
    for (const bar of closed) {
      if (unplaced && unplaced.start < bar.end) {
        this.noteExtras(unplaced);
        unplaced = null;
      }
      if (hasCandle(bar) && !bar.partial) for (const column of this.allColumns) column.add(bar);
      if (this.latestExtras.size > 0) this.latestExtras.clear();
    }
    if (unplaced) this.noteExtras(unplaced);
  }

  table(): BarColumns {
    const { instrument, columns } = this;
    const starts = this.starts.series;
    const fields = Object.entries(columns).map(([name, { series }]) => [name, series] as const);
    return {
      instrument,
      timeframe: this.timeframes[0],
      starts,
      prices: { high: columns.high.series, low: columns.low.series, close: columns.close.series },
      fields: new Map(fields.filter(([, series]) => series.some(Number.isFinite))),
      otherColumns: [...this.headings.values()],
    };
  }

  private noteExtras({ extras }: CandleEvent): void {
    for (const heading in extras) {
      const name = this.headings.get(heading) ?? fieldName(heading);
      this.headings.set(heading, name);
      if (name in this.columns && Number.isFinite(extras[heading])) this.latestExtras.set(name, extras[heading]);
    }
  }
}

/** Keeps the columns of each instrument's bars that a formula reads. */
export class BarCollector {
  private readonly instruments = new Map<string, InstrumentBars>();
  private readonly fields: string[];

  /** With no timeframe, an instrument has its candles' own, or a minute for ticks. */
  constructor(
    formula: Formula,
    private readonly timeframe: number | null,
  ) {
    this.fields = formula.blocks.flatMap(partsOf).flatMap((part) => (part.kind === "field" ? [part.name] : []));
  }

  /** Those of the instruments that have a closed bar. */
  tables(): BarColumns[] {
    const tables = [...this.instruments.values()].map((bars) => bars.table());
    const timeframes = [...new Set(tables.map(({ timeframe }) => timeframe))].sort((a, b) => a - b).map(formatDuration);
    if (timeframes.length > 1) {
      throw new UserError(
        `The sources have bars of ${timeframes.join(" and ")}. Add --timeframe ${timeframes.at(-1)}.`,
      );
    }
    const filled = tables.filter(({ starts }) => starts.length > 0);
    if (filled.length > 0) return filled;
    throw new UserError(
      `The sources hold no closed ${timeframes[0] ?? ""} bar. Bars need trades or candles, and a timeframe shorter than the data.`,
    );
  }

  observerOf(instrument: Instrument): Observer {
    const own = contentsOf(instrument).candles;
    const timeframe = this.timeframe ?? own ?? MINUTE;
    if (own !== null && timeframe % own !== 0) {
      throw new UserError(
        `${instrument.name} has ${formatDuration(own)} candles, which cannot make ${formatDuration(timeframe)} bars. ` +
          `Choose a multiple of ${formatDuration(own)} for --timeframe.`,
      );
    }
    const bars = new InstrumentBars(instrument.name, [timeframe], this.fields);
    this.instruments.set(instrument.name, bars);
    return bars;
  }
}
