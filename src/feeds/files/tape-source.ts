import { setTimeout as sleep, setImmediate as yieldToOthers } from "node:timers/promises";
import type { MarketEvent } from "../../core/events.ts";
import type { Instrument } from "../../core/instrument.ts";
import { Tally } from "../../core/tally.ts";
import type { StoredLog } from "../../tape/stored-log.ts";
import { readFailure } from "../../tape/tape-database.ts";
import { TAPE_VERSION } from "../../tape/tape-format.ts";
import { TapeReader } from "../../tape/tape-reader.ts";
import type { Source } from "../source.ts";

const FOLLOW_INTERVAL = 200;

export interface TapeSourceOptions {
  /** Starts at the last keyframe before this time. The events from there up to it still come, to build the book. */
  readonly from?: number;
  /** Which instruments to read; all unless given. */
  readonly wants?: (instrument: string) => boolean;
  /** Waits at the end for what a recorder adds, until this is aborted. */
  readonly follow?: AbortSignal;
}

/** How far one instrument has been read. */
interface Cursor {
  readonly name: string;
  readonly log: StoredLog;
  readonly start: number;
  position: number;
  time: number;
}

/** A tape from start to end, a chunk at a time, with its instruments in step. */
export class TapeSource implements Source {
  readonly format = "tape";
  readonly choices: string[];
  readonly skipped = new Tally();
  private readonly reader: TapeReader;
  private readonly cursors: Cursor[] = [];

  constructor(
    path: string,
    private readonly options: TapeSourceOptions = {},
  ) {
    this.reader = TapeReader.open(path);
    this.choices = [`${path} is a tape of version ${TAPE_VERSION}.`];
    // Its instruments are known now. It is opened again by `batches`, which may never be called.
    this.reader.close();
  }

  get instruments(): ReadonlyMap<string, Instrument> {
    return this.reader.instruments;
  }

  get progress(): number {
    const sum = (of: (cursor: Cursor) => number): number =>
      this.cursors.reduce((total, c) => total + of(c) - c.start, 0);
    return (
      sum(({ position }) => position) /
      Math.max(
        1,
        sum(({ log }) => log.length),
      )
    );
  }

  async *batches(): AsyncIterable<readonly MarketEvent[]> {
    try {
      do {
        this.reader.refresh();
        this.addCursors();
        for (let cursor = this.furthestBehind(); cursor; cursor = this.furthestBehind()) {
          yield this.read(cursor);
          await yieldToOthers();
        }
      } while (await this.waitForMore());
    } finally {
      if (this.reader.isSalvaged) this.skipped.add("part of a tape that is cut short or damaged", this.reader.path);
      this.reader.close();
    }
  }

  private addCursors(): void {
    const { from, wants = () => true } = this.options;
    for (const name of this.reader.instruments.keys()) {
      if (!wants(name) || this.cursors.some((cursor) => cursor.name === name)) continue;
      const log = this.reader.log(name);
      const start = from === undefined ? log.first : log.startFor(from);
      this.cursors.push({ name, log, start, position: start, time: Number.NEGATIVE_INFINITY });
    }
  }

  private furthestBehind(): Cursor | undefined {
    return this.cursors.filter(({ log, position }) => position < log.length).sort((a, b) => a.time - b.time || 0)[0];
  }

  private read(cursor: Cursor): readonly MarketEvent[] {
    const { log, position } = cursor;
    try {
      const book = position === cursor.start ? log.bookAt(position) : null;
      const { first, events } = log.chunkAt(position);
      cursor.position = first + events.length;
      cursor.time = events[events.length - 1].time;

      const damage = log.damage.get(first);
      if (damage)
        this.skipped.add("event in a damaged part of the tape", this.placeOf(cursor, damage.time), damage.count);
      const unread = position > first ? events.slice(position - first) : events;
      return book ? [book, ...unread] : unread;
    } catch (error) {
      throw readFailure(this.reader.path, error);
    }
  }

  private placeOf({ name }: Cursor, time: number): string {
    return `${this.reader.path}, ${name} at ${new Date(time).toJSON()}`;
  }

  private async waitForMore(): Promise<boolean> {
    const { follow } = this.options;
    if (follow === undefined) return false;
    this.reader.close();
    return sleep(FOLLOW_INTERVAL, true, { signal: follow }).catch(() => false);
  }
}
