import type { BookEvent, Levels } from "../../core/events.ts";
import { MOST_LEVELS, TOO_MANY_LEVELS } from "../limits.ts";
import { type FileContext, fileError } from "./file-reader.ts";

const ROWS_THAT_TELL = 1000;

function isPartial(side: Levels): boolean {
  for (let at = 1; at < side.length; at += 2) if (side[at] === 0) return true;
  return side.length === 0;
}

/** Turns rows of `bids` and `asks` into events. They are deltas if an early one has a zero size or an empty side. */
export class BookRows {
  private mode: "snapshot" | "loose" = "snapshot";
  private reason = `no zero size or empty side is among the first ${ROWS_THAT_TELL.toLocaleString("en-US")}`;
  private rowsToLookAt = ROWS_THAT_TELL;

  constructor(
    private readonly file: FileContext,
    isMarkedAsDeltas = false,
  ) {
    if (file.options.book) this.settle(file.options.book === "deltas" ? "loose" : "snapshot", "--book says so");
    else if (isMarkedAsDeltas) this.settle("loose", "the file is marked so");
  }

  /** Until it is, the rows made are good only for settling it. */
  get isSettled(): boolean {
    return this.rowsToLookAt <= 0;
  }

  get choice(): string {
    return `Book rows are ${this.mode === "loose" ? "deltas" : "snapshots"}: ${this.reason}.`;
  }

  /** Call it when the survey ends before the matter is settled. Only a growing file may yet settle it otherwise. */
  endSurvey(): void {
    if (!this.file.options.follow) this.rowsToLookAt = 0;
    this.file.note(this.choice);
  }

  event(instrument: string, time: number, bids: Levels, asks: Levels): BookEvent {
    if (Math.max(bids.length, asks.length) > 2 * MOST_LEVELS) throw fileError(this.file.path, TOO_MANY_LEVELS);
    if (!this.isSettled) {
      this.rowsToLookAt--;
      if (isPartial(bids) || isPartial(asks)) this.settle("loose", "one has a zero size or an empty side");
    }
    return { kind: "book", instrument, time, mode: this.mode, bids, asks };
  }

  private settle(mode: "snapshot" | "loose", reason: string): void {
    this.mode = mode;
    this.reason = reason;
    this.rowsToLookAt = 0;
  }
}
