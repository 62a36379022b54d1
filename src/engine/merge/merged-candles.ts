import type { CandleEvent } from "../../core/events.ts";
import { sum } from "../../core/sum.ts";
import { barEnd, barStart } from "../../core/timeframe.ts";

const PRICE_DIGITS = 7;

/** A mean of prices, with no more digits than a market has. They would only fill a tape. */
export function roundPrice(price: number): number {
  const scale = 10 ** Math.max(0, PRICE_DIGITS - 1 - Math.floor(Math.log10(price)));
  return price > 0 ? Math.round(price * scale) / scale : price;
}

const endOf = ({ start, timeframe }: CandleEvent): number => barEnd(start, timeframe);

/** One member's successive candles as one. */
const join = (earlier: CandleEvent, later: CandleEvent): CandleEvent => ({
  ...later,
  open: earlier.open,
  high: Math.max(earlier.high, later.high),
  low: Math.min(earlier.low, later.low),
  volume: earlier.volume + later.volume,
  buyVolume: earlier.buyVolume === null || later.buyVolume === null ? null : earlier.buyVolume + later.buyVolume,
});

function combine(instrument: string, start: number, timeframe: number, candles: readonly CandleEvent[]): CandleEvent {
  const byMember = new Map<string, CandleEvent>();
  for (const candle of candles) {
    const earlier = byMember.get(candle.instrument);
    byMember.set(candle.instrument, earlier ? join(earlier, candle) : candle);
  }
  const parts = [...byMember.values()];
  const volume = sum(parts.map((part) => part.volume));
  const mean = (field: "open" | "high" | "low" | "close"): number =>
    roundPrice(sum(parts.map((part) => part[field] * (volume > 0 ? part.volume / volume : 1 / parts.length))));
  // Volume of no known side counts half for each, so that the delta is the sum of the members'.
  const bought = sum(parts.map((part) => part.buyVolume ?? part.volume / 2));
  return {
    kind: "candle",
    instrument,
    time: Math.min(barEnd(start, timeframe), ...parts.flatMap((part) => (part.time < endOf(part) ? part.time : []))),
    start,
    timeframe,
    open: mean("open"),
    high: mean("high"),
    low: mean("low"),
    close: mean("close"),
    volume,
    buyVolume: parts.some((part) => part.buyVolume !== null) ? bought : null,
    backfill: parts.some((part) => part.backfill),
  };
}

/** Members' candles as one market's, weighted by volume. Where their lengths differ, the longest holds the others. */
export function mergeCandles(instrument: string, candles: readonly CandleEvent[], leastTimeframe = 0): CandleEvent[] {
  const sorted = candles.toSorted((a, b) => a.start - b.start || b.timeframe - a.timeframe);
  const merged: CandleEvent[] = [];
  for (let from = 0, to = 0; from < sorted.length; from = to) {
    const isShort = sorted[from].timeframe < leastTimeframe;
    const timeframe = isShort ? leastTimeframe : sorted[from].timeframe;
    const start = isShort ? barStart(sorted[from].start, timeframe) : sorted[from].start;
    while (to < sorted.length && sorted[to].start < barEnd(start, timeframe)) to++;
    merged.push(combine(instrument, start, timeframe, sorted.slice(from, to)));
  }
  return merged;
}
