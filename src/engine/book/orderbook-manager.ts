import { affectsBook, type MarketEvent } from "../../core/events.ts";
import type { Level } from "./book-side.ts";
import { flatLevels, type LevelsInput, type LimitOrderBook } from "./limit-order-book.ts";
import { type BookStatus, TrackedBook } from "./tracked-book.ts";

/** The books of many instruments. An instrument not yet seen is empty and `syncing`. */
export class OrderbookManager {
  private readonly books = new Map<string, TrackedBook>();

  /** `depth` is the levels a side that totals and top levels cover. Those behind them are kept, and move up. */
  constructor(readonly depth = Infinity) {
    if (!(depth >= 1)) throw new RangeError(`A book's depth is at least 1, not ${depth}.`);
  }

  get instruments(): string[] {
    return [...this.books.keys()];
  }

  /** A delta that comes before any snapshot is applied, but the book is `syncing` until there is one. */
  apply(event: MarketEvent): void {
    if (!affectsBook(event)) return;
    const book = this.track(event.instrument);
    book.apply(event);
    if (event.kind === "book" && book.status === "syncing") book.levels.applyDelta(event.bids, event.asks, event.time);
  }

  /** Sets some levels; a size of zero removes one. It needs no snapshot, and a new level drops those that it crosses. */
  applyUpdates(instrument: string, bids: LevelsInput, asks: LevelsInput, time = 0): void {
    this.apply({ kind: "book", mode: "loose", instrument, time, bids: flatLevels(bids), asks: flatLevels(asks) });
  }

  /** The instrument's book, which is held from now on. */
  track(instrument: string): TrackedBook {
    const book = this.tracked(instrument);
    this.books.set(instrument, book);
    return book;
  }

  tracked(instrument: string): TrackedBook {
    return this.books.get(instrument) ?? new TrackedBook();
  }

  book(instrument: string): LimitOrderBook {
    return this.tracked(instrument).levels;
  }

  status(instrument: string): BookStatus {
    return this.tracked(instrument).status;
  }

  totalVolume(instrument: string): { bids: number; asks: number } {
    const { bids, asks } = this.book(instrument);
    return { bids: bids.volume(this.depth), asks: asks.volume(this.depth) };
  }

  /** By default as many levels as the depth, or 50 with none. */
  top(instrument: string, levels = this.depth === Infinity ? 50 : this.depth): { bids: Level[]; asks: Level[] } {
    const { bids, asks } = this.book(instrument);
    const count = Math.min(levels, this.depth);
    return { bids: bids.top(count), asks: asks.top(count) };
  }
}
