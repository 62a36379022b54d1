import type { MarketEvent } from "./events.ts";

export interface EventChunk {
  /** The index in the log of `events[0]`. */
  readonly first: number;
  readonly events: readonly MarketEvent[];
}

/**
 * One instrument's events, by index, as a tape holds them. It may grow at the end and be trimmed at the start, and an
 * event's index never changes. A *position* is a count of events applied: position n lies just before event n.
 */
export interface EventLog {
  /** The index of the oldest event still held. */
  readonly first: number;
  /** The index that the next event will get. */
  readonly length: number;
  /** The run of events that holds `index`, which must be at least `first` and less than `length`. */
  chunkAt(index: number): EventChunk;
}
