import type { DerivedRows, EventChunk, LogSection } from "../core/event-log.ts";
import type { BookEvent, MarketEvent } from "../core/events.ts";
import { combineContents, type Instrument } from "../core/instrument.ts";
import { decodeChunk, decodeKeyframe } from "./chunk-codec.ts";
import { Chunker, type SealedChunk } from "./chunker.ts";
import type { TapeLog } from "./recording.ts";
import { StoredLog } from "./stored-log.ts";
import type { KeyframeRef } from "./tape-format.ts";
import type { StoredInstrument, TapeQueries } from "./tape-queries.ts";
import type { TapeUpdates } from "./tape-updates.ts";

// So many events between two saves compress well enough alone, and are spared being encoded a second time.
const EVENTS_WORTH_A_CHUNK = 500;

/** Numbers the events of all instruments in the order in which they are recorded. */
export interface SequenceCounter {
  next: number;
}

export interface LogSetup {
  readonly sequence: SequenceCounter;
  /** The index of the first event, if the tape holds none yet. */
  readonly first: number;
  readonly keyframeInterval: number;
  readonly keep: number | undefined;
  readonly derived: DerivedRows;
}

/**
 * One instrument on a tape that is being written. Its events are in three stretches: on disk, in sealed chunks that
 * wait to be saved, and in the open chunk. The open chunk is saved in pieces too, until the whole replaces them.
 */
export class WritableLog implements TapeLog {
  readonly chunker: Chunker;
  savedLength: number;
  private readonly stored: StoredLog;
  private waiting: SealedChunk[] = [];
  private lastSealed: EventChunk | null = null;
  private isEntrySaved = false;

  constructor(
    queries: TapeQueries,
    private entry: StoredInstrument,
    private readonly setup: LogSetup,
  ) {
    this.stored = new StoredLog(queries, entry, undefined, setup.derived);
    this.savedLength = this.stored.length || setup.first;
    this.chunker = new Chunker(entry.instrument.name, this.savedLength, setup.keyframeInterval);
  }

  get origin(): string {
    return this.entry.origin;
  }

  get first(): number {
    return this.stored.length > 0 ? this.stored.first : this.setup.first;
  }

  get length(): number {
    return this.chunker.first + this.chunker.events.length;
  }

  get unsavedEvents(): number {
    return this.length - this.savedLength;
  }

  get hasChanges(): boolean {
    return this.unsavedEvents > 0 || this.waiting.length > 0 || !this.isEntrySaved;
  }

  /** What is known stays known, and a tape that has held simulated data stays marked. */
  describe(instrument: Instrument): void {
    const known = this.entry.instrument;
    const simulated = known.simulated || instrument.simulated;
    const held = known.contents ?? (this.stored.length > 0 ? this.stored.inferContents() : undefined);
    const contents = held && instrument.contents ? combineContents(held, instrument.contents) : instrument.contents;
    this.entry = {
      ...this.entry,
      instrument: { ...known, ...instrument, simulated, contents: contents ?? known.contents },
    };
    this.isEntrySaved = false;
  }

  /** Says whether the event has filled a chunk. */
  append(event: MarketEvent): boolean {
    const { first, events } = this.chunker;
    const sealed = this.chunker.add(event, this.setup.sequence.next++);
    if (sealed === null) return false;
    this.waiting.push(sealed);
    this.lastSealed = { first, events };
    return true;
  }

  sealOpenChunk(): void {
    const { first, events } = this.chunker;
    if (events.length === 0) return;
    this.waiting.push(this.chunker.seal());
    this.lastSealed = { first, events };
  }

  /** Runs in a transaction that may yet fail, so nothing counts as saved before `markSaved`. */
  save(updates: TapeUpdates): void {
    const { id } = this.entry;
    const { keep } = this.setup;
    if (this.length - Math.max(this.savedLength, this.chunker.first) >= EVENTS_WORTH_A_CHUNK) this.sealOpenChunk();
    if (!this.isEntrySaved) updates.putInstrument(this.entry);
    for (const { chunk, keyframe } of this.waiting) {
      updates.putChunk(id, chunk);
      if (keyframe) updates.putKeyframe(id, keyframe);
      if (keyframe && keep !== undefined) updates.trim(id, keyframe.time - keep);
    }
    const pieceStart = Math.max(this.savedLength, this.chunker.first);
    if (pieceStart < this.length) updates.appendChunk(id, this.chunker.piece(pieceStart));
  }

  markSaved(): void {
    // A piece alone trims nothing, so the tape need not be asked.
    if (this.waiting.length === 0 && this.stored.length > 0) this.stored.length = this.length;
    else this.stored.refresh();
    this.waiting = [];
    this.savedLength = this.length;
    this.isEntrySaved = true;
  }

  chunkAt(index: number): EventChunk {
    const { first, events } = this.chunker;
    if (index >= first) return { first, events };
    const last = this.lastSealed;
    if (last && index >= last.first && index < last.first + last.events.length) return last;

    const waiting = this.waiting.findLast(({ chunk }) => chunk.first <= index)?.chunk;
    const decoded = waiting && decodeChunk(waiting.data, this.entry.instrument.name);
    return waiting && decoded ? { first: waiting.first, events: decoded.events } : this.stored.chunkAt(index);
  }

  sectionAt(): LogSection {
    return this.stored.sectionAt();
  }

  startFor(time: number): number {
    return Math.max(this.first, this.stored.startFor(time));
  }

  keyframeAfter(position: number): KeyframeRef | null {
    const waiting = this.waiting.find(({ keyframe }) => keyframe !== null && keyframe.position > position);
    return this.stored.keyframeAfter(position) ?? waiting?.keyframe ?? null;
  }

  bookAt(position: number): BookEvent | null {
    const data = this.waiting.find(({ keyframe }) => keyframe?.position === position)?.keyframe?.data;
    return decodeKeyframe(data, this.entry.instrument.name) ?? this.stored.bookAt(position);
  }
}
