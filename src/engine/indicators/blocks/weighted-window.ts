import type { Smoother } from "./smoothing.ts";

/** The mean of the last `period` values with the weights 1, 2 … `period`, in blocks as `RollingSum` explains. */
export class WeightedWindow implements Smoother {
  /** Before `next`, this block's values. From `next` on, the previous block's weighted tail sums. */
  private readonly slots: Float64Array;
  private next = 0;
  private origin = 0;
  private head = 0;
  private weightedHead = 0;
  private hasBlock = false;
  mean = Number.NaN;

  constructor(private readonly period: number) {
    this.slots = new Float64Array(period - 1);
  }

  add(value: number): number {
    this.mean = this.preview(value);
    if (this.period === 1) return value;
    this.slots[this.next++] = value;
    this.head += value - this.origin;
    this.weightedHead += this.next * (value - this.origin);
    if (this.next === this.slots.length) this.closeBlock(value);
    return this.mean;
  }

  preview(value: number): number {
    const { period, slots, next, origin } = this;
    if (!this.hasBlock) return period === 1 ? value : Number.NaN;
    // Each value of the tail that is still in the window adds one to the weights of the head.
    const sum = slots[next] + (slots.length - next) * this.head + this.weightedHead + period * (value - origin);
    return origin + sum / ((period * (period + 1)) / 2);
  }

  reset(): void {
    this.next = 0;
    this.hasBlock = false;
    this.mean = Number.NaN;
  }

  private closeBlock(origin: number): void {
    const { slots } = this;
    let [tail, weightedTail] = [0, 0];
    for (let index = slots.length - 1; index >= 0; index--) {
      tail += slots[index] - origin;
      weightedTail += tail;
      slots[index] = weightedTail;
    }
    this.origin = origin;
    this.next = 0;
    this.head = 0;
    this.weightedHead = 0;
    this.hasBlock = true;
  }
}
