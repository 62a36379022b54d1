import type { ParameterValues } from "../../core/parameters.ts";
import type { Bar } from "../flow/bar.ts";
import type { Price } from "./price.ts";
import type { IndicatorTemplate } from "./template.ts";

export type IndicatorSummary = Readonly<Record<string, number | string | boolean | null>>;

/** An incremental calculation: O(1) an update, with memory bounded by its period. */
export interface Indicator<Input, Output> {
  /** Takes a closed bar's input. A non-finite one throws and leaves the state as it was. */
  update(input: Input): Output | null;
  /** What `update` would return, with no change of state: the value of the open bar. */
  peek(input: Input): Output | null;
  /** Null until it is ready. */
  readonly value: Output | null;
  readonly isReady: boolean;
  reset(): void;
  /** Its state, for people to read. */
  summary(): IndicatorSummary;
}

/** Any indicator, seen as columns of numbers over bars: what charts, exports, alerts and regressions use. */
export interface IndicatorColumns {
  /** One value for each of the spec's outputs. The array may be reused by the next call. */
  update(bar: Bar): readonly (number | null)[];
  peek(bar: Bar): readonly (number | null)[];
  /** An independent twin in the same state, or null where the state cannot be copied. */
  copy(): IndicatorColumns | null;
}

/** An indicator with its parameters chosen. */
export interface IndicatorSpec {
  /** As the user typed it: `rsi:14`. */
  readonly name: string;
  /** Equal for specs that give equal values. */
  readonly key: string;
  readonly type: string;
  /** A user's path, or null for a built-in. */
  readonly file: string | null;
  /** For a legend: `RSI 14`. */
  readonly label: string;
  /** `["value"]`, or several such as `["macd", "signal", "histogram"]`. */
  readonly outputs: readonly string[];
  /** Null for the chart's own. On another, it shows the value of that timeframe's last closed bar. */
  readonly timeframe: number | null;
  /** The first bar, counted from 1, at which it has a value. */
  readonly readyAt: number;
  /** How it is drawn, and what can be set. */
  readonly template: IndicatorTemplate;
  /** One for each of the template's `parameter_schema`. */
  readonly parameters: ParameterValues;
  /** Null where it reads whole bars. */
  readonly price: Price | null;
  create(): IndicatorColumns;
}
