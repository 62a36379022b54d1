import type { MarketEvent } from "../core/events.ts";
import type { Market } from "../engine/flow/market.ts";
import type { Pipeline } from "../engine/pipeline.ts";
import type { MarketIndex } from "./market-index.ts";

// Restoring a checkpoint costs about as much as rerunning this many events.
const EVENTS_WORTH_A_RESTORE = 200;

/** A pipeline that can be put at any position: the checkpoint before it, plus the events since. */
export class Replayer {
  position = -1;

  constructor(
    private readonly past: MarketIndex,
    readonly pipeline: Pipeline,
    /** Leaves the book unbuilt, for those who want only trades and their bars. */
    private readonly skipsBook = false,
  ) {}

  at(position: number): Market {
    const { market } = this.pipeline;
    if (position === this.position) return market;
    const { first } = this.past;
    const checkpoint = this.past.checkpointBefore(position);
    if (position < this.position || this.position < Math.max(first, checkpoint.position - EVENTS_WORTH_A_RESTORE)) {
      market.restore(this.past.stateAt(checkpoint));
      this.position = checkpoint.position;
    }
    this.runTo(position, () => true);
    return market;
  }

  /** Applies events and visits each afterwards, until `visit` returns false. Returns the position reached. */
  runTo(position: number, visit: (event: MarketEvent) => boolean): number {
    const { pipeline, skipsBook } = this;
    const stopped = this.past.scan(this.position, position, (event, index) => {
      const { instrument, time } = event;
      this.position = index + 1;
      const { awaitsBackfill } = pipeline.market;
      pipeline.reapply(
        skipsBook && event.kind === "book" ? { kind: "clock", instrument, time, awaitsBackfill } : event,
      );
      return visit(event);
    });
    if (stopped >= position) this.position = stopped;
    return this.position;
  }
}
