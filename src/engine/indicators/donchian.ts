import { period, readParameters } from "../../core/parameters.ts";
import { assertFiniteRange } from "./base-indicator.ts";
import { RollingExtreme } from "./blocks/rolling-extreme.ts";
import { defineIndicator } from "./define-indicator.ts";
import type { HighLowClose } from "./price.ts";
import { SteppedIndicator } from "./stepped-indicator.ts";

const PARAMETERS = { period: period(20, "Bars in the range, this one included") };

export interface Channel {
  readonly upper: number;
  readonly lower: number;
  readonly middle: number;
}

/** How a channel is exported and drawn. */
export const CHANNEL_LOOK = {
  input: "bar",
  display_type: "overlay",
  outputs: ["upper", "lower", "middle"],
  plots: [
    { output: "middle", shape: "line", secondary: true },
    { output: "upper", shape: "line" },
    { output: "lower", shape: "line" },
  ],
} as const;

/** Donchian channel: the highest high and the lowest low of `period` (20) bars, this one included. */
export class Donchian extends SteppedIndicator<HighLowClose, Channel> {
  private readonly highs: RollingExtreme;
  private readonly lows: RollingExtreme;

  constructor(period?: number) {
    const chosen = readParameters(PARAMETERS, { period }, "donchian");
    super(chosen.period);
    this.highs = new RollingExtreme(chosen.period, "highest");
    this.lows = new RollingExtreme(chosen.period, "lowest");
  }

  protected compute(candle: HighLowClose): Channel {
    assertFiniteRange(candle);
    const upper = this.highs.preview(candle.high);
    const lower = this.lows.preview(candle.low);
    return { upper, lower, middle: (upper + lower) / 2 };
  }

  protected keep({ high, low }: HighLowClose): void {
    this.highs.add(high);
    this.lows.add(low);
  }

  override reset(): void {
    super.reset();
    this.highs.reset();
    this.lows.reset();
  }
}

export const donchian = defineIndicator({
  ...CHANNEL_LOOK,
  type: "donchian",
  name: "Donchian channel",
  short_name: "Donchian",
  description: "The highest high and the lowest low of the last bars",
  category: "support_resistance",
  parameter_schema: PARAMETERS,
  create: ({ period }) => new Donchian(period),
});
