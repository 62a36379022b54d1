import { barStart, DAY, HOUR } from "../../engine/basics/timeframe.ts";
import { hasCandle } from "../../engine/flow/bar.ts";
import type { Cursor } from "../../engine/timeline/cursor.ts";
import { BOLD } from "../draw/color.ts";
import { formatPercent, MISSING } from "../draw/numbers.ts";
import type { Span } from "../draw/surface.ts";
import { signPen, type Theme } from "../draw/theme.ts";

/** The last trade's, or the mid where there has been none. */
export function priceAt({ market }: Cursor): number | null {
  return market.lastPrice ?? (market.book.status === "ok" ? market.book.levels.mid : null);
}

/** As a fraction of the first price that is known since 00:00 UTC, or of a longer candle's open. */
export function dayChange(cursor: Cursor): number | null {
  const { candleTimeframe, lastPrice } = cursor.market;
  // By the hour, since the open bar of a whole day would be summed from its minutes on every frame.
  const length = candleTimeframe !== null && HOUR % candleTimeframe !== 0 ? candleTimeframe : HOUR;
  const columns = cursor.columns(length, Math.ceil(DAY / length));
  const midnight = barStart(columns.at(-1)?.start ?? 0, DAY);
  for (const { start, bar } of columns) {
    if (start >= midnight && bar && hasCandle(bar) && lastPrice !== null) return lastPrice / bar.open - 1;
  }
  return null;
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
