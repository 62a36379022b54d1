import type { MarketEvent } from "../../core/events.ts";
import type { Interval } from "./bar.ts";
import { BarStream } from "./bar-stream.ts";
import { Market, type MarketOptions } from "./market.ts";

/** One instrument's events in, the bars of one timeframe out. */
export class BarReader {
  readonly market: Market;
  private readonly stream: BarStream;

  constructor(
    readonly timeframe: number,
    options?: MarketOptions,
  ) {
    this.market = new Market(options);
    this.stream = new BarStream([timeframe]);
  }

  /** The bars that this event closes. */
  apply(event: MarketEvent): readonly Interval[] {
    this.market.apply(event);
    return this.stream.advance(this.market);
  }

  /** The bars that are still open. */
  open(): Interval[] {
    return this.stream.open(this.market, this.timeframe);
  }
}
