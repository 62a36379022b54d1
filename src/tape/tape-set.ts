import { basename } from "node:path";
import type { EventChunk, EventLog, LogSection, TapeData } from "../core/event-log.ts";
import type { BookEvent } from "../core/events.ts";
import { combineContents, contentsOf, type Instrument } from "../core/instrument.ts";
import { DAY_FILE } from "./daily-tapes.ts";
import type { StoredLog } from "./stored-log.ts";
import { TapeReader } from "./tape-reader.ts";

// A seek reads one, and a step over midnight two.
const TAPES_KEPT_OPEN = 2;

interface Part {
  readonly reader: TapeReader;
  readonly log: StoredLog;
  /** An event's index in the joined log, less its index on this tape. */
  readonly shift: number;
  readonly data: TapeData | null;
}

/** One instrument's events on several tapes, one tape after the other. */
export class JoinedLog implements EventLog {
  private parts: Part[] = [];

  constructor(private readonly use: (reader: TapeReader) => void) {}

  get first(): number {
    return this.parts[0].log.first + this.parts[0].shift;
  }

  get length(): number {
    return this.parts[this.parts.length - 1].log.length + this.shift;
  }

  /** An index here, less its index on the latest tape, which is what that tape's recorder calls it. */
  get shift(): number {
    return this.parts[this.parts.length - 1].shift;
  }

  /** Each tape's events could follow the last one's in one recording. */
  get isInOrder(): boolean {
    return this.parts.every(({ log, shift }, at) => {
      const before = this.parts[at - 1];
      if (before === undefined || (before.log.origin === log.origin && before.shift === shift)) return true;
      return before.log.timeSpan().to < log.timeSpan().from;
    });
  }

  /** Of what a tape has gained or lost since. A tape that is not in it yet goes at its end. */
  update(readers: readonly TapeReader[], name: string): void {
    for (const reader of readers) {
      if (!reader.instruments.has(name) || this.parts.some((part) => part.reader === reader)) continue;
      const log = reader.log(name);
      const { tape } = log.sectionAt();
      const read: TapeData["read"] = (kind, key) => {
        this.use(reader);
        return tape?.read(kind, key) ?? null;
      };
      const shift = this.parts.length === 0 ? 0 : this.length - log.first;
      this.parts.push({ reader, log, shift, data: tape && { ...tape, read } });
    }
    const left = this.parts.filter(({ reader }) => readers.includes(reader));
    if (left.length > 0) this.parts = this.parts.slice(this.parts.indexOf(left[0]));
  }

  chunkAt(index: number): EventChunk {
    const { reader, log, shift } = this.parts[this.partAt(index)];
    this.use(reader);
    const { first, events } = log.chunkAt(index - shift);
    return { first: first + shift, events };
  }

  bookAt(position: number): BookEvent | null {
    const { log, shift } = this.parts[this.partAt(position)];
    return log.bookAt(position - shift);
  }

  sectionAt(index: number): LogSection {
    const at = this.partAt(index);
    const next = this.parts[at + 1];
    return {
      end: next ? next.log.first + next.shift : Infinity,
      shift: this.parts[at].shift,
      tape: this.parts[at].data,
    };
  }

  /** The last position from which no event at or after `time` is missed, and where the book is known. */
  startFor(time: number): number {
    const { log, shift } =
      this.parts.find((part) => part.log.timeSpan().to >= time) ?? this.parts[this.parts.length - 1];
    return log.startFor(time) + shift;
  }

  private partAt(index: number): number {
    let at = this.parts.length - 1;
    while (at > 0 && index < this.parts[at].log.first + this.parts[at].shift) at--;
    return at;
  }
}

/** A tape, or a folder's daily tapes, read where they lie as one log for each instrument. */
export class TapeSet {
  readonly instruments = new Map<string, Instrument>();
  private readers: TapeReader[] = [];
  private readonly logs = new Map<string, JoinedLog>();
  private recent: TapeReader[] = [];

  /** Throws a UserError if one of the files is no tape. They are joined in the order of their names. */
  static open(paths: readonly string[]): TapeSet {
    const set = new TapeSet();
    try {
      set.refresh(paths);
      return set;
    } catch (error) {
      set.close();
      throw error;
    }
  }

  /** False where tapes overlap in time, and have to be merged event by event. A recorder's own days never do. */
  get isInOrder(): boolean {
    const isDaily = this.readers.every(({ path }) => DAY_FILE.test(basename(path)));
    const isOneFolder = new Set(this.readers.map(({ path }) => path.slice(0, -basename(path).length))).size === 1;
    return (isDaily && isOneFolder) || [...this.logs.values()].every((log) => log.isInOrder);
  }

  /** The paths of those that are damaged, and are read as far as they could be saved. */
  get salvaged(): string[] {
    return this.readers.filter(({ isSalvaged }) => isSalvaged).map(({ path }) => path);
  }

  log(instrument: string): JoinedLog {
    const log = this.logs.get(instrument);
    if (log === undefined) throw new RangeError(`No tape holds ${instrument}`);
    return log;
  }

  /** Takes in what a recorder has saved since, with `paths` as they are now: a new day added, the oldest gone. */
  refresh(paths: readonly string[]): void {
    const known = this.readers;
    for (const reader of known) if (!paths.includes(reader.path)) reader.close();
    this.readers = known.filter(({ path }) => paths.includes(path));
    const growing = this.readers.slice(-2);
    const added = paths.filter((path) => !known.some((reader) => reader.path === path));
    // The new ones first, so that the end of a day is never missed for being saved between the two looks.
    for (const path of added.sort((a, b) => basename(a).localeCompare(basename(b), "en"))) {
      this.readers.push(TapeReader.open(path));
    }
    for (const reader of growing) reader.refresh();

    const names = new Set(this.readers.flatMap(({ instruments }) => [...instruments.keys()]));
    for (const name of names) {
      const described = this.readers.flatMap(({ instruments }) => instruments.get(name) ?? []);
      const contents = described.map(contentsOf).reduce((a, b) => combineContents(a, b));
      this.instruments.set(name, { ...(described.find(({ simulated }) => simulated) ?? described[0]), contents });
      const log = this.logs.get(name) ?? new JoinedLog((reader) => this.use(reader));
      log.update(this.readers, name);
      this.logs.set(name, log);
    }
  }

  close(): void {
    for (const reader of this.readers) reader.close();
  }

  /** A year of days must not hold a year of open files and decoded chunks. A closed reader opens itself again. */
  private use(reader: TapeReader): void {
    if (this.recent[0] === reader) return;
    this.recent = [reader, ...this.recent.filter((other) => other !== reader)];
    for (const idle of this.recent.splice(TAPES_KEPT_OPEN)) {
      for (const name of idle.instruments.keys()) idle.log(name).forgetChunks();
      idle.close();
    }
  }
}
