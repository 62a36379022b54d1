export const DEVIATIONS = ["sample", "population"] as const;
export type Deviation = (typeof DEVIATIONS)[number];

/**
 * The mean and variance of the last `period` values, in blocks as `RollingSum` explains. Since the origin is a value
 * of the window, the squares are of the size of the spread and not of the price, and their difference loses few digits.
 */
export class RollingVariance {
  /** Before `next`, this block's values. From `next` on, the previous block's tail sums. */
  private readonly slots: Float64Array;
  private readonly tailSquares: Float64Array;
  private readonly divisor: number;
  private next = 0;
  private origin = 0;
  private head = 0;
  private headSquares = 0;
  private hasBlock = false;
  /** Both are NaN until the window is full. A window of one value has a variance of 0. */
  mean = Number.NaN;
  variance = Number.NaN;

  constructor(
    readonly period: number,
    deviation: Deviation = "sample",
  ) {
    this.slots = new Float64Array(period - 1);
    this.tailSquares = new Float64Array(period - 1);
    this.divisor = deviation === "sample" ? period - 1 : period;
  }

  /** Takes a value, and returns the variance. */
  add(value: number): number {
    this.mean = this.previewMean(value);
    this.variance = this.preview(value);
    if (this.period === 1) return 0;
    const offset = value - this.origin;
    this.head += offset;
    this.headSquares += offset * offset;
    this.slots[this.next++] = value;
    if (this.next === this.slots.length) this.closeBlock(value);
    return this.variance;
  }

  /** The variance that `add` would return. */
  preview(value: number): number {
    if (!this.hasBlock) return this.period === 1 ? 0 : Number.NaN;
    const offset = value - this.origin;
    const sum = this.slots[this.next] + this.head + offset;
    const squares = this.tailSquares[this.next] + this.headSquares + offset * offset;
    return Math.max(0, squares - (sum * sum) / this.period) / this.divisor;
  }

  previewMean(value: number): number {
    if (!this.hasBlock) return this.period === 1 ? value : Number.NaN;
    return this.origin + (this.slots[this.next] + this.head + (value - this.origin)) / this.period;
  }

  get deviation(): number {
    return Math.sqrt(this.variance);
  }

  reset(): void {
    this.next = 0;
    this.hasBlock = false;
    this.mean = Number.NaN;
    this.variance = Number.NaN;
  }

  private closeBlock(origin: number): void {
    const { slots, tailSquares } = this;
    let tail = 0;
    let squares = 0;
    for (let index = slots.length - 1; index >= 0; index--) {
      const offset = slots[index] - origin;
      tail += offset;
      squares += offset * offset;
      slots[index] = tail;
      tailSquares[index] = squares;
    }
    this.origin = origin;
    this.next = 0;
    this.head = 0;
    this.headSquares = 0;
    this.hasBlock = true;
  }
}
