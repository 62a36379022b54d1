import type { EventLog, LogSection } from "../core/event-log.ts";
import { type BookEvent, isOutage, type MarketEvent, type StatusEvent } from "../core/events.ts";
import type { Instrument } from "../core/instrument.ts";
import type { UserError } from "../core/user-error.ts";
import type { KeyframeRef } from "./tape-format.ts";

/** An instrument's events, and the keyframes that stand between them. */
export interface TapeLog extends EventLog {
  /** Names this run of indexes. It is the same after a recorder has restarted on the same tape. */
  readonly origin: string;
  /** The events before this index are on disk, and would outlive a kill. */
  readonly savedLength: number;
  /** The last position from which no event at or after `time` is missed, and where `bookAt` knows the book. */
  startFor(time: number): number;
  /** The first keyframe past `position`. */
  keyframeAfter(position: number): KeyframeRef | null;
  bookAt(position: number): BookEvent | null;
  sectionAt(index: number): LogSection;
}

/** Where a feed's events are kept: one tape, a temporary one, or a tape a day. */
export interface Recording {
  /** Call it before the instrument's first event. On a tape that has its past, it marks the time since as an outage. */
  declare(instrument: Instrument): void;
  append(event: MarketEvent): void;
  /** The instrument of that name that is on disk, from this run or an earlier one. */
  stored(name: string): Instrument | undefined;
  /** All that was appended, also what is not on disk yet. The same object every time. */
  log(instrument: string): TapeLog;
  /** The instrument gets no more events, unless it is declared again. */
  forget?(instrument: string): void;
  /** Saves now, and not at the next half second. A failure is handled as any other. */
  save(): void;
  /** Throws a UserError that names the loss if some events cannot be saved. */
  close(): void;
}

/** While a live tape cannot be written, as on a full disk, its events wait in memory and it is tried again and again. */
export interface RecordingListener {
  /** Writing has begun to fail, or works again. */
  readonly onWarning?: (message: string) => void;
  /** Writing has failed for longer than `patience`. Without this, the next `append` throws the error. */
  readonly onFailure?: (error: UserError) => void;
  /** A day's tape is about to be closed, so this is the last chance to write its derived rows. */
  readonly onDayEnd?: (instrument: string) => void;
  /** A day's tape that does not exist yet is about to be made. */
  readonly onNewTape?: (path: string) => void;
  /** In ms; 30 s unless given. */
  readonly patience?: number;
}

export function lastEventOf(log: EventLog): MarketEvent | undefined {
  return log.length > log.first ? log.chunkAt(log.length - 1).events.at(-1) : undefined;
}

/** The event that must follow a log before anything new does; null if it is empty, or ends in an outage already. */
export function outageAfter(log: EventLog): StatusEvent | null {
  const last = lastEventOf(log);
  if (last === undefined || isOutage(last)) return null;
  const { instrument, time } = last;
  return { kind: "status", instrument, time, status: "lost", detail: "the recorder was not running" };
}
