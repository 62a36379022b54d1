import { ParameterError, period, readParameters } from "../../core/parameters.ts";
import { assertFinite, BaseIndicator } from "./base-indicator.ts";
import { ExponentialSmoother } from "./blocks/smoothing.ts";
import { defineIndicator } from "./define-indicator.ts";

const PARAMETERS = {
  fast: period(12, "Bars in the fast average"),
  slow: period(26, "Bars in the slow average"),
  signal: period(9, "Bars in the average of their difference"),
};

export interface MacdValue {
  readonly macd: number;
  readonly signal: number;
  readonly histogram: number;
}

const macdValue = (macd: number, signal: number): MacdValue => ({ macd, signal, histogram: macd - signal });

/** Moving average convergence divergence. All three exponential averages run from the first value. */
export class Macd extends BaseIndicator<number, MacdValue> {
  private readonly fast: ExponentialSmoother;
  private readonly slow: ExponentialSmoother;
  private readonly signal: ExponentialSmoother;

  /** By default 12, 26 and 9. */
  constructor(fast?: number, slow?: number, signal?: number) {
    const chosen = readParameters(PARAMETERS, { fast, slow, signal }, "macd");
    if (chosen.fast >= chosen.slow) {
      throw new ParameterError("fast", `macd: fast (${chosen.fast}) must be less than slow (${chosen.slow}).`);
    }
    super(chosen.slow + chosen.signal - 1);
    this.fast = new ExponentialSmoother(chosen.fast);
    this.slow = new ExponentialSmoother(chosen.slow);
    this.signal = new ExponentialSmoother(chosen.signal);
  }

  update(value: number): MacdValue | null {
    assertFinite(value);
    const macd = this.fast.add(value) - this.slow.add(value);
    const signal = this.signal.add(macd);
    return ++this.bars < this.readyAt ? null : macdValue(macd, signal);
  }

  peek(value: number): MacdValue | null {
    assertFinite(value);
    const macd = this.fast.preview(value) - this.slow.preview(value);
    return this.bars + 1 < this.readyAt ? null : macdValue(macd, this.signal.preview(macd));
  }

  get value(): MacdValue | null {
    return this.bars < this.readyAt ? null : macdValue(this.fast.mean - this.slow.mean, this.signal.mean);
  }

  override reset(): void {
    super.reset();
    for (const smoother of [this.fast, this.slow, this.signal]) smoother.reset();
  }
}

export const macd = defineIndicator({
  type: "macd",
  name: "Moving average convergence divergence",
  short_name: "MACD",
  description: "The gap between a fast and a slow average",
  category: "momentum",
  parameter_schema: PARAMETERS,
  outputs: ["macd", "signal", "histogram"],
  plots: [
    { output: "macd", shape: "line" },
    { output: "signal", shape: "line", secondary: true },
    { output: "histogram", shape: "histogram", color_by: "histogram" },
  ],
  guides: [0],
  create: ({ fast, slow, signal }) => new Macd(fast, slow, signal),
});
