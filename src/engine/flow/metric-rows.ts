import type { MarketEvent } from "../../core/events.ts";
import type { Market } from "./market.ts";

export interface MetricRow {
  /** The book update's number in the source, from 1. */
  readonly snapshotId: number;
  readonly time: number;
  readonly obi: number;
  readonly cvd: number | null;
  readonly bestBid: number | null;
  readonly bestAsk: number | null;
}

/**
 * A row for each update of a trusted book. Its CVD runs up to the next update, which is later than its own time, so
 * these rows are for export alone: nothing that decides or draws may read them.
 */
export class MetricRows {
  private waiting: Omit<MetricRow, "cvd"> | null = null;
  private cvd: number | null = null;

  /** Call it after the market has taken the event. Returns the row that the event completes. */
  after(event: MarketEvent, market: Market): MetricRow | null {
    let completed: MetricRow | null = null;
    if (event.kind === "book" && event.mode !== "keyframe") {
      completed = this.finish();
      const { obi } = market;
      const { bestBid, bestAsk } = market.book.levels;
      if (obi !== null)
        this.waiting = { snapshotId: market.counts.bookUpdates, time: event.time, obi, bestBid, bestAsk };
    }
    this.cvd = market.cvd;
    return completed;
  }

  /** The last row, at the end of the source. */
  finish(): MetricRow | null {
    const { waiting } = this;
    this.waiting = null;
    return waiting && { ...waiting, cvd: this.cvd };
  }
}
