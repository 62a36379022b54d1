import { affectsBook, type BookEvent, isBackfill, type MarketEvent } from "../core/events.ts";
import { TrackedBook } from "../engine/book/tracked-book.ts";
import { encodeChunk } from "./chunk-codec.ts";
import type { ChunkRow, KeyframeRow } from "./tape-format.ts";

// A full chunk decodes in about a millisecond, which leaves a seek most of its frame.
const MOST_EVENTS = 2000;
const MOST_LEVELS = 10_000;

// A keyframe is due after this many events and level changes, and enough of them that keyframes stay a small share.
const LEAST_WORK_BETWEEN_KEYFRAMES = 200_000;
const WORK_FOR_EACH_LEVEL = 30;

const levelsIn = (event: BookEvent): number => (event.bids.length + event.asks.length) / 2;

export interface SealedChunk {
  readonly chunk: ChunkRow & { readonly data: Buffer };
  /** The keyframe at its end, if one was due. */
  readonly keyframe: KeyframeRow | null;
}

/** Cuts one instrument's events into chunks, and follows its book to put a keyframe between two now and then. */
export class Chunker {
  /** The events of the open chunk. */
  events: MarketEvent[] = [];
  /** How far the market has come. Two events in a row must agree, so that one absurd time does not move it. */
  time = Number.NEGATIVE_INFINITY;
  private readonly book = new TrackedBook();
  /** How many of the open chunk's events the book has had. */
  private applied = 0;
  /** Of the open chunk's events. */
  private sequences: number[] = [];
  private previousTime = Number.NEGATIVE_INFINITY;
  private levels = 0;
  private workToKeyframe = LEAST_WORK_BETWEEN_KEYFRAMES;
  private keyframeTime: number | null = null;

  constructor(
    private readonly name: string,
    /** The index of the open chunk's first event. */
    public first: number,
    /** The longest time between keyframes, in ms of the market's time. */
    private readonly keyframeInterval: number,
  ) {}

  /** Returns the chunk that this event has filled, if any. */
  add(event: MarketEvent, sequence: number): SealedChunk | null {
    this.events.push(event);
    this.sequences.push(sequence);
    if (event.kind === "book") this.levels += levelsIn(event);

    if (!isBackfill(event)) this.advanceTime(event.time);
    const isFull = this.events.length >= MOST_EVENTS || this.levels >= MOST_LEVELS;
    return isFull || this.isKeyframeOverdue ? this.seal() : null;
  }

  /** The book as it stands, or null while it is unknown or stale. */
  currentBook(): BookEvent | null {
    this.updateBook();
    return this.book.keyframe(this.name, this.time);
  }

  /** The open chunk from `index` on, as a chunk of its own. */
  piece(index: number, isWhole = false): SealedChunk["chunk"] {
    const events = this.events.slice(index - this.first);
    let [minTime, maxTime] = [Infinity, -Infinity];
    for (const { time } of events) {
      minTime = Math.min(minTime, time);
      maxTime = Math.max(maxTime, time);
    }
    const data = encodeChunk(events, this.sequences.slice(index - this.first), !isWhole);
    return { first: index, count: events.length, minTime, maxTime, data };
  }

  seal(): SealedChunk {
    const chunk = this.piece(this.first, true);
    this.updateBook();
    this.applied = 0;
    this.first += chunk.count;
    this.workToKeyframe -= chunk.count + this.levels;
    this.events = [];
    this.sequences = [];
    this.levels = 0;
    return { chunk, keyframe: this.workToKeyframe <= 0 || this.isKeyframeOverdue ? this.keyframe() : null };
  }

  private get isKeyframeOverdue(): boolean {
    return this.keyframeTime !== null && this.time - this.keyframeTime >= this.keyframeInterval;
  }

  /** Many events at a time, since a hundred markets' books do not fit the processor's cache together. */
  private updateBook(): void {
    for (const { events } = this; this.applied < events.length; this.applied++) {
      const event = events[this.applied];
      if (affectsBook(event)) this.book.apply(event);
    }
  }

  private advanceTime(time: number): void {
    this.time = Math.max(this.time, Math.min(time, this.previousTime));
    this.previousTime = time;
    if (this.keyframeTime === null && Number.isFinite(this.time)) this.keyframeTime = this.time;
  }

  private keyframe(): KeyframeRow | null {
    if (this.keyframeTime === null) return null;
    const book = this.currentBook();
    this.workToKeyframe = Math.max(LEAST_WORK_BETWEEN_KEYFRAMES, book ? WORK_FOR_EACH_LEVEL * levelsIn(book) : 0);
    this.keyframeTime = this.time;
    return { position: this.first, time: this.time, data: book && encodeChunk([book]) };
  }
}
