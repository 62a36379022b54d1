/** The highest or the lowest of the last `period` values. It queues only those that nothing later has beaten. */
export class RollingExtreme {
  /** A ring, best first. Values are multiplied by `sign`, so that the best is always the largest. */
  private readonly candidates: Float64Array;
  private readonly arrivals: Float64Array;
  private readonly mask: number;
  private readonly sign: number;
  private first = 0;
  private length = 0;
  private seen = 0;

  constructor(
    readonly period: number,
    kind: "highest" | "lowest",
  ) {
    const capacity = 2 ** Math.ceil(Math.log2(period));
    this.candidates = new Float64Array(capacity);
    this.arrivals = new Float64Array(capacity);
    this.mask = capacity - 1;
    this.sign = kind === "highest" ? 1 : -1;
  }

  /** Takes a value, and returns the extreme. */
  add(value: number): number {
    const { candidates, mask } = this;
    const signed = value * this.sign;
    let { first, length } = this;
    if (this.isFirstLeaving) {
      first = (first + 1) & mask;
      length--;
    }
    while (length > 0 && candidates[(first + length - 1) & mask] < signed) length--;
    candidates[(first + length) & mask] = signed;
    this.arrivals[(first + length) & mask] = this.seen++;
    this.first = first;
    this.length = length + 1;
    return this.value;
  }

  /** What `add` would return. */
  preview(value: number): number {
    if (this.seen + 1 < this.period) return Number.NaN;
    const leaving = this.isFirstLeaving ? 1 : 0;
    if (this.length === leaving) return value;
    return Math.max(this.candidates[(this.first + leaving) & this.mask], value * this.sign) * this.sign;
  }

  /** NaN until the window is full. */
  get value(): number {
    return this.seen < this.period ? Number.NaN : this.candidates[this.first] * this.sign;
  }

  /** How many values have come since the extreme; on a tie, since the oldest. */
  get age(): number {
    return this.seen < this.period ? Number.NaN : this.seen - 1 - this.arrivals[this.first];
  }

  reset(): void {
    this.length = 0;
    this.seen = 0;
  }

  private get isFirstLeaving(): boolean {
    return this.length > 0 && this.arrivals[this.first] === this.seen - this.period;
  }
}
