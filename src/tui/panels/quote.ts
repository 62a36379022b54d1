import { barStart, DAY, HOUR } from "../../core/timeframe.ts";
import { hasCandle } from "../../engine/flow/bar.ts";
import type { Cursor } from "../../history/cursor.ts";
import type { Timeline } from "../../history/timeline.ts";
import { BOLD } from "../../render/draw/color.ts";
import { formatPercent, MISSING } from "../../render/draw/numbers.ts";
import type { Span } from "../../render/draw/surface.ts";
import { signPen, type Theme } from "../../render/draw/theme.ts";

/** The last trade's, or the mid where there has been none. */
export function priceAt({ market }: Cursor): number | null {
  return market.lastPrice ?? market.book.trusted?.mid ?? null;
}

interface DayOpen {
  readonly midnight: number;
  readonly price: number;
  /** A position at which it was known. An earlier one may not have seen it yet. */
  readonly position: number;
}

// A watchlist asks for every market's on every frame, and it changes once a day.
const dayOpens = new WeakMap<Timeline, DayOpen>();

function dayOpen(cursor: Cursor): number | null {
  const { timeline, position } = cursor;
  const { candleTimeframe, time } = cursor.market;
  if (candleTimeframe === null) {
    const [known, midnight] = [dayOpens.get(timeline), barStart(time, DAY)];
    if (known?.midnight === midnight && known.position <= position) return known.price;
    const price = cursor.openSince(midnight);
    if (price !== null && !cursor.market.awaitsBackfill) dayOpens.set(timeline, { midnight, price, position });
    return price;
  }
  // By the hour, since the open bar of a whole day would be summed from all its minutes.
  const length = HOUR % candleTimeframe === 0 ? HOUR : candleTimeframe;
  const columns = cursor.columns(length, Math.ceil(DAY / length));
  const midnight = barStart(columns.at(-1)?.start ?? 0, DAY);
  for (const { start, bar } of columns) if (start >= midnight && bar !== null && hasCandle(bar)) return bar.open;
  return null;
}

/** As a fraction of the first price that is known since 00:00 UTC, or of a longer candle's open. */
export function dayChange(cursor: Cursor): number | null {
  const open = dayOpen(cursor);
  const { lastPrice } = cursor.market;
  return open === null || lastPrice === null ? null : lastPrice / open - 1;
}

export function changeSpan(theme: Theme, change: number | null): Span {
  if (change === null) return [MISSING, theme.muted];
  return [(change > 0 ? "▲" : change < 0 ? "▼" : " ") + formatPercent(Math.abs(change)), signPen(theme, change)];
}

/** `okx:BTC-USDT` as a quiet venue and a bold symbol. */
export function nameSpans(theme: Theme, name: string): Span[] {
  const colon = name.indexOf(":");
  const symbol: Span = [name.slice(colon + 1), BOLD];
  return colon < 0 ? [symbol] : [[`${name.slice(0, colon)} `, theme.muted], symbol];
}
