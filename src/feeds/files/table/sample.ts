import { parseDate } from "../times/dates.ts";
import { type NumberedTime, numberedTimeOf, TimeReader } from "../times/time-reader.ts";
import { isBlank, isNumber, sideOf, truthOf } from "./values.ts";

const EARLIEST_LIKELY = Date.UTC(1990, 0);
const LATEST_LIKELY = Date.UTC(2100, 0);

export const isDate = (text: string): boolean => (parseDate(text, "dmy") ?? parseDate(text, "mdy")) !== null;

/** A file's first rows of data, and what their columns look like. A few bad rows change no answer. */
export class Sample {
  /** `day` is the date in the file's name. */
  constructor(
    readonly rows: readonly (readonly string[])[],
    private readonly day: number | null = null,
  ) {}

  /** Without the blank ones. */
  cells(column: number): string[] {
    return this.rows.map((row) => row[column] ?? "").filter((text) => !isBlank(text));
  }

  mostly(column: number, holds: (text: string) => boolean): boolean {
    const cells = this.cells(column);
    return cells.length > 0 && cells.filter(holds).length >= cells.length / 2;
  }

  /** The part of the rows for which something holds, among those that do not answer null. */
  share(holds: (row: readonly string[]) => boolean | null): number {
    const answers = this.rows.map(holds).filter((answer) => answer !== null);
    return answers.filter(Boolean).length / Math.max(1, answers.length);
  }

  numberedTime(column: number): NumberedTime {
    return numberedTimeOf(this.cells(column), this.day);
  }

  /** Without the unreadable ones. */
  times(column: number): number[] {
    const reader = new TimeReader({ numbered: this.numberedTime(column) });
    return this.cells(column)
      .map((text) => reader.fromText(text))
      .filter(Number.isFinite);
  }

  hasNumbers(column: number): boolean {
    return this.mostly(column, isNumber);
  }

  hasTruths(column: number): boolean {
    return this.mostly(column, (text) => truthOf(text) !== undefined);
  }

  hasSides(column: number): boolean {
    return this.mostly(column, (text) => sideOf(text) !== undefined);
  }

  /** Days, with no time of day. */
  hasDays(column: number): boolean {
    const areCounted = this.numberedTime(column) === "days";
    return this.mostly(column, (text) => (areCounted ? /^\d+$/.test(text) : isDate(text) && !/:|^\d{9}/.test(text)));
  }

  /** Six digits or four pass too, where the column's name speaks for them. */
  hasClocks(column: number, isNamedSo: boolean): boolean {
    return this.mostly(column, (text) => /^\d\d?:\d\d/.test(text) || (isNamedSo && /^\d{1,6}$/.test(text)));
  }

  /** Any number may be a time in a column that is named so; elsewhere it must fall in a likely year. */
  hasTimes(column: number, isNamedSo: boolean): boolean {
    const numbered = this.numberedTime(column);
    const reader = new TimeReader({ numbered: isNamedSo || column === 0 || numbered === "date" ? numbered : "epoch" });
    return this.mostly(column, (text) => {
      const time = reader.fromText(text);
      return isNamedSo && !Number.isNaN(time)
        ? true
        : (time > EARLIEST_LIKELY && time < LATEST_LIKELY) || (!isNumber(text) && isDate(text));
    });
  }
}
