// What happened on a timeline after a position, read from its bars, its log and its trader's records.
import { countAtMost } from "../../core/sorted.ts";
import { barStart, HOUR, MINUTE, SECOND } from "../../core/timeframe.ts";
import { type Bar, hasCandle } from "../../engine/flow/bar.ts";
import { Rollup } from "../../engine/flow/rollup.ts";
import type { Alert, Signal } from "../../engine/records.ts";
import { Cursor } from "../../history/cursor.ts";
import type { Timeline } from "../../history/timeline.ts";

const TIMEFRAMES = [SECOND, 10 * SECOND, MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 4 * HOUR];
const MOST_BARS = 1500;
const MOST_RECORDS = 200;
// Each takes a search through the log.
const MOST_GAPS_FOUND = 3;
const LONGEST_SCAN = 20_000;

export interface Gap {
  readonly time: number;
  /** Null while it lasts. */
  readonly length: number | null;
  readonly cause: string;
}

export interface Absence {
  readonly timeline: Timeline;
  readonly since: number;
  readonly from: number | null;
  readonly to: number | null;
  /** Newest first, as are the signals. */
  readonly alerts: readonly Alert[];
  readonly signals: readonly Signal[];
  readonly gapCount: number;
}

/** The bars with the widest range and the most volume, and the range of them all. */
export interface Moments {
  readonly high: number;
  readonly low: number;
  readonly sharpest: Bar;
  readonly heaviest: Bar;
}

export function absenceFrom(timeline: Timeline, position: number): Absence {
  const { time: since, lastPrice: from, counts } = new Cursor(timeline, position).market;
  const gapCount = timeline.market.counts.gaps - counts.gaps;
  const { markers, log } = timeline.traderHistory;
  const marked = markers.length - countAtMost(markers.length, (index) => markers[index].position, position);
  const [alerts, signals]: [Alert[], Signal[]] = [[], []];
  let left = marked;
  for (const { kind, record } of log.knownAt(Infinity)) {
    if (left === 0 || alerts.length === MOST_RECORDS) break;
    if (kind === "alert") alerts.push(record);
    else if (kind !== "signal" || record.streak > 1) continue;
    else if (!record.backfill) signals.push(record);
    left--;
  }
  return { timeline, since, from, to: timeline.market.lastPrice, alerts, signals, gapCount };
}

/** Null where nothing traded. */
export function momentsOf({ timeline, since }: Absence): Moments | null {
  const length = timeline.endTime - since;
  const shortest = length > 30 * MINUTE ? MINUTE : length > 3 * MINUTE ? 10 * SECOND : SECOND;
  const timeframe = TIMEFRAMES.find((each) => each >= shortest && length / each <= MOST_BARS) ?? 4 * HOUR;
  const { market } = timeline;
  const isByTheMinute = timeframe >= MINUTE;
  const rows = timeline.bars.rowsSince(barStart(since, isByTheMinute ? MINUTE : SECOND), market, isByTheMinute);
  const bars = new Rollup(timeframe)
    .peek([...rows, ...market.openSecondBars()])
    .map((row) => row.toInterval(true))
    .filter(hasCandle);
  if (bars.length === 0) return null;
  const most = (size: (bar: Bar) => number): Bar => bars.reduce((a, b) => (size(b) > size(a) ? b : a));
  return {
    high: most(({ high }) => high).high,
    low: most(({ low }) => -low).low,
    sharpest: most(({ high, low }) => high - low),
    heaviest: most(({ volume }) => volume),
  };
}

/** The latest few, newest first. */
export function gapsOf({ timeline, gapCount }: Absence): Gap[] {
  const { first, edge, past } = timeline;
  const total = timeline.market.counts.gaps;
  return Array.from({ length: Math.min(gapCount, MOST_GAPS_FOUND) }, (_, back) => {
    const gapsAt = (offset: number): number => timeline.marketAt(first + offset).counts.gaps;
    const index = first + countAtMost(edge - first, gapsAt, total - back - 1) - 1;
    const gap = { time: timeline.endTime, length: null as number | null, cause: "" };
    past.scan(Math.max(past.first, index), Math.min(edge, index + LONGEST_SCAN), (event, at) => {
      if (at === index && event.kind === "status") Object.assign(gap, { time: event.time, cause: event.detail });
      else if (event.kind === "book" && event.mode !== "delta") gap.length = Math.max(0, event.time - gap.time);
      return gap.length === null;
    });
    return gap;
  });
}
