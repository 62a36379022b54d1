import { setTimeout as sleep } from "node:timers/promises";
import type { MarketEvent } from "../../core/events.ts";
import type { Contents, Instrument } from "../../core/instrument.ts";
import type { Tally } from "../../core/tally.ts";
import { UserError } from "../../core/user-error.ts";
import type { NameClues } from "./instrument-name.ts";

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
  /** Of the bars that are wanted. It chooses where an instrument has candles of several lengths. */
  readonly timeframe?: number;
  /** Keep a candle file's other numeric columns. */
  readonly extras?: boolean;
  /** Keep reading what is appended, until this is aborted. */
  readonly follow?: AbortSignal;
}

/** A file that is being read, and where its reader reports to. */
export interface FileContext {
  readonly path: string;
  readonly options: ReadOptions;
  /** What its name says. The instrument is for rows that name none. */
  readonly named: NameClues;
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

/** One instrument's rows in one table, from the `first` time to the `last`. */
export interface Series {
  readonly instrument: string;
  readonly contents: Contents;
  readonly first: number;
  readonly last: number;
  /** Gives it another instrument's name, or with null leaves it out. */
  playAs(name: string | null): void;
}

/** One file of any kind. It holds nothing open except while one of its loops runs. */
export interface FileReader {
  readonly format: string;
  /** How far an event's time may lie before an earlier one's. Without it, reading cannot stop at the end of a range. */
  readonly lateness?: number;
  readonly progress: number;
  /** Looks the file over before `events`, with an empty batch now and then. Returns its earliest time. */
  survey(): AsyncGenerator<Batch, number>;
  readonly candleTables?: number;
  /** Of a file of tables, after the survey. It then states its contents, once the source has chosen among them. */
  series?(): Series[];
  stateContents?(): void;
  /** It may leave out what is not needed to know the market from `from` on. */
  events(from: number): AsyncIterable<Batch>;
}

/** `fault` completes a sentence that starts with the file's path. */
export function fileError(path: string, fault: string): UserError {
  return new UserError(`${path} ${fault}.`);
}

/** For a file that cannot grow, as a packed one cannot. */
export const withoutFollowing = (file: FileContext): FileContext => ({
  ...file,
  options: { ...file.options, follow: undefined },
});

const LOOK_EVERY = 200;

/** The pause before another look at a growing file. Aborting ends it early, and is no error. */
export async function waitForMore(signal: AbortSignal): Promise<void> {
  await sleep(LOOK_EVERY, undefined, { signal }).catch(() => {});
}
