import { setTimeout as sleep, setImmediate as yieldToOthers } from "node:timers/promises";
import type { MarketEvent } from "../../core/events.ts";
import type { Instrument } from "../../core/instrument.ts";
import { Tally } from "../../core/tally.ts";
import type { StoredChunk, StoredLog } from "../../tape/stored-log.ts";
import { readFailure } from "../../tape/tape-database.ts";
import { TapeReader } from "../../tape/tape-reader.ts";
import type { Source } from "../source.ts";
import { mergeByTime } from "./merge.ts";

const FOLLOW_INTERVAL = 200;
// Below every sequence number, however late the time that is added to it.
const BEFORE_SEQUENCES = -(2 ** 52);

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

/** Events of one instrument that go out together. For the merge, their sequence number stands in as their time. */
interface Stretch {
  readonly time: number;
  readonly events: readonly MarketEvent[];
  readonly from: number;
  readonly to: number;
}

/** A tape from start to end, with its instruments' events in the order in which they were recorded. */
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
    this.choices = [`${path} is a tape of version ${this.reader.version}.`];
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
        const runs = this.cursors.map((cursor) => {
          const end = cursor.log.length;
          return { earliest: Number.NEGATIVE_INFINITY, open: () => this.chunks(cursor, end) };
        });
        for await (const stretches of mergeByTime(runs)) {
          if (stretches.length === 0) continue;
          yield eventsOf(stretches);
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

  /** Stops at `end`, though a recorder may have saved more since, so that no instrument gets ahead of the others. */
  private async *chunks(cursor: Cursor, end: number): AsyncGenerator<Stretch[]> {
    try {
      while (cursor.position < end) yield this.readChunk(cursor, end);
    } catch (error) {
      throw readFailure(this.reader.path, error);
    }
  }

  private readChunk(cursor: Cursor, end: number): Stretch[] {
    const { log, position } = cursor;
    const book = position === cursor.start ? log.bookAt(position) : null;
    const chunk = log.chunkAt(position);
    const { first, events } = chunk;
    if (position === first) this.countSkipped(cursor, chunk);

    // Version 1 has no order across instruments: the one that is furthest behind goes next, with a whole chunk.
    const runs = chunk.runs ?? [{ sequence: BEFORE_SEQUENCES + cursor.time, count: events.length }];
    const stretches: Stretch[] = [];
    let offset = 0;
    for (const { sequence, count } of runs) {
      const from = Math.max(offset, position - first);
      offset += count;
      const to = Math.min(offset, end - first);
      if (from < to) stretches.push({ time: sequence, events, from, to });
    }
    if (book) stretches.unshift({ time: stretches[0].time, events: [book], from: 0, to: 1 });
    cursor.position = Math.min(end, first + events.length);
    cursor.time = events[events.length - 1].time;
    return stretches;
  }

  private countSkipped({ name, log }: Cursor, { first, events, unknownSections, unknownEvents }: StoredChunk): void {
    const damage = log.damage.get(first);
    if (!damage && !unknownSections && !unknownEvents) return;
    const place = `${this.reader.path}, ${name} at ${new Date(events[0].time).toJSON()}`;
    this.skipped.add("event in a damaged part of the tape", place, damage?.count ?? 0);
    this.skipped.add("section that a newer tapedeck wrote", place, unknownSections ?? 0);
    this.skipped.add("event of a kind that only a newer tapedeck knows", place, unknownEvents ?? 0);
  }

  private async waitForMore(): Promise<boolean> {
    const { follow } = this.options;
    if (follow === undefined) return false;
    this.reader.close();
    return sleep(FOLLOW_INTERVAL, true, { signal: follow }).catch(() => false);
  }
}

function eventsOf(stretches: readonly Stretch[]): readonly MarketEvent[] {
  const [only] = stretches;
  if (stretches.length === 1) return only.events.slice(only.from, only.to);
  const merged: MarketEvent[] = [];
  for (const { events, from, to } of stretches) for (let i = from; i < to; i++) merged.push(events[i]);
  return merged;
}
