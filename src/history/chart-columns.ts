import { barEnd, barStart, barsOn, timeframeOf } from "../core/timeframe.ts";
import { hasCandle, type Interval } from "../engine/flow/bar.ts";
import { FEATURES } from "../engine/flow/features.ts";
import type { Market } from "../engine/flow/market.ts";
import type { IndicatorValues } from "../engine/indicator-feed.ts";
import { obiDepthOf } from "../engine/indicators/feature-indicators.ts";
import type { IndicatorSpec } from "../engine/indicators/indicator.ts";
import type { BarHistory } from "./bar-history.ts";
import type { Timeline } from "./timeline.ts";

// These forget. After 20 times its warm-up an exponential average keeps e^-40 of its start, which no double can hold.
const FORGETFUL = new Set([
  "sma",
  "ema",
  "bollinger_bands",
  "macd",
  "volume",
  "wma",
  "tema",
  "roc",
  "cci",
  "mfi",
  "williams_r",
  "donchian",
  ...FEATURES.map(({ name }) => name),
]);
const WARM_UPS_TO_FORGET = 20;

/** One step of a chart's time axis. */
export interface Column {
  readonly start: number;
  readonly end: number;
  /** Null where nothing happened, as in an outage. */
  readonly bar: Interval | null;
}

/** The last `count` columns up to a market's time, oldest first. There are fewer where the data starts. */
export function chartColumns(history: BarHistory, market: Market, timeframe: number, count: number): Column[] {
  const closed = history.closedBars(timeframe, market.closedUntil, count + 1);
  if (closed === null) return [];
  const open = history.openBars(timeframe, market);
  let unread = closed.countEndedBy(market.closedUntil);
  const previous = (): Interval | null => open.pop() ?? (unread > 0 ? closed.at(--unread).toInterval(true) : null);

  let bar = previous();
  if (bar === null) return [];
  // A candle is known at its end, and the column that starts then is not yet part of the chart.
  const last = market.counts.trades + market.counts.bookUpdates === 0 ? bar.start : barStart(market.time, timeframe);
  const columns: Column[] = [];
  for (
    let start = Math.max(bar.start, last);
    bar !== null && columns.length < count;
    start = barsOn(start, timeframe, -1)
  ) {
    // A file's candles may sit off the grid, as daily ones do across a change of summer time.
    if (start - bar.start >= timeframe / 2) {
      columns.push({ start, end: barEnd(start, timeframe), bar: null });
      continue;
    }
    start = bar.start;
    columns.push({ start, end: bar.end, bar });
    bar = previous();
  }
  return columns.reverse();
}

/** So that the end of a month need not wait for all its bars, where that changes nothing but rounding. */
function barsNeeded({ type, file, readyAt }: IndicatorSpec, timeframe: number, columns: readonly Column[]): number {
  if (file !== null || !FORGETFUL.has(type)) return Infinity;
  return Math.ceil((columns[columns.length - 1].end - columns[0].start) / timeframe) + 1 + WARM_UPS_TO_FORGET * readyAt;
}

/** For each column, one value for each output. The open bar's are those it would give if it closed now. */
export function indicatorValues(
  timeline: Timeline,
  market: Market,
  spec: IndicatorSpec,
  columns: readonly Column[],
): IndicatorValues[] {
  if (columns.length === 0 || timeline.isPreview) return columns.map(() => spec.outputs.map(() => null));
  const chartTimeframe = timeframeOf(columns[0]);
  const timeframe = spec.timeframe ?? chartTimeframe;
  const { closedUntil } = market;
  const depth = obiDepthOf(spec);
  if (depth !== undefined) {
    return columns.map((column) => {
      const end = timeframe === chartTimeframe ? column.end : barStart(Math.min(column.end, closedUntil), timeframe);
      return [end > market.time ? market.obiAt(depth) : timeline.imbalances.before(end, depth)];
    });
  }
  const bars = timeline.bars.closedBars(timeframe, closedUntil, barsNeeded(spec, timeframe, columns));
  const history = bars && timeline.indicatorHistory(spec, timeframe, bars);
  if (!bars || !history?.reach(bars.countEndedBy(closedUntil), timeline.budget)) {
    return columns.map(() => spec.outputs.map(() => null));
  }
  return columns.map(({ end, bar }) => {
    const count = bars.countEndedBy(Math.min(end, closedUntil));
    const isOpen = timeframe === chartTimeframe && bar !== null && !bar.closed && hasCandle(bar);
    return isOpen ? history.peek(count, bar, timeline.budget) : history.after(count);
  });
}
