import type { Indicator, IndicatorSummary } from "./indicator.ts";
import type { HighLowClose } from "./price.ts";

/** A deep copy of numbers, arrays and objects that keeps each object's class. It cannot see into closures. */
function copyState<State>(state: State): State {
  if (typeof state !== "object" || state === null) return state;
  if (state instanceof Float64Array) return state.slice() as State;
  if (Array.isArray(state)) return state.map(copyState) as State;
  const twin: State = Object.create(Object.getPrototypeOf(state));
  for (const key of Object.keys(state) as (keyof State)[]) twin[key] = copyState(state[key]);
  return twin;
}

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

function throwNotFinite(input: unknown): never {
  const shown = typeof input === "object" && input !== null ? "an object" : String(input);
  throw new RangeError(`An indicator needs a finite number, and was given ${shown}.`);
}

export function assertFinite(input: number): void {
  if (!Number.isFinite(input)) throwNotFinite(input);
}

export function assertFiniteRange({ high, low, close }: HighLowClose): void {
  assertFinite(high);
  assertFinite(low);
  assertFinite(close);
  if (low > high) throw new RangeError(`An indicator was given a candle whose low, ${low}, is over its high, ${high}.`);
}
