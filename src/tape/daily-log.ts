import type { EventChunk, LogSection, TapeData } from "../core/event-log.ts";
import type { BookEvent, MarketEvent } from "../core/events.ts";
import type { TapeLog } from "./recording.ts";
import type { KeyframeRef } from "./tape-format.ts";

interface Part {
  readonly day: number;
  readonly first: number;
  tape?: TapeData;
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
    private readonly mostDays: number,
  ) {}

  get days(): number[] {
    return this.parts.map(({ day }) => day);
  }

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
    if (day !== this.lastDay) this.parts = [...this.parts, { day, first }].slice(-this.mostDays);
  }

  /** Its tape is about to be deleted. */
  dropDay(day: number): void {
    if (day !== this.lastDay) this.parts = this.parts.filter((part) => part.day > day);
  }

  chunkAt(index: number): EventChunk {
    if (this.held.length > 0 && index >= this.heldFirst) return { first: this.heldFirst, events: this.held };
    const part = this.parts.findLast(({ first }) => first <= index);
    if (part === undefined) throw new RangeError(`There is no event ${index}`);
    return this.logOf(part.day).chunkAt(index);
  }

  sectionAt(index: number): LogSection {
    const at = this.parts.findLastIndex(({ first }) => first <= index);
    if (at < 0 || (this.held.length > 0 && index >= this.heldFirst)) return { end: Infinity, shift: 0, tape: null };
    const part = this.parts[at];
    // Its tape is written at first, then only read, and is open only now and then.
    const open = (): TapeData | null => this.logOf(part.day).sectionAt(index).tape;
    part.tape ??= {
      origin: this.origin,
      read: (kind, key) => open()?.read(kind, key) ?? null,
      keys: (kind) => open()?.keys(kind) ?? [],
      mayHold: (index, time) => open()?.mayHold(index, time) ?? false,
      get write() {
        return open()?.write;
      },
    };
    const end = this.parts[at + 1]?.first ?? (this.held.length > 0 ? this.heldFirst : Infinity);
    return { end, shift: 0, tape: part.tape };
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
      this.dropDay(day);
      throw error;
    }
  }
}
