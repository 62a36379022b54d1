import { randomUUID } from "node:crypto";
import { existsSync, realpathSync } from "node:fs";
import type Database from "better-sqlite3";
import type { BookEvent, MarketEvent } from "../core/events.ts";
import type { Instrument } from "../core/instrument.ts";
import { MINUTE, SECOND } from "../core/timeframe.ts";
import { UserError } from "../core/user-error.ts";
import { cleanUpAtExit } from "../io/clean-up-at-exit.ts";
import { FileLock } from "../io/file-lock.ts";
import { writeFailure } from "../io/write-failure.ts";
import { markOutage } from "./mark-outage.ts";
import type { Recording, RecordingListener, TapeLog } from "./recording.ts";
import { SaveTrouble } from "./save-trouble.ts";
import { checkAppendable, foldIntoOneFile, openForWriting } from "./tape-database.ts";
import { TapeQueries } from "./tape-queries.ts";
import { TapeUpdates } from "./tape-updates.ts";
import { Track } from "./track.ts";

// Twice a second, so that a kill loses at most the last one even when a save is late.
const SAVE_INTERVAL = 500;
const LONGEST_KEYFRAME_INTERVAL = 15 * MINUTE;
const KEYFRAMES_IN_KEEP = 8;
const LOCK_WAIT_AT_CLOSE = 5 * SECOND;

export interface TapeOptions extends RecordingListener {
  /** Drops what is older than this many ms of the market's time, a keyframe at a time. */
  readonly keep?: number;
  /** For imports: it saves whole chunks and not by the clock, a kill may spoil it, and a failure is thrown at once. */
  readonly bulk?: boolean;
  /** No one else will open it, so it is spared the work of surviving a kill. */
  readonly temporary?: boolean;
}

/** Where an instrument's indexes go on from another tape's. */
export interface Continuation {
  readonly origin: string;
  readonly first: number;
}

/** An import has keyframes by its volume alone, or a year of candles would be cut into 35,000 chunks. */
function keyframeIntervalOf({ bulk, keep = Number.POSITIVE_INFINITY }: TapeOptions): number {
  if (bulk) return Number.POSITIVE_INFINITY;
  return Math.min(LONGEST_KEYFRAME_INTERVAL, Math.max(SECOND, keep / KEYFRAMES_IN_KEEP));
}

/** Makes a tape, or adds to one. */
export class TapeWriter implements Recording {
  private readonly queries: TapeQueries;
  private readonly updates: TapeUpdates;
  private readonly tracks = new Map<string, Track>();
  private readonly trouble: SaveTrouble;
  private readonly timer: NodeJS.Timeout | undefined;
  private readonly forgetCleanUp: (() => void) | undefined;
  private lastId: number;

  private constructor(
    readonly path: string,
    private readonly db: Database.Database,
    private readonly lock: FileLock,
    private readonly options: TapeOptions,
  ) {
    this.queries = new TapeQueries(() => db);
    this.updates = new TapeUpdates(db);
    this.trouble = new SaveTrouble(options);
    this.lastId = this.queries.instruments().at(-1)?.id ?? 0;
    // A feed never waits for a lock: the events wait instead, for the next save.
    db.pragma("busy_timeout = 0");
    if (!options.bulk) this.timer = setInterval(() => this.save(), SAVE_INTERVAL).unref();
    if (!options.bulk && !options.temporary) this.forgetCleanUp = cleanUpAtExit(() => this.close());
  }

  static open(path: string, options: TapeOptions = {}): TapeWriter {
    checkAppendable(path);
    const lock = FileLock.toRecord(existsSync(path) ? realpathSync(path) : path, path);
    try {
      const db = openForWriting(path, options.bulk || options.temporary ? "private" : "shared");
      return new TapeWriter(path, db, lock, options);
    } catch (error) {
      lock.release();
      throw writeFailure(path, error);
    }
  }

  declare(instrument: Instrument, from?: Continuation): void {
    (this.tracks.get(instrument.name) ?? this.startTrack(instrument, from)).describe(instrument);
  }

  append(event: MarketEvent): void {
    this.trouble.throwIfUnheard();
    const hasFilledChunk = this.track(event.instrument).append(event);
    if (!hasFilledChunk) return;
    if (this.options.bulk) this.flush();
    else this.save();
  }

  log(instrument: string): TapeLog {
    return this.track(instrument);
  }

  isRecording(instrument: string): boolean {
    return this.tracks.has(instrument);
  }

  /** The instrument's book after its last event, or null if it cannot be trusted. */
  currentBook(instrument: string): BookEvent | null {
    return this.track(instrument).chunker.currentBook();
  }

  save(): void {
    try {
      this.flush();
      this.trouble.succeeded(this.path);
    } catch (error) {
      this.trouble.failed(writeFailure(this.path, error));
    }
  }

  /** Saves all that was appended, or throws a UserError and keeps it for the next time. */
  flush(): void {
    const changed = [...this.tracks.values()].filter((track) => track.hasChanges);
    if (changed.length === 0) return;
    const save = (): void => {
      for (const track of changed) track.save(this.updates);
    };
    try {
      this.db.transaction(save).immediate();
    } catch (error) {
      throw writeFailure(this.path, error);
    }
    for (const track of changed) track.markSaved();
  }

  close(): void {
    if (!this.db.open) return;
    try {
      this.db.pragma(`busy_timeout = ${Math.min(LOCK_WAIT_AT_CLOSE, this.trouble.patience)}`);
      for (const track of this.tracks.values()) track.sealOpenChunk();
      this.flush();
    } catch (error) {
      const lost = [...this.tracks.values()].reduce((sum, track) => sum + track.unsavedEvents, 0);
      if (lost > 0) throw new UserError(`${writeFailure(this.path, error).message} The last ${lost} events are lost.`);
    } finally {
      foldIntoOneFile(this.db);
      this.abandon();
    }
  }

  /** Lets go of a tape that is about to be removed, and saves nothing more. */
  abandon(): void {
    clearInterval(this.timer);
    this.forgetCleanUp?.();
    this.db.close();
    this.lock.release();
  }

  private track(name: string): Track {
    return this.tracks.get(name) ?? this.startTrack({ name });
  }

  private startTrack(instrument: Instrument, from: Continuation = { origin: randomUUID(), first: 0 }): Track {
    const { keep } = this.options;
    const stored = this.queries.instruments().find((entry) => entry.instrument.name === instrument.name);
    const entry = stored ?? { id: ++this.lastId, origin: from.origin, instrument };
    const keyframeInterval = keyframeIntervalOf(this.options);
    const track = new Track(this.queries, entry, { first: from.first, keyframeInterval, keep });
    this.tracks.set(instrument.name, track);
    const outage = markOutage(track);
    if (outage) track.append(outage);
    return track;
  }
}
