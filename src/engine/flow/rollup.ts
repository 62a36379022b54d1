import { barEnd, barStart, timeframeOf } from "../../core/timeframe.ts";
import { BarRow } from "./bar-row.ts";

/** Merges rows into the bars of one timeframe. Rows that do not divide it are passed over. */
export class Rollup {
  private open: BarRow | null = null;
  private closedUntil = -Infinity;

  constructor(readonly timeframe: number) {}

  /** Adds to `closed` the bars that this row ends or completes. */
  add(row: BarRow, closed: BarRow[]): void {
    const { timeframe } = this;
    // `%` on doubles is a call into C, which shows when it is made for every row.
    if (!Number.isInteger(timeframe / row.resolution)) return;
    this.closeUntil(row.start, closed);
    if (this.open === null && timeframeOf(row) === timeframe) {
      // A candle of this very timeframe keeps its own start, even off the epoch's grid: a broker's day, say.
      closed.push(row);
      this.closedUntil = row.end;
      return;
    }
    if (this.open === null) {
      const start = barStart(Math.max(row.start, this.closedUntil), timeframe);
      this.open = BarRow.blank(start, barEnd(start, timeframe), timeframe);
    }
    this.open.merge(row);
    this.closeUntil(row.end, closed);
  }

  closeUntil(time: number, closed: BarRow[]): void {
    if (this.open === null || this.open.end > time) return;
    closed.push(this.open);
    this.closedUntil = this.open.end;
    this.open = null;
  }

  save(): number[] | null {
    return this.open && [...this.open.row];
  }

  restore(open: readonly number[] | null): void {
    this.open = open && new BarRow([...open]);
    this.closedUntil = -Infinity;
  }

  /** The bars still open, were `pending` rows added: two, in the second after a bar's end. Changes nothing. */
  peek(pending: readonly BarRow[]): BarRow[] {
    const twin = new Rollup(this.timeframe);
    twin.open = this.open?.copy() ?? null;
    twin.closedUntil = this.closedUntil;
    const bars: BarRow[] = [];
    for (const row of pending) twin.add(row, bars);
    twin.closeUntil(Infinity, bars);
    return bars;
  }
}
