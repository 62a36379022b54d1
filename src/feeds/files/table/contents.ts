import type { Batch } from "../file-reader.ts";
import type { TimeRange } from "../time-survey.ts";
import type { Row } from "./rows.ts";

/** A row as it is sorted. */
export interface Item {
  readonly instrument: string;
  readonly time: number;
}

/** How the rows of one kind of table become events. */
export interface Contents<T extends Item = Item> {
  /** Sees every row with a good time, before any is read. */
  survey?(row: Row, instrument: string, time: number): void;
  endSurvey?(believable: TimeRange): void;
  /** The length of its candles, once that is known. */
  readonly timeframe?: number | null;
  /** A row's item, or why it is skipped. */
  read(row: Row, instrument: string, time: number): T | string;
  /** Takes items in time order. It may hold some back until it has seen the next. */
  toEvents(items: readonly T[]): Batch;
  /** Gives up what was held back: at the end, or because a followed file has stopped growing. */
  flush?(isEnd: boolean): Batch;
}
