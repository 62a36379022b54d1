import { barStart, MINUTE } from "../basics/timeframe.ts";
import type { Interval } from "../flow/bar.ts";
import type { Market } from "../flow/market.ts";
import { Rollup } from "../flow/rollup.ts";
import type { Slice } from "../flow/slice.ts";
import type { Effort } from "./effort.ts";
import { SliceTable } from "./storage/slice-table.ts";
import type { Spill } from "./storage/spill.ts";

const COST_OF_A_ROW = 0.5;

/** The closed bars of one timeframe, rolled up as far as they have been asked for. */
interface Series {
  readonly rollup: Rollup;
  readonly bars: SliceTable;
  rowsRead: number;
}

/** Every slice that a market has closed, and from those the bars of any timeframe. */
export class BarHistory {
  readonly slices: SliceTable;
  /** The slices by the minute, with longer candles as they are: a sixtieth of the rows, for all long timeframes. */
  private readonly minutes: SliceTable;
  private readonly minute = new Rollup(MINUTE);
  private readonly series = new Map<number, Series>();
  private closedUntil = -Infinity;

  constructor(
    private readonly spill: Spill,
    private readonly effort: Effort,
  ) {
    this.slices = new SliceTable(spill);
    this.minutes = new SliceTable(spill);
  }

  /** Call it after each event. */
  record({ closedSlices, closedUntil }: Market): void {
    if (closedSlices.length === 0 && closedUntil === this.closedUntil) return;
    this.closedUntil = closedUntil;
    const minutes: Slice[] = [];
    for (const slice of closedSlices) {
      this.slices.push(slice);
      this.minute.add(slice, minutes);
      if (MINUTE % slice.grain === 0) continue;
      this.minute.closeUntil(slice.end, minutes);
      minutes.push(slice);
    }
    this.minute.closeUntil(closedUntil, minutes);
    for (const minute of minutes) this.minutes.push(minute);
  }

  /** A table that has every bar ended by `until`, and perhaps later ones. Null if the effort ran out first. */
  closedBars(timeframe: number, until: number): SliceTable | null {
    const series = this.seriesOf(timeframe);
    const source = timeframe % MINUTE === 0 ? this.minutes : this.slices;
    const wanted = source.countEndedBy(until);
    const closed: Slice[] = [];
    while (series.rowsRead < wanted && this.effort.spend(COST_OF_A_ROW)) {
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
    const slices = this.slices.lastSince(minutes.at(-1)?.end ?? start, counts.slices);
    const bars = new Rollup(timeframe).peek([...minutes, ...slices, ...market.openSlices()]);
    return bars.map((bar) => bar.toInterval(false));
  }

  private seriesOf(timeframe: number): Series {
    const series = this.series.get(timeframe) ?? {
      rollup: new Rollup(timeframe),
      bars: new SliceTable(this.spill),
      rowsRead: 0,
    };
    this.series.set(timeframe, series);
    return series;
  }
}
