import { multiplier, period, readParameters } from "../../core/parameters.ts";
import { Atr } from "./atr.ts";
import { defineIndicator } from "./define-indicator.ts";
import { CHANNEL_LOOK, type Channel } from "./donchian.ts";
import { Ema } from "./ema.ts";
import type { HighLowClose } from "./price.ts";
import { SteppedIndicator } from "./stepped-indicator.ts";

const PARAMETERS = {
  period: period(20, "Bars in the middle line's average"),
  multiplier: multiplier(2, "Ranges from the middle to each band"),
  atr_period: period(10, "Bars in the average true range"),
};

/** Keltner channel: an EMA of closes, with bands a multiple of Wilder's ATR away. */
export class Keltner extends SteppedIndicator<HighLowClose, Channel> {
  private readonly average: Ema;
  private readonly range: Atr;
  private readonly multiplier: number;

  /** By default 20, 2 and 10. */
  constructor(period?: number, multiplier?: number, atrPeriod?: number) {
    const chosen = readParameters(PARAMETERS, { period, multiplier, atr_period: atrPeriod }, "keltner");
    super(Math.max(chosen.period, chosen.atr_period));
    this.average = new Ema(chosen.period);
    this.range = new Atr(chosen.atr_period);
    this.multiplier = chosen.multiplier;
  }

  protected compute(candle: HighLowClose): Channel {
    const width = this.multiplier * (this.range.peek(candle) ?? Number.NaN);
    const middle = this.average.peek(candle.close) ?? Number.NaN;
    return { upper: middle + width, lower: middle - width, middle };
  }

  protected keep(candle: HighLowClose): void {
    this.range.update(candle);
    this.average.update(candle.close);
  }

  override reset(): void {
    super.reset();
    this.average.reset();
    this.range.reset();
  }
}

export const keltner = defineIndicator({
  ...CHANNEL_LOOK,
  type: "keltner",
  name: "Keltner channel",
  short_name: "Keltner",
  description: "Bands around an average, as wide as bars typically move",
  category: "volatility",
  parameter_schema: PARAMETERS,
  create: (chosen) => new Keltner(chosen.period, chosen.multiplier, chosen.atr_period),
});
