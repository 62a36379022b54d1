import type { Ohlc } from "../flow/bar.ts";
import { assertFinite, assertFiniteRange } from "./base-indicator.ts";
import { defineIndicator } from "./define-indicator.ts";
import { SteppedIndicator } from "./stepped-indicator.ts";

export interface HeikinAshiValue extends Ohlc {
  /** The sign of its close less its open. */
  readonly trend: number;
}

/** Heikin-Ashi candles: each opens in the middle of the last one's body, and closes at the mean of the bar's prices. */
export class HeikinAshi extends SteppedIndicator<Ohlc, HeikinAshiValue> {
  constructor() {
    super(1);
  }

  protected compute(candle: Ohlc): HeikinAshiValue {
    assertFinite(candle.open);
    assertFiniteRange(candle);
    const before = this.value ?? candle;
    const open = (before.open + before.close) / 2;
    const close = (candle.open + candle.high + candle.low + candle.close) / 4;
    const [high, low] = [Math.max(candle.high, open, close), Math.min(candle.low, open, close)];
    return { open, high, low, close, trend: Math.sign(close - open) };
  }

  /** Its last value is all its state. */
  protected keep(): void {}
}

export const heikinAshi = defineIndicator({
  type: "heikin_ashi",
  name: "Heikin-Ashi",
  short_name: "HA",
  description: "Averaged candles, which keep their colour through a trend",
  input: "bar",
  display_type: "overlay",
  outputs: ["open", "high", "low", "close", "trend"],
  plots: [{ output: "open", shape: "line", color_by: "trend" }],
  create: () => new HeikinAshi(),
});
