import { type MarketEvent, NO_LEVELS } from "../../core/events.ts";
import { barStart, DAY } from "../../core/timeframe.ts";
import { counted } from "../../core/wording.ts";
import type { Batch } from "./file-reader.ts";

const isTick = ({ kind }: MarketEvent): boolean => kind === "book" || kind === "trade";

/** Marks an outage where a file of ticks begins a whole day or more after the instrument's last one ended. */
export class MissingDays {
  private readonly latest = new Map<string, number>();
  private readonly staleBooks = new Set<string>();

  /** Files must be begun in the order of their times. */
  async *marked(file: AsyncIterable<Batch>): AsyncGenerator<Batch> {
    const begun = new Set<string>();
    for await (const batch of file) {
      const events: MarketEvent[] = [];
      for (const event of batch) {
        if (isTick(event)) this.onTick(event, begun, events);
        events.push(event);
      }
      yield events;
    }
  }

  private onTick(event: MarketEvent, begun: Set<string>, events: MarketEvent[]): void {
    const { instrument, time } = event;
    const latest = this.latest.get(instrument) ?? time;
    if (time >= latest) this.latest.set(instrument, time);
    if (!begun.has(instrument)) {
      begun.add(instrument);
      const missing = (barStart(time, DAY) - barStart(latest, DAY)) / DAY - 1;
      if (missing > 0) {
        events.push({
          kind: "status",
          instrument,
          time: latest,
          status: "lost",
          detail: `no file for ${counted(missing, "day")}`,
        });
        events.push({ kind: "status", instrument, time, status: "connected", detail: "" });
        this.staleBooks.add(instrument);
      }
    }
    // Deltas with no snapshot begin again from an empty book.
    if (event.kind === "book" && this.staleBooks.delete(instrument) && event.mode === "loose") {
      events.push({ kind: "book", instrument, time, mode: "keyframe", bids: NO_LEVELS, asks: NO_LEVELS });
    }
  }
}
