import type { MarketEvent } from "../core/events.ts";
import { Market, type MarketOptions } from "../engine/flow/market.ts";
import type { RecordedPast } from "./recorded-past.ts";

// Restoring a checkpoint costs about as much as rerunning this many events.
const EVENTS_WORTH_A_RESTORE = 200;

/** A market that can be put at any position: the checkpoint before it, plus the events since. */
export class Replayer {
  readonly market: Market;
  private position = -1;

  constructor(
    private readonly past: RecordedPast,
    options: MarketOptions,
    /** Leaves the book unbuilt, for those who want only trades and their bars. */
    private readonly skipsBook = false,
  ) {
    this.market = new Market(options, null);
  }

  at(position: number): Market {
    if (position === this.position) return this.market;
    const { first } = this.past;
    const checkpoint = this.past.checkpointBefore(position);
    if (position < this.position || this.position < Math.max(first, checkpoint.position - EVENTS_WORTH_A_RESTORE)) {
      this.market.restore(this.past.stateAt(checkpoint));
      this.position = checkpoint.position;
    }
    this.runTo(position, () => true);
    return this.market;
  }

  /** Applies events and visits each afterwards, until `visit` returns false. Returns the position reached. */
  runTo(position: number, visit: (event: MarketEvent) => boolean): number {
    const { market, skipsBook } = this;
    const stopped = this.past.scan(this.position, position, (event) => {
      const { instrument, time } = event;
      market.apply(skipsBook && event.kind === "book" ? { kind: "clock", instrument, time } : event);
      return visit(event);
    });
    this.position = stopped < position ? stopped + 1 : stopped;
    return this.position;
  }
}
