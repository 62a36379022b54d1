import { barStart } from "../../../core/timeframe.ts";
import type { Cursor } from "../../../history/cursor.ts";
import type { Timeline } from "../../../history/timeline.ts";

// Every market's are asked for on every frame, and they change only when a bar closes.
const remembered = new WeakMap<Timeline, { readonly key: string; readonly closes: readonly (number | null)[] }>();

/** The closes of the last bars that have closed, null for one without a trade, and then the last price. */
export function recentCloses(cursor: Cursor, timeframe: number, count: number): (number | null)[] {
  const { timeline } = cursor;
  const { closedUntil, lastPrice, candleTimeframe } = cursor.market;
  const until = candleTimeframe === null ? barStart(closedUntil, timeframe) : closedUntil;
  const key = `${timeframe} ${count} ${until}`;
  let known = remembered.get(timeline);
  if (known?.key !== key) {
    // Up to two columns are open, in the second after a bar's end.
    const closed = cursor.columns(timeframe, count + 2).filter(({ end }) => end <= until);
    known = { key, closes: closed.slice(1 - count).map(({ bar }) => bar?.close ?? null) };
    if (!timeline.budget.isUnfinished) remembered.set(timeline, known);
  }
  return [...known.closes, lastPrice];
}
