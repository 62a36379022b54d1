import { barStart, DAY, HOUR, MINUTE } from "../../core/timeframe.ts";
import type { BarRow } from "./bar-row.ts";

const BACKFILL_TIMEFRAMES = [MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 4 * HOUR, DAY];

/** The volume already counted in one bar. A candle backfilled after an outage adds only the rest. */
export interface CountedVolume {
  readonly timeframe: number;
  start: number;
  volume: number;
  buyVolume: number;
}

export function noCountedVolumes(): CountedVolume[] {
  return BACKFILL_TIMEFRAMES.map((timeframe) => ({ timeframe, start: 0, volume: 0, buyVolume: 0 }));
}

export function countVolume(counted: CountedVolume[], row: BarRow): void {
  for (const bar of counted) {
    if (row.start >= bar.start + bar.timeframe) {
      bar.start = barStart(row.start, bar.timeframe);
      bar.volume = 0;
      bar.buyVolume = 0;
    }
    bar.volume += row.volume;
    bar.buyVolume += row.buyVolume;
  }
}
