import type { Timeline } from "./timeline.ts";

// Books are only ever built forwards, so the past is searched in stretches of this many events.
const STRETCH = 2000;
/** About a tenth of a second's work. */
const MOST_SEARCHED = 50 * STRETCH;

/** Null for an empty side, or a book that cannot be trusted. */
export type BestPrices = readonly [bid: number | null, ask: number | null];

export function bestPricesAt(timeline: Timeline, position: number): BestPrices {
  const book = timeline.marketAt(position).book.trusted;
  return [book?.bids.length ? book.bids.priceAt(0) : null, book?.asks.length ? book.asks.priceAt(0) : null];
}

/** The positions in (from, to] whose event moved the best bid or ask. */
function* changesIn(timeline: Timeline, from: number, to: number): Generator<number> {
  let before = bestPricesAt(timeline, from);
  for (let position = from + 1; position <= to; position++) {
    const after = bestPricesAt(timeline, position);
    if (after[0] !== before[0] || after[1] !== before[1]) yield position;
    before = after;
  }
}

/** The next or the previous such position. Null if there is none nearby. */
export function bestPriceChange(timeline: Timeline, position: number, direction: 1 | -1): number | null {
  const { first, edge } = timeline;
  if (direction > 0)
    return changesIn(timeline, position, Math.min(edge, position + MOST_SEARCHED)).next().value ?? null;
  for (let to = position - 1; to > Math.max(first, position - MOST_SEARCHED); to -= STRETCH) {
    const last = [...changesIn(timeline, Math.max(first, to - STRETCH), to)].at(-1);
    if (last !== undefined) return last;
  }
  return null;
}
