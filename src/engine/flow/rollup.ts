import { barStart } from "../../core/timeframe.ts";
import { BarRow } from "./bar-row.ts";

/** Merges slices into the bars of one timeframe. Slices that do not divide it are passed over. */
export class Rollup {
  private open: BarRow | null = null;
  private closedUntil = -Infinity;

  constructor(readonly timeframe: number) {}

  /** Adds to `closed` the bars that this slice ends or completes. */
  add(slice: BarRow, closed: BarRow[]): void {
    const { timeframe } = this;
    if (timeframe % slice.resolution !== 0) return;
    this.closeUntil(slice.start, closed);
    if (this.open === null && slice.end - slice.start === timeframe) {
      // A candle of this very timeframe keeps its own start, even off the epoch's grid: a broker's day, say.
      closed.push(slice);
      this.closedUntil = slice.end;
      return;
    }
    if (this.open === null) {
      const start = barStart(Math.max(slice.start, this.closedUntil), timeframe);
      this.open = BarRow.blank(start, start + timeframe, timeframe);
    }
    this.open.merge(slice);
    this.closeUntil(slice.end, closed);
  }

  closeUntil(time: number, closed: BarRow[]): void {
    if (this.open === null || this.open.end > time) return;
    closed.push(this.open);
    this.closedUntil = this.open.end;
    this.open = null;
  }

  /** The bars still open, were `pending` slices added: two, in the second after a bar's end. Changes nothing. */
  peek(pending: readonly BarRow[]): BarRow[] {
    const twin = new Rollup(this.timeframe);
    twin.open = this.open?.copy() ?? null;
    twin.closedUntil = this.closedUntil;
    const bars: BarRow[] = [];
    for (const slice of pending) twin.add(slice, bars);
    twin.closeUntil(Infinity, bars);
    return bars;
  }
}
