import type { BookEvent, Levels, StatusEvent } from "../../core/events.ts";
import type { BookSide } from "./book-side.ts";
import { LimitOrderBook } from "./limit-order-book.ts";

/** Only an `ok` book feeds a metric or a fill. */
export type BookStatus = "syncing" | "ok" | "stale" | "crossed";

export interface TrackedBookState {
  readonly sync: Exclude<BookStatus, "crossed">;
  readonly time: number | null;
  readonly bids: Levels;
  readonly asks: Levels;
}

/** A whole book, and whether it can be trusted. */
export class TrackedBook {
  readonly levels = new LimitOrderBook({ depth: Infinity });
  /** Levels dropped because a newer one of a file with no snapshots crossed them. */
  crossedLevels = 0;
  private sync: TrackedBookState["sync"] = "syncing";

  get status(): BookStatus {
    return this.sync === "ok" && this.levels.isCrossed && !this.levels.spansVenues ? "crossed" : this.sync;
  }

  /** The levels, while they can be trusted. */
  get trusted(): LimitOrderBook | null {
    return this.status === "ok" ? this.levels : null;
  }

  apply(event: BookEvent | StatusEvent): void {
    if (event.kind === "status") {
      if (event.status !== "connected" && this.sync === "ok") this.sync = "stale";
      return;
    }
    const { mode, bids, asks, time } = event;
    if (mode === "snapshot" || mode === "keyframe") {
      this.levels.applySnapshot(bids, asks, time);
      this.sync = "ok";
      return;
    }
    if (mode === "loose" && this.sync === "syncing") this.sync = "ok";
    if (this.sync !== "ok") return;
    this.levels.applyDelta(bids, asks, time);
    if (mode === "loose" && this.levels.isCrossed) {
      this.dropCrossedBy(bids, this.levels.bids, this.levels.asks);
      this.dropCrossedBy(asks, this.levels.asks, this.levels.bids);
    }
  }

  /** An event that gives another book these levels. Null while they are unknown or stale. */
  keyframe(instrument: string, time: number): BookEvent | null {
    const { sync, bids, asks } = this.save();
    return sync === "ok" ? { kind: "book", instrument, time, mode: "keyframe", bids, asks } : null;
  }

  save(): TrackedBookState {
    const { time, bids, asks } = this.levels;
    return { sync: this.sync, time, bids: bids.toLevels(), asks: asks.toLevels() };
  }

  restore({ sync, time, bids, asks }: TrackedBookState): void {
    this.levels.applySnapshot(bids, asks, 0);
    this.levels.time = time;
    this.sync = sync;
  }

  private dropCrossedBy(newer: Levels, own: BookSide, other: BookSide): void {
    for (let at = 0; at < newer.length; at += 2) {
      if (own.sizeOf(newer[at]) > 0) this.crossedLevels += other.dropThrough(newer[at]);
    }
  }
}
