/**
 * The sum and mean of the last `period` values, with no drift.
 *
 * A running total that subtracts what leaves keeps the rounding error of everything it ever held. So nothing is
 * subtracted here. Values are gathered in blocks of `period` − 1, and a window is a tail of the previous block (all
 * its tails are summed once, when it fills) plus the head of this one. Both are measured from the previous block's
 * last value, which every such window holds: a flat run gives its value exactly.
 */
export class RollingSum {
  /** Before `next`, this block's values. From `next` on, the previous block's tail sums. */
  private readonly slots: Float64Array;
  private next = 0;
  private origin = 0;
  private head = 0;
  private hasBlock = false;
  /** NaN until the window is full. */
  mean = Number.NaN;

  constructor(readonly period: number) {
    this.slots = new Float64Array(period - 1);
  }

  /** Takes a value, and returns the mean. */
  add(value: number): number {
    const mean = this.preview(value);
    this.mean = mean;
    if (this.period === 1) return mean;
    this.head += value - this.origin;
    this.slots[this.next++] = value;
    if (this.next === this.slots.length) this.closeBlock(value);
    return mean;
  }

  /** The mean that `add` would return. */
  preview(value: number): number {
    if (!this.hasBlock) return this.period === 1 ? value : Number.NaN;
    return this.origin + (this.slots[this.next] + this.head + (value - this.origin)) / this.period;
  }

  get sum(): number {
    return this.mean * this.period;
  }

  reset(): void {
    this.next = 0;
    this.hasBlock = false;
    this.mean = Number.NaN;
  }

  private closeBlock(origin: number): void {
    const { slots } = this;
    let tail = 0;
    for (let index = slots.length - 1; index >= 0; index--) {
      tail += slots[index] - origin;
      slots[index] = tail;
    }
    this.origin = origin;
    this.next = 0;
    this.head = 0;
    this.hasBlock = true;
  }
}
