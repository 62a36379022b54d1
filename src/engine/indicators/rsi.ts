import { period, readParameters } from "../../core/parameters.ts";
import { assertFinite, BaseIndicator } from "./base-indicator.ts";
import { createSmoother, SMOOTHINGS, type Smoother, type Smoothing } from "./blocks/smoothing.ts";
import { defineIndicator } from "./define-indicator.ts";

const PARAMETERS = {
  period: period(14, "Changes that are averaged"),
  smoothing: { type: "choice", choices: SMOOTHINGS, default: "wilder", description: "How they are averaged" },
} as const;

function strength(gain: number, loss: number): number {
  const movement = gain + loss;
  return movement === 0 ? 50 : 100 * (gain / movement);
}

// With no branch, since a price's direction cannot be predicted.
const gainOf = (change: number): number => (Math.abs(change) + change) / 2;

/** Relative strength index: the share of recent movement that was upward, from 0 to 100. A flat price gives 50. */
export class Rsi extends BaseIndicator<number, number> {
  private readonly gains: Smoother;
  private readonly losses: Smoother;
  private previous = Number.NaN;

  /** By default 14 changes, with Wilder's smoothing. */
  constructor(period?: number, smoothing?: Smoothing) {
    const chosen = readParameters(PARAMETERS, { period, smoothing }, "rsi");
    super(chosen.period + 1);
    this.gains = createSmoother(chosen.smoothing, chosen.period);
    this.losses = createSmoother(chosen.smoothing, chosen.period);
  }

  update(value: number): number | null {
    assertFinite(value);
    const change = value - this.previous;
    this.previous = value;
    if (++this.bars === 1) return null;
    const index = strength(this.gains.add(gainOf(change)), this.losses.add(gainOf(-change)));
    return this.bars < this.readyAt ? null : index;
  }

  peek(value: number): number | null {
    assertFinite(value);
    if (this.bars + 1 < this.readyAt) return null;
    const change = value - this.previous;
    return strength(this.gains.preview(gainOf(change)), this.losses.preview(gainOf(-change)));
  }

  get value(): number | null {
    return this.bars < this.readyAt ? null : strength(this.gains.mean, this.losses.mean);
  }

  override reset(): void {
    super.reset();
    this.gains.reset();
    this.losses.reset();
  }
}

export const rsi = defineIndicator({
  type: "rsi",
  name: "Relative strength index",
  short_name: "RSI",
  description: "The share of recent movement that was upward",
  category: "momentum",
  parameter_schema: PARAMETERS,
  scale: { min: 0, max: 100 },
  guides: [30, 70],
  create: ({ period, smoothing }) => new Rsi(period, smoothing),
});
