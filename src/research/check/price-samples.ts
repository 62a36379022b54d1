import type { MarketEvent } from "../../core/events.ts";
import { countAtMost } from "../../core/sorted.ts";
import { SECOND } from "../../core/timeframe.ts";
import type { Observer, Pipeline } from "../../engine/pipeline.ts";
import { grown, NO_NUMBERS } from "./equity-curve.ts";

/** Two years of one-minute candles, or twelve days of seconds. */
const MOST_SAMPLES = 2 ** 20;

/**
 * The prices that a trade could have had, once the strategy is warm: each candle's open, or the mid once a second. It
 * thins out when full.
 */
export class PriceSamples implements Observer {
  private times = NO_NUMBERS;
  private all = NO_NUMBERS;
  private length = 0;
  private spacing = SECOND;
  private next = Infinity;

  constructor(private readonly capacity = MOST_SAMPLES) {}

  get prices(): Float64Array {
    return this.all.subarray(0, this.length);
  }

  /** Nothing is kept from before this time. */
  begin(time: number): void {
    this.next = time;
  }

  onEvent(event: MarketEvent, _: unknown, { market: { book } }: Pipeline): void {
    if (event.kind === "candle") {
      if (!event.backfill) this.add(event.start, event.open);
    } else if (event.kind === "trade" && event.time >= this.next) {
      this.add(event.time, book.trusted?.mid ?? event.price);
    }
  }

  add(time: number, price: number): void {
    if (time < this.next) return;
    if (this.length === this.times.length) this.makeRoom();
    this.times[this.length] = time;
    this.all[this.length++] = price;
    this.next = (Math.floor(time / this.spacing) + 1) * this.spacing;
  }

  /** Of the last sample at or before `time`. */
  indexAt(time: number): number {
    return Math.max(0, countAtMost(this.length, (index) => this.times[index], time) - 1);
  }

  private makeRoom(): void {
    const { times, all, length, capacity } = this;
    if (length < capacity) {
      [this.times, this.all] = [grown(times, capacity), grown(all, capacity)];
      return;
    }
    this.spacing = Math.max(2 * this.spacing, (2 * (times[length - 1] - times[0])) / (length - 1));
    this.length = Math.ceil(length / 2);
    for (let index = 0; index < this.length; index++) {
      times[index] = times[2 * index];
      all[index] = all[2 * index];
    }
  }
}
