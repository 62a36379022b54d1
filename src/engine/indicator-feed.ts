import { hasCandle, type Interval } from "./flow/bar.ts";
import type { IndicatorColumns, IndicatorSpec } from "./indicators/indicator.ts";

export type IndicatorValues = readonly (number | null)[];

/** An indicator on the bars of one timeframe. The chart, exports and alerts all feed theirs through this. */
export class IndicatorFeed {
  /** After the last bar that had a candle. The array may be reused for the next. */
  values: IndicatorValues;
  /** That bar was no backfill. */
  isLive = false;
  /** Null once it has thrown. */
  private indicator: IndicatorColumns | null = null;

  /** A user's indicator that throws is passed to `onError`, once, and has no values from then on. */
  constructor(
    readonly spec: IndicatorSpec,
    readonly timeframe: number,
    private readonly onError: (error: unknown, time: number) => void,
    indicator?: IndicatorColumns,
  ) {
    this.values = this.nothing;
    try {
      this.indicator = indicator ?? spec.create();
    } catch (error) {
      onError(error, 0);
    }
  }

  get nothing(): IndicatorValues {
    return this.spec.outputs.map(() => null);
  }

  /** A closed bar. One that the feed began inside counts, since it is on the chart too. */
  add(bar: Interval): void {
    if (!hasCandle(bar) || this.indicator === null) return;
    this.isLive = !bar.backfill;
    try {
      this.values = this.indicator.update(bar);
    } catch (error) {
      this.switchOff(error, bar.end);
    }
  }

  /** What an open bar would give, were it to close now. */
  peek(bar: Interval): IndicatorValues {
    try {
      return (hasCandle(bar) ? (this.indicator?.peek(bar) ?? this.values) : this.values).slice();
    } catch (error) {
      this.switchOff(error, bar.end);
      return this.values;
    }
  }

  /** A twin in the same state, or null where the state cannot be copied. */
  copy(): IndicatorFeed | null {
    const indicator = this.indicator?.copy();
    if (!indicator) return null;
    const twin = new IndicatorFeed(this.spec, this.timeframe, this.onError, indicator);
    twin.values = this.values.slice();
    return twin;
  }

  private switchOff(error: unknown, time: number): void {
    this.indicator = null;
    this.values = this.nothing;
    this.onError(error, time);
  }
}
