import type { EventChunk } from "../core/event-log.ts";
import type { BookEvent, MarketEvent } from "../core/events.ts";
import type { TapeLog } from "./recording.ts";
import type { KeyframeRef } from "./tape-format.ts";

// Enough for any rewind or backlog. Older tapes stay in the folder, and may be moved away.
export const DAYS_IN_LOG = 3;

interface Part {
  readonly day: number;
  readonly first: number;
}

/** One instrument's events over a run of daily tapes, each of which goes on from the indexes of the one before. */
export class DailyLog implements TapeLog {
  /** Events that came before it was known which day's tape they belong on. */
  held: MarketEvent[] = [];
  private parts: Part[] = [];

  constructor(
    readonly origin: string,
    private readonly openLog: (day: number) => TapeLog,
    /** The index of the first held event. */
    private readonly heldFirst: number,
  ) {}

  get lastDay(): number | null {
    return this.parts.at(-1)?.day ?? null;
  }

  get first(): number {
    return this.parts[0]?.first ?? this.heldFirst;
  }

  get length(): number {
    const { lastDay, held } = this;
    return held.length > 0 || lastDay === null ? this.heldFirst + held.length : this.logOf(lastDay).length;
  }

  get savedLength(): number {
    const { lastDay, held } = this;
    return held.length > 0 || lastDay === null ? this.heldFirst : this.logOf(lastDay).savedLength;
  }

  addDay(day: number, first: number): void {
    if (day !== this.lastDay) this.parts = [...this.parts, { day, first }].slice(-DAYS_IN_LOG);
  }

  chunkAt(index: number): EventChunk {
    if (this.held.length > 0 && index >= this.heldFirst) return { first: this.heldFirst, events: this.held };
    const part = this.parts.findLast(({ first }) => first <= index);
    if (part === undefined) throw new RangeError(`There is no event ${index}`);
    return this.logOf(part.day).chunkAt(index);
  }

  startFor(time: number): number {
    const part = this.parts.findLast(({ day }) => day <= time);
    return part ? this.logOf(part.day).startFor(time) : this.first;
  }

  keyframeAfter(position: number): KeyframeRef | null {
    const from = this.parts.findLastIndex(({ first }) => first <= position);
    for (const { day } of this.parts.slice(Math.max(0, from))) {
      const keyframe = this.logOf(day).keyframeAfter(position);
      if (keyframe) return keyframe;
    }
    return null;
  }

  bookAt(position: number): BookEvent | null {
    // A keyframe is on the tape of the event before it.
    const part = this.parts.findLast(({ first }) => first < position);
    return part ? this.logOf(part.day).bookAt(position) : null;
  }

  /** An earlier tape that has been moved away fails once, and from then on the log starts after it. */
  private logOf(day: number): TapeLog {
    try {
      return this.openLog(day);
    } catch (error) {
      if (day !== this.lastDay) this.parts = this.parts.filter((part) => part.day > day);
      throw error;
    }
  }
}
