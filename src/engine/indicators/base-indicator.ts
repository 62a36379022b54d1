import { copyState } from "./copy-state.ts";
import type { Indicator, IndicatorSummary } from "./indicator.ts";

/** What the built-in indicators share: counting bars, describing themselves and being copied. */
export abstract class BaseIndicator<Input, Output> implements Indicator<Input, Output> {
  protected bars = 0;

  /** `readyAt` is the first bar, counted from 1, that has a value. */
  constructor(readonly readyAt: number) {}

  abstract update(input: Input): Output | null;
  abstract peek(input: Input): Output | null;
  abstract get value(): Output | null;

  get isReady(): boolean {
    return this.value !== null;
  }

  reset(): void {
    this.bars = 0;
  }

  summary(): IndicatorSummary {
    const { bars, readyAt, isReady, value } = this;
    return {
      bars,
      readyAt,
      isReady,
      ...(typeof value === "number" || value === null ? { value: value as number | null } : value),
    };
  }

  /** An independent twin in the same state. */
  copy(): this {
    return copyState(this);
  }
}
