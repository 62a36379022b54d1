import type { TradeEvent } from "../core/events.ts";
import { RecentlyUsed } from "../core/recently-used.ts";
import type { Cursor } from "./cursor.ts";
import type { Timeline } from "./timeline.ts";

// A little more than the columns of two of the widest panes.
const KEPT = 800;

const known = new WeakMap<Timeline, RecentlyUsed<string, readonly TradeEvent[]>>();

/**
 * The trades that came while the engine's time was in [start, end), for stretches too brief to have a bar. Once the
 * cursor has passed its end, a stretch is the same array for as long as it is kept.
 */
export function briefTrades(cursor: Cursor, start: number, end: number): readonly TradeEvent[] {
  const { timeline } = cursor;
  const cache = known.get(timeline) ?? new RecentlyUsed(KEPT);
  known.set(timeline, cache);
  const [key, isClosed] = [`${start} ${end}`, cursor.time >= end];
  const kept = isClosed ? cache.get(key) : undefined;
  if (kept) return kept;
  const trades: TradeEvent[] = [];
  timeline.past.scan(timeline.past.positionAt(start - 1), cursor.position, (event) => {
    if (event.time >= end) return false;
    if (event.kind === "trade") trades.push(event);
    return true;
  });
  return isClosed ? cache.set(key, trades) : trades;
}
