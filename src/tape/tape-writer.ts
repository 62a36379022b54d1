import { randomUUID } from "node:crypto";
import { existsSync, realpathSync } from "node:fs";
import type Database from "better-sqlite3";
import type { BookEvent, MarketEvent } from "../core/events.ts";
import { contentsOf, type Instrument } from "../core/instrument.ts";
import { MINUTE, SECOND } from "../core/timeframe.ts";
import { UserError } from "../core/user-error.ts";
import { cleanUpAtExit } from "../io/clean-up-at-exit.ts";
import { FileLock } from "../io/file-lock.ts";
import { writeFailure } from "../io/write-failure.ts";
import { outageAfter, type Recording, type RecordingListener, type TapeLog } from "./recording.ts";
import { StoredLog } from "./stored-log.ts";
import { checkAppendable, foldIntoOneFile, openForWriting } from "./tape-database.ts";
import { WritableExtras } from "./tape-extras.ts";
import { TapeQueries } from "./tape-queries.ts";
import { TapeUpdates } from "./tape-updates.ts";
import { type SequenceCounter, WritableLog } from "./writable-log.ts";

// Twice a second, so that a kill loses at most the last one even when a save is late.
const SAVE_INTERVAL = 500;
const MOST_UNSAVED = 6000;
const LONGEST_KEYFRAME_INTERVAL = 15 * MINUTE;
const KEYFRAMES_IN_KEEP = 8;
const LOCK_WAIT_AT_CLOSE = 5 * SECOND;
const DEFAULT_PATIENCE = 30 * SECOND;
// A reader's passing lock is not worth a word.
const FAILURES_BEFORE_WARNING = 2;

export interface TapeOptions extends RecordingListener {
  /** Drops what is older than this many ms of the market's time, a keyframe at a time. */
  readonly keep?: number;
  /** For imports: it saves whole chunks and not by the clock, a kill may spoil it, and a failure is thrown at once. */
  readonly bulk?: boolean;
  /** No one else will open it, so it is spared the work of surviving a kill. */
  readonly temporary?: boolean;
  /** Given to each of a folder's tapes, so that one order runs through them all. */
  readonly sequence?: SequenceCounter;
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
  readonly extras: WritableExtras;
  private readonly sequence: SequenceCounter;
  private readonly queries: TapeQueries;
  private readonly updates: TapeUpdates;
  private readonly logs = new Map<string, WritableLog>();
  private readonly failures: SaveFailures;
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
    this.failures = new SaveFailures(options);
    this.extras = new WritableExtras(this.queries);
    const stored = this.queries.instruments();
    this.lastId = stored.at(-1)?.id ?? 0;
    this.sequence = options.sequence ?? { next: 0 };
    const ends = stored.map((entry) => new StoredLog(this.queries, entry).nextSequence());
    this.sequence.next = Math.max(this.sequence.next, ...ends);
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
    // An import that does not state its contents is not a live market: they are inferred when it is read.
    const contents = this.options.bulk ? instrument.contents : contentsOf(instrument);
    (this.logs.get(instrument.name) ?? this.startLog(instrument, from)).describe({ ...instrument, contents });
  }

  append(event: MarketEvent): void {
    this.failures.throwIfUnhandled();
    const log = this.logOf(event.instrument);
    const hasFilledChunk = log.append(event);
    if (!hasFilledChunk) return;
    if (this.options.bulk) this.flush();
    // A save writes every market's open chunk too, so it waits for the timer unless events leave that no turn.
    else if (log.unsavedEvents >= MOST_UNSAVED) this.save();
  }

  log(instrument: string): TapeLog {
    return this.logOf(instrument);
  }

  stored(name: string): Instrument | undefined {
    return this.queries.instrument(name)?.instrument;
  }

  isRecording(instrument: string): boolean {
    return this.logs.has(instrument);
  }

  /** The instrument's book after its last event, or null if it cannot be trusted. */
  currentBook(instrument: string): BookEvent | null {
    return this.logOf(instrument).chunker.currentBook();
  }

  save(): void {
    try {
      this.flush();
      this.failures.succeeded(this.path);
    } catch (error) {
      this.failures.failed(writeFailure(this.path, error));
    }
  }

  /** Saves all that was appended, or throws a UserError and keeps it for the next time. */
  flush(): void {
    const changed = [...this.logs.values()].filter((log) => log.hasChanges);
    const save = (): void => {
      for (const log of changed) log.save(this.updates);
    };
    try {
      if (changed.length > 0) this.db.transaction(save).immediate();
      for (const log of changed) log.markSaved();
      this.extras.save(this.db);
    } catch (error) {
      throw writeFailure(this.path, error);
    }
  }

  close(): void {
    if (!this.db.open) return;
    try {
      this.db.pragma(`busy_timeout = ${Math.min(LOCK_WAIT_AT_CLOSE, this.failures.patience)}`);
      for (const log of this.logs.values()) log.sealOpenChunk();
      this.flush();
    } catch (error) {
      const lost = [...this.logs.values()].reduce((sum, log) => sum + log.unsavedEvents, 0);
      if (lost > 0) throw new UserError(`${writeFailure(this.path, error).message} The last ${lost} events are lost.`);
      if (this.extras.hasUnsavedAnnotations) throw writeFailure(this.path, error);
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

  private logOf(name: string): WritableLog {
    return this.logs.get(name) ?? this.startLog({ name });
  }

  private startLog(instrument: Instrument, from: Continuation = { origin: randomUUID(), first: 0 }): WritableLog {
    const { keep } = this.options;
    const stored = this.queries.instrument(instrument.name);
    const entry = stored ?? { id: ++this.lastId, origin: from.origin, instrument };
    const keyframeInterval = keyframeIntervalOf(this.options);
    const log = new WritableLog(this.queries, entry, {
      first: from.first,
      keyframeInterval,
      keep,
      sequence: this.sequence,
      derived: this.extras.derivedOf(instrument.name),
    });
    this.logs.set(instrument.name, log);
    const outage = outageAfter(log);
    if (outage) log.append(outage);
    return log;
  }
}

/** Turns a run of failed saves into one warning, and after a while into one failure. */
class SaveFailures {
  readonly patience: number;
  private failures = 0;
  private since = 0;
  private failure: UserError | null = null;

  constructor(private readonly listener: RecordingListener) {
    this.patience = listener.patience ?? DEFAULT_PATIENCE;
  }

  failed(error: UserError): void {
    if (++this.failures === 1) this.since = performance.now();
    if (this.failures === FAILURES_BEFORE_WARNING) {
      this.listener.onWarning?.(`${error.message} New events are kept in memory meanwhile.`);
    }
    if (this.failure === null && performance.now() - this.since >= this.patience) {
      this.failure = error;
      this.listener.onFailure?.(error);
    }
  }

  succeeded(path: string): void {
    if (this.failures >= FAILURES_BEFORE_WARNING) this.listener.onWarning?.(`${path} is being written again.`);
    this.failures = 0;
    this.failure = null;
  }

  /** A failure that no listener was there for must not pass in silence. */
  throwIfUnhandled(): void {
    if (this.failure !== null && this.listener.onFailure === undefined) throw this.failure;
  }
}
