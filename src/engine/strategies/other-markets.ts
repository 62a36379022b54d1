import { countAtMost } from "../../core/sorted.ts";
import { timeframeOf } from "../../core/timeframe.ts";
import type { Bar } from "../flow/bar.ts";

/** Those who ask move forwards together, so older bars can go. */
const KEPT_BEHIND = 1000;

/**
 * The closed bars of the instruments that strategies name in `otherMarkets`. They are looked up by time alone, so the
 * order in which markets' events arrived changes nothing. Whoever feeds a trader adds them first: before an event, all
 * that end by its time.
 */
export class OtherMarkets {
  private readonly series = new Map<string, Bar[]>();

  /** Each market's bars of one timeframe come oldest first. */
  add(name: string, bar: Bar): void {
    const key = `${timeframeOf(bar)} ${name}`;
    const bars = this.series.get(key);
    if (bars) bars.push(bar);
    else this.series.set(key, [bar]);
  }

  /** The last that ends by `time`. */
  barAt(name: string, timeframe: number, time: number): Bar | null {
    const bars = this.series.get(`${timeframe} ${name}`) ?? [];
    const index = countAtMost(bars.length, (each) => bars[each].end, time) - 1;
    const bar = bars[index] ?? null;
    if (index > 2 * KEPT_BEHIND) bars.splice(0, index - KEPT_BEHIND);
    return bar;
  }
}
