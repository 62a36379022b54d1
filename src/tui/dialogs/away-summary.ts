// What happened on a timeline after a position, read from its moments and its bars.
import { barStart, MINUTE, SECOND } from "../../core/timeframe.ts";
import { hasCandle } from "../../engine/flow/bar.ts";
import { Cursor } from "../../history/cursor.ts";
import { bySize, type Moment, type MomentKind, momentsAfter } from "../../history/moments.ts";
import type { Timeline } from "../../history/timeline.ts";

const LONGEST_SCAN = 20_000;
const SIZED_KINDS: readonly MomentKind[] = ["move", "sweep", "wall", "liquidation"];

export interface Absence {
  readonly timeline: Timeline;
  readonly since: number;
  readonly from: number | null;
  readonly to: number | null;
  /** In order of time. */
  readonly moments: readonly Moment[];
}

export function absenceFrom(timeline: Timeline, position: number): Absence {
  const { time: since, lastPrice: from } = new Cursor(timeline, position).market;
  const isNews = (moment: Moment): boolean => !(moment.kind === "signal" && moment.record.backfill);
  return {
    timeline,
    since,
    from,
    to: timeline.market.lastPrice,
    moments: momentsAfter(timeline, position).filter(isNews),
  };
}

/** One of each kind that has a size. */
export function largestIn({ moments }: Absence): Moment[] {
  return SIZED_KINDS.flatMap((kind) =>
    moments
      .filter((moment) => moment.kind === kind)
      .sort(bySize)
      .slice(0, 1),
  );
}

/** Null where nothing traded. */
export function rangeIn({ timeline, since }: Absence): { high: number; low: number } | null {
  const { market, bars, endTime } = timeline;
  const isByTheMinute = endTime - since > 30 * MINUTE;
  const rows = bars.rowsSince(barStart(since, isByTheMinute ? MINUTE : SECOND), market, isByTheMinute);
  let [high, low] = [-Infinity, Infinity];
  for (const row of [...rows, ...market.openSecondBars()]) {
    const bar = row.toInterval(true);
    if (hasCandle(bar)) [high, low] = [Math.max(high, bar.high), Math.min(low, bar.low)];
  }
  return high >= low ? { high, low } : null;
}

/** Up to the next whole book. Null while it lasts. */
export function gapLength({ past, edge }: Timeline, { time, position }: Moment): number | null {
  let length: number | null = null;
  past.scan(Math.max(past.first, position), Math.min(edge, position + LONGEST_SCAN), (event) => {
    if (event.kind === "book" && event.mode !== "delta") length = Math.max(0, event.time - time);
    return length === null;
  });
  return length;
}
