import { period } from "../../core/parameters.ts";
import { assertFinite, BaseIndicator } from "./base-indicator.ts";
import type { Smoother } from "./blocks/smoothing.ts";

export const AVERAGE_PARAMETERS = { period: period(20, "Bars in the average") };

/** A smoother as an indicator: it checks its input, and has no value before `period` bars. */
export class MovingAverage extends BaseIndicator<number, number> {
  constructor(
    period: number,
    private readonly smoother: Smoother,
  ) {
    super(period);
  }

  update(value: number): number | null {
    assertFinite(value);
    const mean = this.smoother.add(value);
    return ++this.bars < this.readyAt ? null : mean;
  }

  peek(value: number): number | null {
    assertFinite(value);
    return this.bars + 1 < this.readyAt ? null : this.smoother.preview(value);
  }

  get value(): number | null {
    return this.bars < this.readyAt ? null : this.smoother.mean;
  }

  override reset(): void {
    super.reset();
    this.smoother.reset();
  }
}
