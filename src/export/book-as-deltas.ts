import type { BookEvent, Levels } from "../core/events.ts";
import type { BookSide } from "../engine/book/book-side.ts";
import { TrackedBook } from "../engine/book/tracked-book.ts";

/** The changes that turn one side into another. */
function difference(from: BookSide, to: BookSide): Levels {
  const removed = from.top().flatMap(([price]) => (to.sizeOf(price) === 0 ? [price, 0] : []));
  const set = to.top().filter(([price, size]) => from.sizeOf(price) !== size);
  return Float64Array.from([...removed, ...set.flat()]);
}

/** Spells a book's life in deltas alone, for a file that has no way to say "snapshot" or "gap". */
export class BookAsDeltas {
  /** The book that a reader of the deltas so far would have. */
  private readonly asRead = new TrackedBook();
  private isInStep = true;

  /** Call it after `book` has taken the event. Null where there is nothing to write. */
  after(event: BookEvent, book: TrackedBook): BookEvent | null {
    const { status, levels } = book;
    if (status === "syncing" || status === "stale") return null;

    const isChange = event.mode === "delta" || event.mode === "loose";
    const bids = isChange && this.isInStep ? event.bids : difference(this.asRead.levels.bids, levels.bids);
    const asks = isChange && this.isInStep ? event.asks : difference(this.asRead.levels.asks, levels.asks);
    if (event.mode === "keyframe" && bids.length + asks.length === 0) return null;

    const delta: BookEvent = { ...event, mode: "loose", bids, asks };
    this.asRead.apply(delta);
    // A reader drops crossed levels and a live book keeps them, so after a cross the difference is written.
    this.isInStep = status === "ok";
    return delta;
  }
}
