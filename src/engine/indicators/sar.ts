import { readParameters } from "../../core/parameters.ts";
import { assertFiniteRange } from "./base-indicator.ts";
import { defineIndicator } from "./define-indicator.ts";
import type { HighLowClose } from "./price.ts";
import { SteppedIndicator } from "./stepped-indicator.ts";

const FRACTION = { type: "number", positive: true, max: 1 } as const;
const PARAMETERS = {
  acceleration: { ...FRACTION, default: 0.02, description: "What each new extreme adds to the stop's speed" },
  maximum: { ...FRACTION, default: 0.2, description: "Its greatest speed" },
};

type Range = Pick<HighLowClose, "high" | "low">;

interface Trend {
  readonly side: 1 | -1;
  readonly stop: number;
  /** The best price since the trend began. */
  readonly extreme: number;
  readonly speed: number;
}

const bestOf = ({ high, low }: Range, side: number): number => (side > 0 ? high : low);

/** A stop never lies inside this bar's range or the last one's. */
function behind(stop: number, side: number, bar: Range, before: Range): number {
  return side > 0 ? Math.min(stop, bar.low, before.low) : Math.max(stop, bar.high, before.high);
}

/** Wilder's parabolic stop and reverse: a stop that closes in on the price, and changes sides when it is touched. */
export class Sar extends SteppedIndicator<HighLowClose, number> {
  private readonly acceleration: number;
  private readonly maximum: number;
  /** With the stop for the next bar. */
  private trend: Trend | null = null;
  private previous: Range | null = null;

  /** By default 0.02 and 0.2. */
  constructor(acceleration?: number, maximum?: number) {
    const chosen = readParameters(PARAMETERS, { acceleration, maximum }, "sar");
    super(2);
    this.acceleration = Math.min(chosen.acceleration, chosen.maximum);
    this.maximum = chosen.maximum;
  }

  protected compute(candle: HighLowClose): number {
    assertFiniteRange(candle);
    return this.previous ? this.trendOn(candle, this.previous).stop : Number.NaN;
  }

  protected keep({ high, low }: HighLowClose): void {
    const bar = { high, low };
    if (this.previous) {
      const { side, stop, extreme, speed } = this.trendOn(bar, this.previous);
      const next = behind(stop + speed * (extreme - stop), side, bar, this.trend ? this.previous : bar);
      this.trend = { side, stop: next, extreme, speed };
    }
    this.previous = bar;
  }

  override reset(): void {
    super.reset();
    this.trend = null;
    this.previous = null;
  }

  private trendOn(bar: Range, previous: Range): Trend {
    const trend = this.trend ?? this.firstTrend(bar, previous);
    const { side, stop, extreme, speed } = trend;
    if (side * (bestOf(bar, -side) - stop) <= 0) {
      const turned = behind(extreme, -side, bar, this.trend ? previous : bar);
      return { side: side > 0 ? -1 : 1, stop: turned, extreme: bestOf(bar, -side), speed: this.acceleration };
    }
    if (side * (bestOf(bar, side) - extreme) <= 0) return trend;
    return { side, stop, extreme: bestOf(bar, side), speed: Math.min(this.maximum, speed + this.acceleration) };
  }

  /** Down if the second bar's low fell, and by more than its high rose. */
  private firstTrend(second: Range, first: Range): Trend {
    const side = first.low - second.low > Math.max(0, second.high - first.high) ? -1 : 1;
    return { side, stop: bestOf(first, -side), extreme: bestOf(second, side), speed: this.acceleration };
  }
}

export const sar = defineIndicator({
  type: "sar",
  name: "Parabolic SAR",
  short_name: "SAR",
  description: "A stop that closes in on the price, and turns with it",
  input: "bar",
  display_type: "overlay",
  parameter_schema: PARAMETERS,
  plots: [{ output: "value", shape: "dots" }],
  create: ({ acceleration, maximum }) => new Sar(acceleration, maximum),
});
