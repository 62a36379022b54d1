import type { Candle, MarketEvent } from "../../core/events.ts";
import { barStart, MINUTE } from "../../core/timeframe.ts";

type Kept = { -readonly [Key in keyof Candle]: Candle[Key] } & { timeframe: number };

function extend(candles: Kept[], timeframe: number, { start, open, high, low, close, volume }: Candle): void {
  const last = candles.at(-1);
  const bucket = barStart(start, timeframe);
  if (last?.start !== bucket) {
    candles.push({ start: bucket, timeframe, open, high, low, close, volume });
    return;
  }
  last.high = Math.max(last.high, high);
  last.low = Math.min(last.low, low);
  last.close = close;
  last.volume += volume;
}

/** What the demo exchange remembers of a market, to answer requests for candles of a minute and longer. */
export class CandleArchive {
  private readonly kept: Kept[] = [];

  add(events: readonly MarketEvent[]): void {
    for (const event of events) {
      if (event.kind === "candle") extend(this.kept, event.timeframe, event);
      if (event.kind !== "trade") continue;
      const { time: start, price, size: volume } = event;
      extend(this.kept, MINUTE, { start, open: price, high: price, low: price, close: price, volume });
    }
  }

  /** Oldest first, as far back as it has candles that fine. The last one may be open. */
  candles(timeframe: number): Candle[] {
    const candles: Kept[] = [];
    for (const candle of this.kept) {
      const wouldBeCut = candles.length === 0 && barStart(candle.start, timeframe) !== candle.start;
      if (timeframe % candle.timeframe === 0 && !wouldBeCut) extend(candles, timeframe, candle);
    }
    return candles;
  }
}
