import type { EventChunk, EventLog } from "../../core/event-log.ts";
import type { MarketEvent } from "../../core/events.ts";
import { contentsOf, type Instrument } from "../../core/instrument.ts";
import { SECOND } from "../../core/timeframe.ts";
import { Merger } from "./merger.ts";

// A connected feed sends a clock event each second.
const LONGEST_SILENCE = 10 * SECOND;

export interface MemberLog {
  readonly instrument: Instrument;
  readonly log: EventLog;
  /** Where to start, with events that stand in for all before. By default, the log's start. */
  readonly from?: { readonly position: number; readonly events: readonly MarketEvent[] };
}

class Reader {
  readonly name: string;
  readonly patience: number;
  position: number;
  /** The member's engine time. */
  time = -Infinity;
  isDropped = false;
  private readonly log: EventLog;
  /** Last first. */
  private readonly prelude: MarketEvent[];
  private chunk: EventChunk = { first: 0, events: [] };

  constructor({ instrument, log, from }: MemberLog) {
    this.name = instrument.name;
    this.patience = LONGEST_SILENCE + (contentsOf(instrument).candles ?? 0);
    this.log = log;
    this.position = from?.position ?? log.first;
    const book = from === undefined && log.first < log.length ? log.bookAt?.(log.first) : null;
    this.prelude = from?.events.toReversed() ?? (book ? [book] : []);
  }

  get next(): MarketEvent | undefined {
    const { log, prelude, position } = this;
    if (prelude.length > 0) return prelude.at(-1);
    if (position >= log.length) return undefined;
    if (position >= this.chunk.first + this.chunk.events.length) this.chunk = log.chunkAt(position);
    return this.chunk.events[position - this.chunk.first];
  }

  get progress(): readonly [read: number, all: number] {
    return [this.position - this.log.first, this.log.length - this.log.first];
  }

  advance(time: number): void {
    if (this.prelude.pop() === undefined) this.position++;
    this.time = time;
    this.isDropped = false;
  }
}

/** Merges members' logs in order of their own engine times, so that at any time each stands as it does alone. */
export class LogMerger {
  private readonly merger: Merger;
  private readonly readers: readonly Reader[];

  constructor(merged: Instrument, members: readonly MemberLog[], emit: (event: MarketEvent) => void) {
    const instruments = members.map(({ instrument }) => instrument);
    this.merger = new Merger(merged, instruments, emit);
    this.readers = members.map((member) => new Reader(member));
  }

  /** From 0 to 1. */
  get progress(): number {
    const [read, all] = this.readers.reduce(([a, b], { progress: [c, d] }) => [a + c, b + d], [0, 0]);
    return all === 0 ? 1 : read / all;
  }

  /**
   * Merges at most so many events, and returns whether that was all that can be merged for now. In logs that grow, an
   * event waits until every member has a later one, or until it lies before its log's length in `dueLengths`.
   */
  read(most: number, dueLengths?: readonly number[]): boolean {
    const { readers, merger } = this;
    for (let count = 0; count < most; count++) {
      let earliest: Reader | null = null;
      let time = Infinity;
      let [isAnyDue, isAnyAwaited] = [false, false];
      for (let at = 0; at < readers.length; at++) {
        const reader = readers[at];
        const { next } = reader;
        if (next === undefined) isAnyAwaited ||= !reader.isDropped;
        else if (Math.max(reader.time, next.time) < time) {
          earliest = reader;
          time = Math.max(reader.time, next.time);
        }
        isAnyDue ||= next !== undefined && (dueLengths === undefined || reader.position < dueLengths[at]);
      }
      const event = earliest?.next;
      if (!earliest || !event || (isAnyAwaited && !isAnyDue)) return true;
      earliest.advance(time);
      if (isAnyAwaited) this.dropSilent(time);
      merger.apply(event);
    }
    return false;
  }

  /** The logs will grow no more. */
  end(): void {
    this.read(Infinity);
    this.merger.end();
  }

  private dropSilent(time: number): void {
    for (const reader of this.readers) {
      if (reader.isDropped || reader.next || reader.time === -Infinity || time <= reader.time + reader.patience)
        continue;
      reader.isDropped = true;
      this.merger.drop(reader.name, time);
    }
  }
}
