import type { TickerEvent } from "../../core/events.ts";
import { barStart, MINUTE } from "../../core/timeframe.ts";

export interface Settlement {
  readonly time: number;
  readonly rate: number;
  /** Null where the source has no fresh one. */
  readonly markPrice: number | null;
}

/** Turns a perpetual's tickers into settlements: each at its announced time, at the rate that stood then. */
export class FundingClock {
  /** When the next is due. */
  next = Infinity;
  private rate: number | null = null;
  private interval: number | null = null;
  private mark = { price: 0, time: -Infinity };
  private settled = -Infinity;

  onTicker({ time, fundingRate, fundingInterval, nextFundingTime, markPrice, backfill }: TickerEvent): void {
    if (backfill) return;
    if (markPrice !== null) this.mark = { price: markPrice, time };
    // Histories stamp a settlement a few ms late, and a stream may go on announcing one that has passed.
    const announced = nextFundingTime === null ? null : barStart(nextFundingTime, MINUTE);
    // News of the next period that comes a moment early must not displace the settlement that is due.
    if (announced !== null && announced > this.next && this.next - time < MINUTE) return;
    this.rate = fundingRate ?? this.rate;
    this.interval = fundingInterval ?? this.interval;
    if (announced !== null && announced > this.settled) this.next = announced;
    else if (announced === null && fundingRate !== null && this.next === Infinity && this.interval) {
      this.next = barStart(time, this.interval) + this.interval;
    }
  }

  /** Call it once `next` has come. Null if no rate is known. */
  settle(): Settlement | null {
    const { next: time, rate, mark } = this;
    [this.settled, this.next] = [time, Infinity];
    return rate === null ? null : { time, rate, markPrice: time - mark.time < MINUTE ? mark.price : null };
  }
}
