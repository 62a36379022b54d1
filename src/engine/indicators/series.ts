import { period, readParameters } from "../../core/parameters.ts";

const PARAMETERS = { length: period(100, "How many bars back it can look") };

/** The recent values of anything that has one a bar, for "three bars ago" and "crossed above". Null is "none yet". */
export class Series {
  /** A ring, with NaN for null. */
  private readonly values: Float64Array;
  private count = 0;

  /** `length` is the most that `ago` will be asked for: 100 unless given. */
  constructor(length?: number) {
    this.values = new Float64Array(readParameters(PARAMETERS, { length }, "Series").length + 1);
  }

  add(value: number | null): this {
    this.values[this.count++ % this.values.length] = value ?? Number.NaN;
    return this;
  }

  /** 0 is the latest. Null where there was none. */
  ago(bars: number): number | null {
    const { values, count } = this;
    if (!Number.isInteger(bars) || bars < 0 || bars >= values.length) {
      throw new RangeError(`This Series looks back 0 to ${values.length - 1} whole bars, and was asked for ${bars}.`);
    }
    const value = bars < count ? values[(count - 1 - bars) % values.length] : Number.NaN;
    return Number.isNaN(value) ? null : value;
  }

  /** It is above the other now, and was at or under it a bar ago. */
  crossedAbove(other: Series | number): boolean {
    return this.leadOver(other, 0) > 0 && this.leadOver(other, 1) <= 0;
  }

  crossedBelow(other: Series | number): boolean {
    return this.leadOver(other, 0) < 0 && this.leadOver(other, 1) >= 0;
  }

  reset(): void {
    this.count = 0;
  }

  private leadOver(other: Series | number, bars: number): number {
    const theirs = typeof other === "number" ? other : other.ago(bars);
    return (this.ago(bars) ?? Number.NaN) - (theirs ?? Number.NaN);
  }
}
