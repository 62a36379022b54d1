import { period, readParameters } from "../../core/parameters.ts";
import { trueRange } from "./atr.ts";
import { assertFiniteRange } from "./base-indicator.ts";
import { SeededSmoother } from "./blocks/smoothing.ts";
import { defineIndicator } from "./define-indicator.ts";
import type { HighLowClose } from "./price.ts";
import { SteppedIndicator } from "./stepped-indicator.ts";

const PARAMETERS = { period: { ...period(14, "Bars in each of Wilder's averages"), min: 2 } };

export interface AdxValue {
  readonly adx: number;
  readonly plus_di: number;
  readonly minus_di: number;
}

/** Wilder's running sums of the moves up, the moves down and the true range. */
interface Movement {
  readonly up: number;
  readonly down: number;
  readonly range: number;
}

const NO_MOVEMENT: Movement = { up: 0, down: 0, range: 0 };

/** Average directional index of `period` (14): how strongly the price trends, from 0 to 100, and its two directions. */
export class Adx extends SteppedIndicator<HighLowClose, AdxValue> {
  private readonly period: number;
  private readonly strength: SeededSmoother;
  private movement = NO_MOVEMENT;
  private previous: HighLowClose | null = null;

  constructor(period?: number) {
    const chosen = readParameters(PARAMETERS, { period }, "adx");
    super(2 * chosen.period);
    this.period = chosen.period;
    this.strength = new SeededSmoother(chosen.period, 1 / chosen.period);
  }

  protected compute(candle: HighLowClose): AdxValue {
    assertFiniteRange(candle);
    const movement = this.movementWith(candle);
    const percent = movement.range > 0 ? 100 / movement.range : 0;
    const adx = this.strength.preview(this.directionalIndex(movement));
    return { adx, plus_di: movement.up * percent, minus_di: movement.down * percent };
  }

  protected keep(candle: HighLowClose): void {
    this.movement = this.movementWith(candle);
    if (this.bars >= this.period) this.strength.add(this.directionalIndex(this.movement));
    this.previous = { high: candle.high, low: candle.low, close: candle.close };
  }

  override reset(): void {
    super.reset();
    this.strength.reset();
    this.movement = NO_MOVEMENT;
    this.previous = null;
  }

  private movementWith(candle: HighLowClose): Movement {
    const { previous, movement, period } = this;
    if (previous === null) return movement;
    const rise = candle.high - previous.high;
    const fall = previous.low - candle.low;
    const kept = this.bars < period ? 1 : 1 - 1 / period;
    const range = kept * movement.range + trueRange(candle, previous.close);
    // In a market that has stopped, the sums would fade until dividing by them overflows.
    if (range < 1e-200) return NO_MOVEMENT;
    return {
      up: kept * movement.up + (rise > fall && rise > 0 ? rise : 0),
      down: kept * movement.down + (fall > rise && fall > 0 ? fall : 0),
      range,
    };
  }

  /** With no movement, the average stays as it is. */
  private directionalIndex({ up, down }: Movement): number {
    return up + down > 0 ? 100 * (Math.abs(up - down) / (up + down)) : (this.value?.adx ?? 0);
  }
}

export const adx = defineIndicator({
  type: "adx",
  name: "Average directional index",
  short_name: "ADX",
  description: "How strong the trend is, whichever way it goes",
  category: "trend",
  input: "bar",
  parameter_schema: PARAMETERS,
  outputs: ["adx", "plus_di", "minus_di"],
  plots: [
    { output: "adx", shape: "line" },
    { output: "plus_di", shape: "line", secondary: true, hue: "up" },
    { output: "minus_di", shape: "line", secondary: true, hue: "down" },
  ],
  guides: [25],
  create: ({ period }) => new Adx(period),
});
