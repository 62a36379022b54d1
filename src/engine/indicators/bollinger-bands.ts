import { multiplier, period, readParameters } from "../../core/parameters.ts";
import { assertFinite, BaseIndicator } from "./base-indicator.ts";
import { DEVIATIONS, type Deviation, RollingVariance } from "./blocks/rolling-variance.ts";
import { defineIndicator } from "./define-indicator.ts";

const PARAMETERS = {
  period: period(20, "Bars in the average and the deviation"),
  std_dev: multiplier(2, "Deviations from the middle to each band"),
  deviation: { type: "choice", choices: DEVIATIONS, default: "sample", description: "Divide by n - 1, or by n" },
  squeeze_threshold: multiplier(0.05, "A bandwidth under this is a squeeze"),
} as const;

export interface Bands {
  readonly middle: number;
  readonly upper: number;
  readonly lower: number;
  /** (upper − lower) / middle. */
  readonly bandwidth: number;
  /** One standard deviation. */
  readonly deviation: number;
  /** Where the latest value stands: 0 on the lower band, 1 on the upper, 0.5 where they meet. Often called %B. */
  readonly position: number;
  readonly squeeze: boolean;
}

function positionBetween(lower: number, upper: number, price: number): number {
  return upper === lower && price === lower ? 0.5 : (price - lower) / (upper - lower);
}

/** Bollinger bands: a simple average, with a band some standard deviations to each side. */
export class BollingerBands extends BaseIndicator<number, Bands> {
  private readonly window: RollingVariance;
  private readonly stdDev: number;
  private readonly squeezeThreshold: number;
  private latest = Number.NaN;

  /** By default 20 values and 2 sample deviations, with a squeeze under a bandwidth of 0.05. */
  constructor(period?: number, stdDev?: number, deviation?: Deviation, squeezeThreshold?: number) {
    const given = { period, std_dev: stdDev, deviation, squeeze_threshold: squeezeThreshold };
    const chosen = readParameters(PARAMETERS, given, "bollinger_bands");
    super(chosen.period);
    this.window = new RollingVariance(chosen.period, chosen.deviation);
    this.stdDev = chosen.std_dev;
    this.squeezeThreshold = chosen.squeeze_threshold;
  }

  update(value: number): Bands | null {
    assertFinite(value);
    this.window.add(value);
    this.latest = value;
    this.bars++;
    return this.value;
  }

  peek(value: number): Bands | null {
    assertFinite(value);
    if (this.bars + 1 < this.readyAt) return null;
    return this.bandsAround(this.window.previewMean(value), this.window.preview(value), value);
  }

  get value(): Bands | null {
    return this.bars < this.readyAt ? null : this.bandsAround(this.window.mean, this.window.variance, this.latest);
  }

  /** Where any price stands: under 0 below the lower band, over 1 above the upper. */
  positionOf(price: number): number | null {
    const bands = this.value;
    return bands && positionBetween(bands.lower, bands.upper, price);
  }

  override reset(): void {
    super.reset();
    this.window.reset();
  }

  private bandsAround(middle: number, variance: number, latest: number): Bands {
    const deviation = Math.sqrt(variance);
    const reach = this.stdDev * deviation;
    const upper = middle + reach;
    const lower = middle - reach;
    const bandwidth = reach === 0 ? 0 : (2 * reach) / middle;
    const position = positionBetween(lower, upper, latest);
    return { middle, upper, lower, bandwidth, deviation, position, squeeze: bandwidth < this.squeezeThreshold };
  }
}

export const bollingerBands = defineIndicator({
  type: "bollinger_bands",
  name: "Bollinger bands",
  short_name: "BB",
  description: "An average with a band some deviations to each side",
  category: "volatility",
  display_type: "overlay",
  parameter_schema: PARAMETERS,
  outputs: ["middle", "upper", "lower", "bandwidth", "deviation", "position", "squeeze"],
  plots: [
    { output: "middle", shape: "line", secondary: true },
    { output: "upper", shape: "line" },
    { output: "lower", shape: "line" },
  ],
  create: (chosen) => new BollingerBands(chosen.period, chosen.std_dev, chosen.deviation, chosen.squeeze_threshold),
});
