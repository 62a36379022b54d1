import type { MarketEvent } from "../../core/events.ts";
import type { Level } from "./book-side.ts";
import type { LimitOrderBook } from "./limit-order-book.ts";
import { type BookStatus, TrackedBook } from "./tracked-book.ts";

/** The books of many instruments, from one stream of events. An instrument not yet seen is empty and `syncing`. */
export class OrderbookManager {
  private readonly books = new Map<string, TrackedBook>();

  get instruments(): string[] {
    return [...this.books.keys()];
  }

  apply(event: MarketEvent): void {
    if (event.kind !== "book" && event.kind !== "status") return;
    const book = this.tracked(event.instrument);
    this.books.set(event.instrument, book);
    book.apply(event);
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
    return { bids: bids.volume(), asks: asks.volume() };
  }

  top(instrument: string, levels = 50): { bids: Level[]; asks: Level[] } {
    const { bids, asks } = this.book(instrument);
    return { bids: bids.top(levels), asks: asks.top(levels) };
  }
}
