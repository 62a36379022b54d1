// Tables of a derivative's funding, mark, index and open interest.
import type { TickerEvent } from "../../../core/events.ts";
import { HOUR, MINUTE } from "../../../core/timeframe.ts";
import { BAD_TICKER, isPrice, isSize } from "../causes.ts";
import type { Batch, FileContext } from "../file-reader.ts";
import { numberedTimeOf, TimeReader } from "../times/time-reader.ts";
import type { CellReader } from "./cell-reader.ts";
import type { Layout } from "./layout.ts";
import type { Row, RowMapper } from "./table.ts";
import { isBlank } from "./values.ts";

/** A longer step between two settlements is a hole in the file. */
const LONGEST_INTERVAL = 8 * HOUR;

const nearestHour = (time: number): number => Math.round(time / HOUR) * HOUR;
const isOnTheHour = (time: number): boolean => Math.abs(time - nearestHour(time)) < MINUTE;
const isRate = (value: number): boolean => Math.abs(value) < 1;

/** A row's empty cells leave those values as they were. */
export class TickerMapper implements RowMapper<TickerEvent> {
  /** Whether each row is a rate that was paid at its time, and not a forecast of the next. */
  private isSettled: boolean;
  /** The rows that are off the hour, less those that are on it. */
  private offTheHour = 0;
  private readonly fundingTimes: TimeReader;
  private readonly latest = new Map<string, Pick<TickerEvent, "nextFundingTime" | "fundingInterval">>();

  constructor(
    private readonly layout: Layout,
    private readonly cells: CellReader,
    private readonly file: FileContext,
  ) {
    const { fundingRate, nextFunding, openInterest } = layout.columns;
    this.isSettled = fundingRate !== undefined && (nextFunding ?? openInterest) === undefined;
    const numbered = numberedTimeOf(layout.sample.cells(nextFunding ?? -1));
    this.fundingTimes = new TimeReader({ sourceTz: file.options.sourceTz, numbered });
  }

  survey(_: string, time: number): void {
    // Venues stamp a settlement a few milliseconds late. A few that are off the hour do not make the rest forecasts.
    this.offTheHour += isOnTheHour(time) ? -1 : 1;
  }

  endSurvey(): void {
    this.isSettled &&= this.offTheHour < 0;
    if (this.isSettled) this.file.note("Each funding rate was paid at its time.");
  }

  read(row: Row, instrument: string, written: number): TickerEvent | string {
    const { columns } = this.layout;
    const markPrice = this.valueIn(row, columns.markPrice, isPrice);
    const indexPrice = this.valueIn(row, columns.indexPrice, isPrice);
    const fundingRate = this.valueIn(row, columns.fundingRate, isRate);
    const hours = this.valueIn(row, columns.fundingHours, (value) => value > 0 && value <= 24);
    const openInterest = this.valueIn(row, columns.openInterest, isSize);
    const values = [markPrice, indexPrice, fundingRate, openInterest];
    if ([...values, hours].some(Number.isNaN) || values.every((value) => value === null)) return BAD_TICKER;
    const time = this.isSettled && isOnTheHour(written) ? nearestHour(written) : written;
    const stated = columns.nextFunding === undefined ? null : row.time(columns.nextFunding, this.fundingTimes) || null;
    return {
      kind: "ticker",
      instrument,
      time,
      markPrice,
      indexPrice,
      fundingRate,
      fundingInterval: hours && hours * HOUR,
      nextFundingTime: this.isSettled && fundingRate !== null ? time : stated,
      openInterest,
      backfill: false,
    };
  }

  /** Drops a settlement that is written twice, and tells an interval that is not written from the step between two. */
  toEvents(tickers: readonly TickerEvent[]): Batch {
    return tickers.flatMap((ticker) => {
      const { instrument, nextFundingTime } = ticker;
      if (nextFundingTime === null) return ticker;
      const before = this.latest.get(instrument);
      const step = nextFundingTime - (before?.nextFundingTime ?? Number.NaN);
      if (this.isSettled && step === 0) return [];
      const told = step >= HOUR && step <= LONGEST_INTERVAL ? step : (before?.fundingInterval ?? this.namedInterval);
      const whole = { ...ticker, fundingInterval: ticker.fundingInterval ?? told };
      this.latest.set(instrument, whole);
      return whole;
    });
  }

  /** freqtrade names a file of rates `-1h-` even where they come every eight hours, so only a longer one tells. */
  private get namedInterval(): number | null {
    const { timeframe } = this.file.named;
    return timeframe !== null && timeframe > HOUR ? timeframe : null;
  }

  /** Null where there is none, and NaN where it is unreadable. Exports write a missing price as zero. */
  private valueIn(row: Row, column: number | undefined, isValid: (value: number) => boolean): number | null {
    if (column === undefined) return null;
    const value = this.cells.number(row, column);
    if (isValid(value)) return value;
    return value === 0 || isBlank(row.text(column)) ? null : Number.NaN;
  }
}
