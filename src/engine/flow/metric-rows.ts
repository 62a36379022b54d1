import type { MarketEvent } from "../../core/events.ts";
import type { Observer, Pipeline } from "../pipeline.ts";

export interface MetricRow {
  /** The book update's id in a database, or else its number in the source, from 1. */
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
export class MetricRows implements Observer {
  private waiting: Omit<MetricRow, "cvd"> | null = null;
  private cvd: number | null = null;

  constructor(private readonly onRow: (row: MetricRow) => void) {}

  onEvent(event: MarketEvent, _: unknown, { market }: Pipeline): void {
    if (event.kind === "book" && event.mode !== "keyframe") {
      this.onEnd();
      const { obi, counts } = market;
      const { bestBid, bestAsk } = market.book.levels;
      if (obi !== null)
        this.waiting = { snapshotId: event.id ?? counts.bookUpdates, time: event.time, obi, bestBid, bestAsk };
    }
    this.cvd = market.cvd;
  }

  onEnd(): void {
    if (this.waiting) this.onRow({ ...this.waiting, cvd: this.cvd });
    this.waiting = null;
  }
}

const STRONG_IMBALANCE = 0.2;

export interface MetricFigures {
  readonly obi_min: number;
  readonly obi_max: number;
  readonly obi_avg: number;
  readonly cvd_start: number | null;
  readonly cvd_end: number | null;
  readonly cvd_change: number | null;
  readonly total_snapshots: number;
  /** Those with |OBI| > 0.2. */
  readonly imbalanced_snapshots: number;
}

export class MetricSummary {
  private first: MetricRow | null = null;
  private last: MetricRow | null = null;
  private min = Infinity;
  private max = -Infinity;
  private sum = 0;
  private count = 0;
  private imbalanced = 0;

  add(row: MetricRow): void {
    this.first ??= row;
    this.last = row;
    this.min = Math.min(this.min, row.obi);
    this.max = Math.max(this.max, row.obi);
    this.sum += row.obi;
    this.count++;
    if (Math.abs(row.obi) > STRONG_IMBALANCE) this.imbalanced++;
  }

  /** Null with no row. */
  figures(): MetricFigures | null {
    const { first, last } = this;
    if (first === null || last === null) return null;
    return {
      obi_min: this.min,
      obi_max: this.max,
      obi_avg: this.sum / this.count,
      cvd_start: first.cvd,
      cvd_end: last.cvd,
      cvd_change: first.cvd === null || last.cvd === null ? null : last.cvd - first.cvd,
      total_snapshots: this.count,
      imbalanced_snapshots: this.imbalanced,
    };
  }
}
