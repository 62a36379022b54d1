import { BookHistory } from "./book-history.ts";
import { BookSide } from "./book-side.ts";
import { LimitOrderBook } from "./limit-order-book.ts";

const SIDE_QUERIES = ["priceAt", "sizeAt", "sizeOf", "countWithin", "volume", "top", "toLevels"] as const;
const SIDE_CHANGES = ["update", "replace", "dropThrough", "truncate"] as const;

const views = new WeakMap<LimitOrderBook, LimitOrderBook>();

function refuse(): never {
  throw new TypeError("the market's book is for reading, and cannot be changed");
}

function readOnlySide(side: BookSide): BookSide {
  const view = Object.create(BookSide.prototype, { length: { get: () => side.length } });
  for (const query of SIDE_QUERIES) view[query] = side[query].bind(side);
  for (const change of SIDE_CHANGES) view[change] = refuse;
  return Object.freeze(view);
}

/** A view that follows the book and has no way into it. A book's own methods all go through its two sides. */
export function readOnlyBook(book: LimitOrderBook): LimitOrderBook {
  const view: LimitOrderBook =
    views.get(book) ??
    Object.freeze(
      Object.create(LimitOrderBook.prototype, {
        bids: { value: readOnlySide(book.bids) },
        asks: { value: readOnlySide(book.asks) },
        history: { value: new BookHistory(0) },
        time: { get: () => book.time },
        spansVenues: { get: () => book.spansVenues },
        skippedLevels: { get: () => book.skippedLevels },
      }),
    );
  views.set(book, view);
  return view;
}
