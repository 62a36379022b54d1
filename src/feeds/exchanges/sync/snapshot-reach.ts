import type { BookSide } from "../../../engine/book/book-side.ts";
import type { LimitOrderBook } from "../../../engine/book/limit-order-book.ts";

/** A new snapshot is due when only this part of a full one is left. */
const MARGIN = 0.1;

function edgeWatcher(side: BookSide, reach: number): () => boolean {
  if (side.length === 0) return () => false;
  const edge = side.priceAt(side.length - 1);
  const needed = side.length >= reach ? reach * MARGIN : 1;
  return () => side.countWithin(edge) < needed;
}

/**
 * Past the last price of a snapshot, a level is known only once it changes. Given a book fresh from a snapshot of at
 * most `reach` levels a side, this returns a test of whether the price has since come near that edge.
 */
export function watchReach(book: LimitOrderBook, reach: number): () => boolean {
  const [bidsRunOut, asksRunOut] = [edgeWatcher(book.bids, reach), edgeWatcher(book.asks, reach)];
  return () => bidsRunOut() || asksRunOut();
}
