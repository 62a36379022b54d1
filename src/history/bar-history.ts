import { barStart, MINUTE } from "../core/timeframe.ts";
import type { Interval } from "../engine/flow/bar.ts";
import type { BarRow } from "../engine/flow/bar-row.ts";
import type { Market } from "../engine/flow/market.ts";
import { Rollup } from "../engine/flow/rollup.ts";
import type { Observer, Pipeline } from "../engine/pipeline.ts";
import type { Spill } from "./spill.ts";
import { BarTable } from "./tables.ts";
import type { WorkBudget } from "./work-budget.ts";

const COST_OF_A_ROW = 0.5;

/** The closed bars of one timeframe, rolled up as far as they have been asked for. */
interface Series {
  readonly rollup: Rollup;
  readonly bars: BarTable;
  rowsRead: number;
}

/** Every second bar that a market has closed, and from those the bars of any timeframe. */
export class BarHistory implements Observer {
  readonly secondBars: BarTable;
  /** The second bars by the minute, with longer candles as they are: a sixtieth of the rows, for all long timeframes. */
  private readonly minutes: BarTable;
  private readonly minute = new Rollup(MINUTE);
  private readonly series = new Map<number, Series>();
  private closedUntil = -Infinity;

  constructor(
    private readonly spill: Spill,
    private readonly budget: WorkBudget,
  ) {
    this.secondBars = new BarTable(spill);
    this.minutes = new BarTable(spill);
  }

  onEvent(_: unknown, __: unknown, { market: { closedSecondBars, closedUntil } }: Pipeline): void {
    if (closedSecondBars.length === 0 && closedUntil === this.closedUntil) return;
    this.closedUntil = closedUntil;
    const minutes: BarRow[] = [];
    for (const row of closedSecondBars) {
      this.secondBars.push(row);
      this.minute.add(row, minutes);
      if (MINUTE % row.resolution === 0) continue;
      this.minute.closeUntil(row.end, minutes);
      minutes.push(row);
    }
    this.minute.closeUntil(closedUntil, minutes);
    for (const minute of minutes) this.minutes.push(minute);
  }

  /** A table that has every bar ended by `until`, and perhaps later ones. Null if the budget ran out first. */
  closedBars(timeframe: number, until: number): BarTable | null {
    const series = this.seriesOf(timeframe);
    const source = timeframe % MINUTE === 0 ? this.minutes : this.secondBars;
    const wanted = source.countEndedBy(until);
    const closed: BarRow[] = [];
    while (series.rowsRead < wanted && this.budget.spend(COST_OF_A_ROW)) {
      series.rollup.add(source.at(series.rowsRead++), closed);
      for (const bar of closed) series.bars.push(bar);
      closed.length = 0;
    }
    if (series.rowsRead < wanted) return null;
    series.rollup.closeUntil(until, closed);
    for (const bar of closed) series.bars.push(bar);
    return series.bars;
  }

  /** The bars that were open when the market was in this state. */
  openBars(timeframe: number, market: Market): Interval[] {
    const { closedUntil, counts } = market;
    const start = barStart(closedUntil, timeframe);
    const minutes =
      timeframe % MINUTE === 0 ? this.minutes.lastSince(start, this.minutes.countEndedBy(closedUntil)) : [];
    const secondBars = this.secondBars.lastSince(minutes.at(-1)?.end ?? start, counts.secondBars);
    const bars = new Rollup(timeframe).peek([...minutes, ...secondBars, ...market.openSecondBars()]);
    return bars.map((bar) => bar.toInterval(false));
  }

  private seriesOf(timeframe: number): Series {
    const series = this.series.get(timeframe) ?? {
      rollup: new Rollup(timeframe),
      bars: new BarTable(this.spill),
      rowsRead: 0,
    };
    this.series.set(timeframe, series);
    return series;
  }
}
