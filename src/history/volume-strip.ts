import { MINUTE, SECOND } from "../core/timeframe.ts";
import type { Timeline } from "./timeline.ts";

const BARS_IN_A_COLUMN = 4;
// Over a longer span than this, the blocks' own totals are fine enough, and no bar need be read.
const MOST_MINUTES_READ = 5000;

/** The volume in each of `count` equal parts of a span of time, from closed bars. */
export function volumeStrip(timeline: Timeline, from: number, to: number, count: number): number[] {
  const strip = new Array<number>(Math.max(0, count)).fill(0);
  const width = (to - from) / count;
  if (!(width > 0 && count > 0)) return strip;
  const spread = (start: number, end: number, volume: number): void => {
    const last = Math.min(count - 1, Math.floor((end - from) / width));
    for (let column = Math.max(0, Math.floor((start - from) / width)); column <= last; column++) {
      const shared = Math.min(end, from + (column + 1) * width) - Math.max(start, from + column * width);
      if (shared > 0) strip[column] += (volume * shared) / (end - start);
    }
  };
  const { past, market, bars } = timeline;
  const { candleTimeframe, closedUntil } = market;
  if (past.blocks.length > count / 2 && to - from > MOST_MINUTES_READ * (candleTimeframe ?? MINUTE)) {
    for (const { header } of past.blocks) spread(header.recordedFrom ?? from, header.lastEventTime, header.volume);
    return strip;
  }
  // In powers of two, so that a span which grows keeps its table for long.
  const unit = candleTimeframe ?? (width >= MINUTE / 2 ? MINUTE : SECOND);
  const timeframe = unit * 2 ** Math.max(0, Math.floor(Math.log2(width / BARS_IN_A_COLUMN / unit)));
  const table = bars.closedBars(timeframe, closedUntil, Math.ceil((closedUntil - from) / timeframe) + 1);
  for (let at = table?.countEndedBy(from) ?? 0; table && at < table.length; at++) {
    const { start, end, volume } = table.at(at);
    spread(start, end, volume);
  }
  return strip;
}
