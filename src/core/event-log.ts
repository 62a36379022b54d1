import type { BookEvent, MarketEvent } from "./events.ts";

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
  /** The book of the keyframe at `position`; null where there is none, or there was no book to trust. */
  bookAt?(position: number): BookEvent | null;
  /** The stretch that holds `index`, or will hold it. A log that lies on no tape has none. */
  sectionAt?(index: number): LogSection;
}

/** A stretch of a log that lies on one tape, or on none. */
export interface LogSection {
  /** Where the next begins, or Infinity. */
  readonly end: number;
  /** An event's index in the log, less its index on the tape. */
  readonly shift: number;
  readonly tape: TapeData | null;
}

/** Blobs that were worked out from one instrument's events, and can be again. A damaged one reads as null. */
export interface DerivedRows {
  read(kind: string, key: number): Uint8Array | null;
  /** Ascending. */
  keys(kind: string): number[];
  /** Absent where the rows may only be read. It never throws: what cannot be written is missing later. */
  write?(kind: string, key: number, data: Uint8Array): void;
  clear?(kind: string): void;
}

/** What a tape has of one instrument besides its events. */
export interface TapeData extends DerivedRows {
  /** Names its run of indexes. */
  readonly origin: string;
  /** Whether the event at this index of the tape can be of this time. It is a cheap check, not a proof. */
  mayHold(index: number, time: number): boolean;
}
