import { DAY, formatDuration, HOUR, MINUTE, SECOND, WEEK } from "../../core/timeframe.ts";
import type { Surface } from "../../render/draw/surface.ts";
import type { Theme } from "../../render/draw/theme.ts";
import type { TimeZone } from "../../render/draw/time-zone.ts";

export interface TimeTick {
  /** Of the column. */
  readonly index: number;
  readonly text: string;
  /** It starts a larger unit than its neighbours do: a day among hours, or a year among months. */
  readonly isMajor: boolean;
}

/** Of a column, which may be shorter than a second. */
export const formatLength = (length: number): string => (length < SECOND ? `${length}ms` : formatDuration(length));

const MONTH = 30 * DAY;
const STEPS = [
  ...[1, 2, 5, 10, 15, 30].flatMap((count) => [count * SECOND, count * MINUTE]),
  ...[1, 2, 3, 4, 6, 12].map((count) => count * HOUR),
  DAY,
  2 * DAY,
  WEEK,
  2 * WEEK,
  ...[1, 2, 3, 6, 12, 24, 60].map((count) => count * MONTH),
].sort((a, b) => a - b);

/** Which stretch of `step` a time is in, by the zone's own clock and calendar. */
function stretchOf(zone: TimeZone, time: number, step: number): number {
  if (step >= MONTH) {
    const date = zone.calendar(time);
    return Math.floor((12 * date.getUTCFullYear() + date.getUTCMonth()) / (step / MONTH));
  }
  // The epoch was a Thursday, and weeks start on Monday.
  return Math.floor((time + zone.offset(time) + (step >= WEEK ? 3 * DAY : 0)) / step);
}

/** Labels for columns that start at `starts`, last `length` each and stand `pitch` cells apart. */
export function timeTicks(zone: TimeZone, starts: readonly number[], length: number, pitch: number): TimeTick[] {
  const suits = (step: number): boolean =>
    step >= length && (step % length === 0 || step >= DAY) && (step / length) * pitch >= (step < MINUTE ? 14 : 11);
  const step = STEPS.find(suits) ?? STEPS[STEPS.length - 1];
  const ticks: TimeTick[] = [];
  for (const [index, start] of starts.entries()) {
    const begins = (unit: number): boolean => stretchOf(zone, start, unit) !== stretchOf(zone, start - length, unit);
    if (!begins(step)) continue;
    const isMajor = begins(step >= MONTH ? 12 * MONTH : DAY);
    if (step >= MONTH) ticks.push({ index, isMajor, text: isMajor ? zone.date(start).slice(0, 4) : zone.month(start) });
    else if (isMajor) ticks.push({ index, isMajor: step < DAY, text: zone.day(start) });
    else ticks.push({ index, isMajor, text: zone.clock(start, start % MINUTE === 0 ? step : SECOND) });
  }
  return ticks;
}

/** Each label centred on its column, over a border or a blank row. */
export function paintTimeAxis(
  row: Surface,
  theme: Theme,
  ticks: readonly TimeTick[],
  columnOf: (index: number) => number,
): void {
  for (const { index, text, isMajor } of ticks) {
    const start = columnOf(index) - (text.length >> 1) - 1;
    if (start >= 0 && start + text.length + 2 <= row.width) row.text(start, 0, ` ${text} `, isMajor ? 0 : theme.muted);
  }
}
