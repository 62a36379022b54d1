import { RecentlyUsed } from "../core/recently-used.ts";
import { countAtMost } from "../core/sorted.ts";
import { barStart, MINUTE } from "../core/timeframe.ts";
import type { Interval } from "../engine/flow/bar.ts";
import { BAR_CVD_COLUMN, BAR_END_COLUMN, BAR_ROW_WIDTH, BarRow } from "../engine/flow/bar-row.ts";
import type { Market } from "../engine/flow/market.ts";
import { Rollup } from "../engine/flow/rollup.ts";
import { type Block, cvdShiftOf, PARTS } from "./index-block.ts";
import { decodeTable } from "./index-codec.ts";
import type { MarketIndex } from "./market-index.ts";
import { MemorySpill, type Spill } from "./spill.ts";
import { BarTable } from "./tables.ts";
import type { WorkBudget } from "./work-budget.ts";

const COST_OF_A_ROW = 0.5;
const PAGES_IN_MEMORY = 24;
const RECENT_SERIES_KEPT = 12;
const ROWS_NOT_WORTH_SKIPPING = 4096;
// It stands in for a row of a tape that has been deleted. Its resolution divides no timeframe, so nothing shows it.
const GONE = BarRow.blank(0, 0, Number.MAX_SAFE_INTEGER);

/** Some rows in a row: a step's second bars or a block's minutes, or those that are not written yet. */
interface Page {
  readonly first: number;
  readonly count: number;
  readonly rows: readonly BarRow[] | (() => Float64Array | null);
}

/** All the index's rows of one resolution, numbered from the start and in order of their end. */
export abstract class IndexRows {
  private readonly tables = new RecentlyUsed<number, Float64Array>(PAGES_IN_MEMORY);
  private last: { readonly first: number; readonly count: number; readonly table: Float64Array } | null = null;

  constructor(protected readonly index: MarketIndex) {}

  at(number: number): BarRow {
    if (this.last === null || number < this.last.first || number >= this.last.first + this.last.count) {
      const { first, count, rows } = this.pageHolding(number);
      if (typeof rows !== "function") return rows[number - first];
      const table = number < first ? null : (this.tables.get(first) ?? rows());
      if (table === null) return GONE;
      this.last = { first, count, table: this.tables.set(first, table) };
    }
    const { table, first } = this.last;
    const { row } = BarRow.blank(0, 0, 0);
    for (let column = 0; column < BAR_ROW_WIDTH; column++)
      row[column] = table[(number - first) * BAR_ROW_WIDTH + column];
    return new BarRow(row);
  }

  countEndedBy(time: number): number {
    const { first, count } = this.pageEndingAfter(time);
    return first + countAtMost(count, (offset) => this.at(first + offset).row[BAR_END_COLUMN], time);
  }

  protected abstract pageHolding(number: number): Page;
  /** The first that has a row which ends after `time`, or else the last. */
  protected abstract pageEndingAfter(time: number): Page;

  /** The last whose value is at most `limit`, or else the first. */
  protected blockBy(keyOf: (block: Block) => number, limit: number): Block {
    const { blocks } = this.index;
    return blocks[Math.max(0, countAtMost(blocks.length, (at) => keyOf(blocks[at]), limit) - 1)];
  }

  protected load(block: Block, nameOf: (id: string) => readonly [string, number]): Float64Array | null {
    const part = this.index.part(block, nameOf);
    if (part === null) return null;
    const [table, shift] = [decodeTable(part.bytes, BAR_ROW_WIDTH), cvdShiftOf(part.block)];
    for (let at = BAR_CVD_COLUMN; at < table.length && shift !== 0; at += BAR_ROW_WIDTH) table[at] += shift;
    return table;
  }
}

class SecondRows extends IndexRows {
  protected pageHolding(number: number): Page {
    const block = this.blockBy(({ flow }) => flow.counts.secondBars, number);
    const { steps } = block.header;
    return this.page(
      block,
      countAtMost(steps.length, (step) => steps[step][4], number - block.flow.counts.secondBars),
    );
  }

  protected pageEndingAfter(time: number): Page {
    const block = this.blockBy(({ flow }) => flow.closedUntil, time);
    const { steps } = block.header;
    return this.page(
      block,
      countAtMost(steps.length, (step) => steps[step][5], time),
    );
  }

  private page(block: Block, step: number): Page {
    const { steps } = block.header;
    const before = steps[step - 1]?.[4] ?? 0;
    const first = block.flow.counts.secondBars + before;
    if (step < steps.length) {
      return { first, count: steps[step][4] - before, rows: () => this.load(block, (id) => PARTS.seconds(id, step)) };
    }
    const rows = block === this.index.blocks.at(-1) ? this.index.unwritten.seconds : [];
    return { first, count: rows.length, rows };
  }
}

class MinuteRows extends IndexRows {
  protected pageHolding(number: number): Page {
    return this.page(this.blockBy(({ minutesBefore }) => minutesBefore, number));
  }

  protected pageEndingAfter(time: number): Page {
    return this.page(this.blockBy(({ flow }) => flow.closedUntil, time));
  }

  private page(block: Block): Page {
    const { minutes } = this.index.unwritten;
    if (block === this.index.blocks.at(-1)) return { first: block.minutesBefore, count: minutes.length, rows: minutes };
    return { first: block.minutesBefore, count: block.header.minutes, rows: () => this.load(block, PARTS.minutes) };
  }
}

/** The closed bars of one timeframe, rolled up as far as they have been asked for. */
interface Series {
  readonly rollup: Rollup;
  readonly bars: BarTable;
  readonly since: number;
  /** Of the bars that have a candle. Null for a series from the very start. */
  readonly candleEnds: number[] | null;
  rowsRead: number;
}

function newSeries(timeframe: number, spill: Spill, since: number, rowsRead: number): Series {
  const candleEnds = since === -Infinity ? null : [];
  return { rollup: new Rollup(timeframe), bars: new BarTable(spill), since, candleEnds, rowsRead };
}

function addBars({ bars, candleEnds }: Series, closed: readonly BarRow[]): void {
  for (const bar of closed) {
    bars.push(bar);
    if (bar.hasCandle) candleEnds?.push(bar.end);
  }
}

/** The bars of any timeframe, from the index's second bars, or from its minutes where they will do. */
export class BarHistory {
  readonly secondBars: IndexRows;
  private readonly minutes: IndexRows;
  private readonly whole = new Map<number, Series>();
  private readonly recent = new RecentlyUsed<string, Series>(RECENT_SERIES_KEPT);

  constructor(
    index: MarketIndex,
    private readonly spill: Spill,
    private readonly budget: WorkBudget,
  ) {
    this.secondBars = new SecondRows(index);
    this.minutes = new MinuteRows(index);
  }

  /**
   * A table of the bars ended by `until`, and perhaps later ones: all, or at least the last `candles` that have a candle.
   * Null if the budget ran out first.
   */
  closedBars(timeframe: number, until: number, candles = Infinity): BarTable | null {
    const source = timeframe % MINUTE === 0 ? this.minutes : this.secondBars;
    // In powers of two, so that moments near each other share a table.
    for (let length = timeframe * 2 ** Math.ceil(Math.log2(Math.max(1, candles))); ; length *= 2) {
      const since = length === Infinity ? -Infinity : barStart(until - length, Math.max(timeframe, length / 4));
      const skipped = source.countEndedBy(since);
      const isWhole = skipped <= ROWS_NOT_WORTH_SKIPPING;
      const series = isWhole ? this.wholeSeries(timeframe) : this.recentSeries(timeframe, since, skipped);
      if (!this.extend(series, source, until)) return null;
      const { candleEnds } = series;
      if (candleEnds === null || candleEnds[candles - 1] <= until) return series.bars;
    }
  }

  /** The bars that were open when the market was in this state. */
  openBars(timeframe: number, market: Market): Interval[] {
    const rows = this.rowsSince(barStart(market.closedUntil, timeframe), market, timeframe % MINUTE === 0);
    return new Rollup(timeframe).peek([...rows, ...market.openSecondBars()]).map((bar) => bar.toInterval(false));
  }

  /** All that had closed when the market was in this state, from a time on, oldest first. */
  *rowsSince(time: number, { closedUntil, counts }: Market, byTheMinute: boolean): Generator<BarRow> {
    const { minutes, secondBars } = this;
    const end = byTheMinute ? minutes.countEndedBy(closedUntil) : 0;
    let from = time;
    for (let number = Math.min(end, byTheMinute ? minutes.countEndedBy(time) : 0); number < end; number++) {
      const row = minutes.at(number);
      if (row.start < time) continue;
      from = row.end;
      yield row;
    }
    for (let number = secondBars.countEndedBy(from); number < counts.secondBars; number++) {
      const row = secondBars.at(number);
      if (row.start >= from) yield row;
    }
  }

  private extend(series: Series, source: IndexRows, until: number): boolean {
    const { rollup, since } = series;
    const wanted = source.countEndedBy(until);
    const closed: BarRow[] = [];
    while (series.rowsRead < wanted && this.budget.spend(COST_OF_A_ROW)) {
      const row = source.at(series.rowsRead++);
      if (row.start >= since) rollup.add(row, closed);
      if (closed.length > 0) addBars(series, closed.splice(0));
    }
    if (series.rowsRead < wanted) return false;
    rollup.closeUntil(until, closed);
    addBars(series, closed);
    return true;
  }

  private wholeSeries(timeframe: number): Series {
    const series = this.whole.get(timeframe) ?? newSeries(timeframe, this.spill, -Infinity, 0);
    this.whole.set(timeframe, series);
    return series;
  }

  private recentSeries(timeframe: number, since: number, skipped: number): Series {
    const key = `${timeframe} ${since}`;
    return this.recent.get(key) ?? this.recent.set(key, newSeries(timeframe, new MemorySpill(), since, skipped));
  }
}
