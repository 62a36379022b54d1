import { affectsBook, type MarketEvent, startTimeOf } from "../../core/events.ts";
import { TrackedBook } from "../../engine/book/tracked-book.ts";
import type { Batch } from "./file-reader.ts";

interface Progress {
  /** The book so far, until the range begins. */
  before: TrackedBook | null;
  isPastEnd: boolean;
}

/** Keeps the events from `from` up to, not including, `to`. The book that came before is folded into one keyframe. */
export class RangeCut {
  private readonly instruments = new Map<string, Progress>();

  constructor(
    private readonly from: number,
    private readonly to: number,
  ) {}

  cut(batch: Batch): Batch {
    if (this.from === Number.NEGATIVE_INFINITY && this.to === Number.POSITIVE_INFINITY) return batch;
    const kept: MarketEvent[] = [];
    for (const event of batch) this.onEvent(event, kept);
    return kept;
  }

  private onEvent(event: MarketEvent, kept: MarketEvent[]): void {
    let progress = this.instruments.get(event.instrument);
    if (progress === undefined) {
      progress = { before: new TrackedBook(), isPastEnd: false };
      this.instruments.set(event.instrument, progress);
    }
    const place = startTimeOf(event);
    const shapesBook = affectsBook(event);
    if (place < this.from && progress.before !== null) {
      if (shapesBook) progress.before.apply(event);
      return;
    }
    if (progress.before !== null) {
      const keyframe = progress.before.keyframe(event.instrument, this.from);
      if (keyframe !== null) kept.push(keyframe);
      progress.before = null;
    }
    // A book takes all of its updates, in order, even those that come late; but none after one that was left out.
    if (shapesBook && place >= this.to) progress.isPastEnd = true;
    if (shapesBook ? !progress.isPastEnd : place >= this.from && place < this.to) kept.push(event);
  }
}
