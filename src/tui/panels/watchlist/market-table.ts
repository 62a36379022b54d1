import { contentsOf } from "../../../core/instrument.ts";
import { barStart, MINUTE } from "../../../core/timeframe.ts";
import type { Cursor } from "../../../history/cursor.ts";
import type { Timeline } from "../../../history/timeline.ts";
import { BOLD } from "../../../render/draw/color.ts";
import { formatBasisPoints, formatElapsed, formatFixed, MISSING, signed } from "../../../render/draw/numbers.ts";
import { clamp, type Span, type Surface } from "../../../render/draw/surface.ts";
import { truncate } from "../../../render/draw/text-width.ts";
import { signPen } from "../../../render/draw/theme.ts";
import { sparkline } from "../../../render/plots/bars.ts";
import type { Scene } from "../../views/scene.ts";
import { digitsOf, formatPrice } from "../digits.ts";
import { hasEnded, oldDataText } from "../header.ts";
import { markerOf } from "../markers.ts";
import { changeSpan, dayChange, nameSpans, priceAt } from "../quote.ts";
import { shortLabel } from "../readiness.ts";
import { formatSize } from "../sizes.ts";
import { paintTable, type TableColumn } from "../table.ts";

// Every market's are asked for on every frame, and they change only when a bar closes.
const remembered = new WeakMap<Timeline, { readonly key: string; readonly closes: readonly (number | null)[] }>();

/** The closes of the last bars that have closed, null for one without a trade, and then the last price. */
function recentCloses(cursor: Cursor, timeframe: number, count: number): (number | null)[] {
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

/** A timeframe that a file of longer candles cannot give becomes the file's own. */
export function timeframeFor({ market: { candleTimeframe } }: Cursor, wanted: number): number {
  return candleTimeframe !== null && wanted % candleTimeframe !== 0 ? candleTimeframe : wanted;
}

function trendSpan({ theme, timeframe }: Scene, cursor: Cursor, width: number): Span {
  const closes = recentCloses(cursor, timeframeFor(cursor, timeframe), width);
  const known = closes.filter((close) => close !== null);
  const hue = (known.at(-1) ?? 0) >= (known.at(0) ?? 0) ? theme.hues.up : theme.hues.down;
  return [sparkline(closes).padStart(width), hue.soft];
}

function signalSpans({ theme, zone }: Scene, cursor: Cursor, isWide: boolean): Span[] {
  const signal = cursor.signalsSince(-Infinity, 1).at(0);
  if (!signal) return [[MISSING, theme.muted]];
  const when = zone.stamp(signal.time, cursor.market.candleTimeframe ?? MINUTE, cursor.time - signal.time);
  return [
    markerOf(theme, signal.action),
    [` ${when}`, theme.muted],
    [isWide ? ` ${truncate(shortLabel(signal.strategy), 16)}` : ""],
  ];
}

function feedSpans({ theme, health: healthOf }: Scene, cursor: Cursor, isWide: boolean): Span[] {
  const health = healthOf(cursor.instrument.name);
  const { book, counts } = cursor.market;
  const old = oldDataText(health);
  if (health && health.state !== "live")
    return [[health.state.replace(/^\w+ stopped/, "stopped"), hasEnded(health) ? theme.down : theme.warning]];
  if (old) return [[old, theme.warning]];
  const expectsBook = (health && contentsOf(cursor.instrument).book) || counts.bookUpdates > 0;
  if (book.status !== "ok" && expectsBook) return [[book.status, theme.warning]];
  if (book.status === "ok" && cursor.instrument.uncheckedBook) return [["unchecked", theme.warning]];
  if (!health) return [[counts.gaps > 0 ? `${counts.gaps} ${counts.gaps > 1 ? "gaps" : "gap"}` : "file", theme.muted]];
  const lag = health.lag === null ? "" : ` ${formatElapsed(Math.round(health.lag)).padStart(6)}`;
  const rate = `${formatFixed(health.messagesPerSecond, 0).padStart(4)}/s`;
  return [
    ["live", theme.up],
    [isWide ? rate + lag : "", theme.muted],
  ];
}

function columnsFor(scene: Scene, width: number): TableColumn<Cursor>[] {
  const { theme } = scene;
  const isWide = width >= 130;
  const trendWidth = clamp((width - 66) / 3, 6, 60);
  const spreadOf = ({ market: { book } }: Cursor): number | null => book.trusted?.relativeSpread ?? null;
  const flow = (value: number | null, text: string): Span[] => [[signed(text), signPen(theme, value)]];
  return [
    {
      title: "  market",
      rank: 0,
      isText: true,
      cell: ({ timeline, instrument }) => [
        [timeline === scene.cursor.timeline ? "▶ " : "  ", theme.accent],
        ...nameSpans(theme, truncate(instrument.name, width >> 2)),
        [instrument.simulated && !scene.cursor.instrument.simulated ? " SIMULATED" : "", theme.warning],
      ],
    },
    { title: "price", rank: 0, cell: (cursor) => [[formatPrice(priceAt(cursor), digitsOf(cursor)), BOLD]] },
    { title: "day", rank: 1, cell: (cursor) => [changeSpan(theme, dayChange(cursor))] },
    { title: "trend", rank: 4, isText: true, cell: (cursor) => [trendSpan(scene, cursor, trendWidth)] },
    { title: "spread", rank: 7, cell: (cursor) => [[formatBasisPoints(spreadOf(cursor))]] },
    { title: "OBI", rank: 3, leastWidth: 5, cell: ({ market: { obi } }) => flow(obi, formatFixed(obi, 2)) },
    {
      title: "CVD",
      rank: 5,
      leastWidth: 6,
      cell: (cursor) => flow(cursor.market.cvd, formatSize({ ...scene, cursor }, cursor.market.cvd)),
    },
    { title: "signal", rank: 6, isText: true, cell: (cursor) => signalSpans(scene, cursor, isWide) },
    { title: "feed", rank: 2, isText: true, cell: (cursor) => feedSpans(scene, cursor, isWide) },
  ];
}

export function paintMarketTable(surface: Surface, scene: Scene, cursors: readonly Cursor[]): void {
  paintTable(surface, scene.theme, columnsFor(scene, surface.width), cursors);
}
