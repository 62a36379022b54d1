import type { MarketEvent } from "../../core/events.ts";
import { SECOND } from "../../core/timeframe.ts";
import type { Observer, Pipeline } from "../../engine/pipeline.ts";

/** Two years of one-minute candles, or twelve days of seconds. */
const MOST_SAMPLES = 2 ** 20;

/** The prices that a trade could have had: each candle's open, or the mid once a second. It thins out when full. */
export class PriceSamples implements Observer {
  times: number[] = [];
  prices: number[] = [];
  private spacing = SECOND;
  private next = Number.NEGATIVE_INFINITY;

  constructor(private readonly capacity = MOST_SAMPLES) {}

  onEvent(event: MarketEvent, _: unknown, { market: { book } }: Pipeline): void {
    if (event.kind === "candle") {
      if (!event.backfill) this.add(event.start, event.open);
    } else if (event.kind === "trade" && event.time >= this.next) {
      this.add(event.time, book.trusted?.mid ?? event.price);
    }
  }

  add(time: number, price: number): void {
    if (time < this.next) return;
    if (this.times.length === this.capacity) this.thin();
    this.times.push(time);
    this.prices.push(price);
    this.next = (Math.floor(time / this.spacing) + 1) * this.spacing;
  }

  /** Of the last sample at or before `time`. */
  indexAt(time: number): number {
    let [low, high] = [0, this.times.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (this.times[middle] <= time) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  private thin(): void {
    const isKept = (_: number, index: number): boolean => index % 2 === 0;
    const span = this.times[this.capacity - 1] - this.times[0];
    this.spacing = Math.max(2 * this.spacing, (2 * span) / (this.capacity - 1));
    this.times = this.times.filter(isKept);
    this.prices = this.prices.filter(isKept);
  }
}
