import { setTimeout as sleep } from "node:timers/promises";
import type { MarketEvent } from "../../core/events.ts";
import type { Contents, Instrument } from "../../core/instrument.ts";
import type { Tally } from "../../core/tally.ts";
import { UserError } from "../../core/user-error.ts";

export type Batch = readonly MarketEvent[];
export type DateOrder = "dmy" | "mdy" | "ymd";

/** What the user may say about a file that does not say it itself. */
export interface ReadOptions {
  /** The columns' names, in order, in place of the file's header. */
  readonly columns?: readonly string[];
  /** The zone of dates that carry no offset. */
  readonly sourceTz?: string;
  readonly dateOrder?: DateOrder;
  readonly decimal?: "point" | "comma";
  readonly encoding?: string;
  /** What rows of `bids` and `asks` are. */
  readonly book?: "snapshots" | "deltas";
  /** The venue that a raw capture came from. */
  readonly venue?: string;
  readonly instrument?: string;
  /** Keep a candle file's other numeric columns. */
  readonly extras?: boolean;
  /** Keep reading what is appended, until this is aborted. */
  readonly follow?: AbortSignal;
}

/** A file that is being read, and where its reader reports to. */
export interface FileContext {
  readonly path: string;
  readonly options: ReadOptions;
  /** For rows that name no instrument. */
  readonly instrument: string;
  readonly skipped: Tally;
  /** Whether an instrument was asked for. A reader leaves the others out. */
  wants(instrument: string): boolean;
  /** Records a choice made in reading, as a sentence. */
  note(choice: string): void;
  /** Gives all that the file knows of an instrument, its contents included. */
  declare(instrument: Instrument): void;
  /** States the contents alone. Either is called in the survey, or else before the instrument's first event. */
  holds(instrument: string, contents: Contents): void;
}

/** One file of any kind. It holds nothing open except while one of its loops runs. */
export interface FileReader {
  readonly format: string;
  /** Whether all its events come in time order, so that reading can stop at the end of a range. */
  readonly isOrdered: boolean;
  readonly progress: number;
  /** Looks the file over before `events`, with an empty batch now and then. Returns its earliest time. */
  survey(): AsyncGenerator<Batch, number>;
  /** It may leave out what is not needed to know the market from `from` on. */
  events(from: number): AsyncIterable<Batch>;
}

/** `fault` completes a sentence that starts with the file's path. */
export function fileError(path: string, fault: string): UserError {
  return new UserError(`${path} ${fault}.`);
}

const LOOK_EVERY = 200;

/** The pause before another look at a growing file. Aborting ends it early, and is no error. */
export async function waitForMore(signal: AbortSignal): Promise<void> {
  await sleep(LOOK_EVERY, undefined, { signal }).catch(() => {});
}
