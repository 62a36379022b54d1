import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { isBackfill, type MarketEvent } from "../core/events.ts";
import type { Instrument } from "../core/instrument.ts";
import { barStart, DAY, HOUR, MINUTE } from "../core/timeframe.ts";
import { messageOf } from "../core/user-error.ts";
import { FileLock } from "../io/file-lock.ts";
import { writeFailure } from "../io/write-failure.ts";
import { DailyLog } from "./daily-log.ts";
import { outageAfter, type Recording, type RecordingListener, type TapeLog } from "./recording.ts";
import { TapeReader } from "./tape-reader.ts";
import { type TapeOptions, TapeWriter } from "./tape-writer.ts";

// A week and today. Strategies run over all of them at each start. Older tapes stay, and may be moved away.
const DAYS_IN_LOG = 8;

export const DAY_FILE = /^(\d{4}-\d\d-\d\d)\.tape$/;

/** `day` is its start, in UTC. */
const dayFile = (folder: string, day: number): string => join(folder, `${new Date(day).toJSON().slice(0, 10)}.tape`);

/** The days that a folder has a tape of, oldest first. */
function daysIn(folder: string): number[] {
  const days = readdirSync(folder).map((name) => Date.parse(DAY_FILE.exec(name)?.[1] ?? ""));
  return days.filter(Number.isFinite).sort((a, b) => a - b);
}

interface Recorded {
  instrument: Instrument;
  readonly log: DailyLog;
  /** Null until an event has set the day. */
  writer: TapeWriter | null;
  previousTime: number;
  /** As its last clock event said. */
  awaitsBackfill?: boolean;
  /** No new tape is tried before this time of the market. */
  retryAt: number;
}

/** A tape for each UTC day of the markets' own time. Each starts with their books, so it plays alone too. */
export class DailyTapes implements Recording {
  private readonly lock: FileLock;
  private readonly tapes: OpenTapes;
  private readonly sequence = { next: 0 };
  private readonly recorded = new Map<string, Recorded>();

  constructor(
    private readonly folder: string,
    private readonly listener: RecordingListener = {},
    private readonly daysInLog = DAYS_IN_LOG,
  ) {
    try {
      mkdirSync(folder, { recursive: true });
    } catch (error) {
      throw writeFailure(folder, error);
    }
    this.lock = FileLock.toRecord(join(folder, ".recording"), folder);
    this.tapes = new OpenTapes(folder, { ...listener, sequence: this.sequence });
  }

  declare(instrument: Instrument): void {
    const recorded = this.recordOf(instrument.name);
    recorded.instrument = instrument;
    recorded.writer?.declare(instrument);
  }

  append(event: MarketEvent): void {
    const recorded = this.recordOf(event.instrument);
    const day = barStart(event.time, DAY);
    // Backfill is of earlier days, and a status may bear the machine's time.
    const setsDay = event.kind !== "status" && !isBackfill(event);
    if (setsDay && recorded.writer === null) this.start(recorded, day);
    else if (setsDay && this.isNewDay(recorded, event.time)) this.turnDay(recorded, day);
    if (setsDay) recorded.previousTime = event.time;
    if (event.kind === "clock") recorded.awaitsBackfill = event.awaitsBackfill;

    if (recorded.writer) recorded.writer.append(event);
    else recorded.log.held.push(event);
  }

  log(instrument: string): TapeLog {
    return this.recordOf(instrument).log;
  }

  stored(name: string): Instrument | undefined {
    for (const day of daysIn(this.folder).slice(-this.daysInLog).reverse()) {
      const extent = this.extentOn(day, name);
      if (extent) return this.tapes.reader(day).instruments.get(name);
    }
    return undefined;
  }

  /** The tapes that the logs lie on, oldest first. */
  get paths(): string[] {
    const days = new Set([...this.recorded.values()].flatMap(({ log }) => log.days));
    return [...days].sort((a, b) => a - b).map((day) => dayFile(this.folder, day));
  }

  forget(instrument: string): void {
    this.save();
    this.recorded.delete(instrument);
  }

  /** Call it before a day's tape is deleted. The logs then start after it. False if one of them ends on it. */
  dropDay(day: number): boolean {
    const lastDays = new Set([...this.recorded.values()].map(({ log }) => log.lastDay));
    if (lastDays.has(day)) return false;
    for (const { log } of this.recorded.values()) log.dropDay(day);
    this.tapes.closeAllBut(lastDays);
    return true;
  }

  save(): void {
    this.tapes.save();
  }

  close(): void {
    try {
      for (const recorded of this.recorded.values()) {
        const last = recorded.log.held.at(-1);
        if (last) this.start(recorded, barStart(last.time, DAY));
      }
    } finally {
      this.lock.release();
      this.tapes.closeAllBut(new Set());
    }
  }

  private recordOf(name: string): Recorded {
    let recorded = this.recorded.get(name);
    if (recorded === undefined) {
      recorded = { instrument: { name }, log: this.pastOf(name), writer: null, previousTime: 0, retryAt: 0 };
      this.recorded.set(name, recorded);
    }
    return recorded;
  }

  /** Goes on from what the folder's latest tapes hold of the instrument. */
  private pastOf(name: string): DailyLog {
    const past = daysIn(this.folder)
      .slice(-this.daysInLog)
      .flatMap((day) => this.extentOn(day, name) ?? []);
    const last = past.at(-1);
    const log = new DailyLog(
      last?.origin ?? randomUUID(),
      (day) => this.tapes.log(day, name),
      last?.length ?? 0,
      this.daysInLog,
    );
    const breakAt = past.findLastIndex(
      (part, i) => part.origin !== past[i - 1]?.origin || part.first !== past[i - 1].length,
    );
    for (const { day, first } of past.slice(breakAt)) log.addDay(day, first);
    const outage = outageAfter(log);
    if (outage) log.held.push(outage);
    return log;
  }

  private extentOn(day: number, name: string): { day: number; origin: string; first: number; length: number } | null {
    try {
      const reader = this.tapes.reader(day);
      if (!reader.instruments.has(name)) return null;
      const log = reader.log(name);
      this.sequence.next = Math.max(this.sequence.next, log.nextSequence());
      return { day, origin: log.origin, first: log.first, length: log.length };
    } catch {
      // An unreadable tape of an earlier day is no reason not to record this one.
      return null;
    }
  }

  private start(recorded: Recorded, day: number): void {
    const { log, instrument } = recorded;
    const { held, length } = log;
    const heldFirst = length - held.length;
    const writer = this.moveTo(recorded, Math.max(day, log.lastDay ?? day), heldFirst);
    log.held = [];
    // A tape that has the instrument's past has just marked the outage itself.
    for (const event of held.slice(writer.log(instrument.name).length - heldFirst)) writer.append(event);
  }

  /** One event with an absurd time starts no tape: it must be near the one before. */
  private isNewDay({ log, previousTime, retryAt }: Recorded, time: number): boolean {
    return time >= (log.lastDay ?? time) + DAY && time >= retryAt && Math.abs(time - previousTime) < HOUR;
  }

  private turnDay(recorded: Recorded, day: number): void {
    const { writer: old, instrument, log, awaitsBackfill } = recorded;
    const book = old?.currentBook(instrument.name);
    try {
      old?.flush();
      const writer = this.moveTo(recorded, day, log.length);
      if (awaitsBackfill) writer.append({ kind: "clock", instrument: instrument.name, time: day, awaitsBackfill });
      if (book) writer.append({ ...book, time: day });
      this.listener.onDayEnd?.(instrument.name);
      this.tapes.closeAllBut(new Set([...this.recorded.values()].map((other) => other.log.lastDay)));
    } catch (error) {
      recorded.retryAt = recorded.previousTime + MINUTE;
      this.listener.onWarning?.(`${messageOf(error)} The recording goes on in ${recorded.writer?.path}.`);
    }
  }

  private moveTo(recorded: Recorded, day: number, first: number): TapeWriter {
    const writer = this.tapes.writer(day);
    writer.declare(recorded.instrument, { origin: recorded.log.origin, first });
    recorded.log.addDay(day, first);
    recorded.writer = writer;
    return writer;
  }
}

/** A folder's daily tapes, opened as they are needed: some to write, and one at a time to read. */
class OpenTapes {
  private readonly writers = new Map<number, TapeWriter>();
  private reading: { readonly day: number; readonly reader: TapeReader } | null = null;

  constructor(
    private readonly folder: string,
    private readonly options: TapeOptions,
  ) {}

  writer(day: number): TapeWriter {
    this.stopReading();
    const path = dayFile(this.folder, day);
    if (!existsSync(path)) this.options.onNewTape?.(path);
    const writer = this.writers.get(day) ?? TapeWriter.open(path, this.options);
    this.writers.set(day, writer);
    return writer;
  }

  reader(day: number): TapeReader {
    if (this.reading?.day !== day) {
      this.stopReading();
      this.reading = { day, reader: TapeReader.open(dayFile(this.folder, day)) };
    }
    return this.reading.reader;
  }

  log(day: number, instrument: string): TapeLog {
    const writer = this.writers.get(day);
    return (writer?.isRecording(instrument) ? writer : this.reader(day)).log(instrument);
  }

  save(): void {
    for (const writer of this.writers.values()) writer.save();
  }

  /** Closes the tapes of all other days. If one cannot be saved the rest are closed still, and the error is thrown. */
  closeAllBut(days: ReadonlySet<number | null>): void {
    const errors: unknown[] = [];
    this.stopReading();
    for (const [day, writer] of this.writers) {
      if (days.has(day)) continue;
      this.writers.delete(day);
      try {
        writer.close();
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
  }

  private stopReading(): void {
    this.reading?.reader.close();
    this.reading = null;
  }
}
