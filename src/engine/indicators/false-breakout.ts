import { period, readParameters, type ValuesOf } from "../../core/parameters.ts";
import { assertFiniteRange } from "./base-indicator.ts";
import { RollingExtreme } from "./blocks/rolling-extreme.ts";
import { defineIndicator } from "./define-indicator.ts";
import type { HighLowClose } from "./price.ts";
import { SteppedIndicator } from "./stepped-indicator.ts";

const PARAMETERS = {
  period: period(20, "Bars in the highest high and the lowest low"),
  min_bars: { type: "integer", min: 0, default: 5, description: "The last two extremes must be further apart" },
  max_bars: { type: "integer", min: 0, default: 5, description: "The last extreme may be this old" },
  aggressive: { type: "boolean", default: false, description: "Follow the highest low and the lowest high instead" },
} as const;

export interface FalseBreakoutValue {
  /** 1 on the bar on which a push down fails, −1 a push up, and otherwise 0. */
  readonly signal: number;
  /** Successive new lows, or with a minus sign new highs. It starts again after a signal. */
  readonly count: number;
  /** The far end of the bar that made the last extreme, and how many bars ago that was. Null before the first. */
  readonly trigger: number | null;
  readonly age: number | null;
  readonly highest: number;
  readonly lowest: number;
}

/** The edge of the recent range. An unbroken run of bars that push it out counts as one extreme. */
class RangeEdge {
  readonly extreme: RollingExtreme;
  private beforeLast = Number.NaN;

  constructor(
    bars: number,
    private readonly kind: "highest" | "lowest",
  ) {
    this.extreme = new RollingExtreme(bars, kind);
  }

  /** True where the edge moves out to `next` and did not move out on the last bar. NaN, before there are three, fails. */
  isBrokenAt(next: number): boolean {
    const last = this.extreme.value;
    return this.kind === "highest" ? next > last && last <= this.beforeLast : next < last && last >= this.beforeLast;
  }

  add(price: number): void {
    this.beforeLast = this.extreme.value;
    this.extreme.add(price);
  }

  reset(): void {
    this.extreme.reset();
    this.beforeLast = Number.NaN;
  }
}

/** False breakout: the price pushes out of its range twice the same way, and then closes back through the last push. */
export class FalseBreakout extends SteppedIndicator<HighLowClose, FalseBreakoutValue> {
  private readonly chosen: ValuesOf<typeof PARAMETERS>;
  private readonly top: RangeEdge;
  private readonly bottom: RangeEdge;
  /** The bars between the last two extremes. */
  private spacing: number | null = null;
  private previousClose = Number.NaN;

  /** By default 20, 5, 5 and false. */
  constructor(period?: number, minBars?: number, maxBars?: number, aggressive?: boolean) {
    const given = { period, min_bars: minBars, max_bars: maxBars, aggressive };
    const chosen = readParameters(PARAMETERS, given, "false_breakout");
    super(chosen.period);
    this.chosen = chosen;
    this.top = new RangeEdge(chosen.period, "highest");
    this.bottom = new RangeEdge(chosen.period, "lowest");
  }

  protected compute(candle: HighLowClose): FalseBreakoutValue {
    assertFiniteRange(candle);
    const { value: before, chosen } = this;
    const highest = this.top.extreme.preview(chosen.aggressive ? candle.low : candle.high);
    const lowest = this.bottom.extreme.preview(chosen.aggressive ? candle.high : candle.low);
    let count = before?.signal === 0 ? before.count : 0;
    let trigger = before?.trigger ?? null;
    const [isNewHigh, isNewLow] = [this.top.isBrokenAt(highest), this.bottom.isBrokenAt(lowest)];
    if (isNewHigh) [count, trigger] = [Math.min(count, 0) - 1, candle.low];
    if (isNewLow) [count, trigger] = [Math.max(count, 0) + 1, candle.high];
    const age = isNewHigh || isNewLow ? 0 : this.nextAge;
    const spacing = age === 0 ? this.nextAge : this.spacing;
    const isTimely = spacing !== null && spacing > chosen.min_bars && age !== null && age <= chosen.max_bars;
    const side = Math.sign(count);
    const hasFailed =
      trigger !== null && side * (candle.close - trigger) > 0 && side * (this.previousClose - trigger) <= 0;
    return { signal: isTimely && hasFailed && Math.abs(count) >= 2 ? side : 0, count, trigger, age, highest, lowest };
  }

  protected keep({ high, low, close }: HighLowClose, { age }: FalseBreakoutValue): void {
    if (age === 0) this.spacing = this.nextAge;
    this.top.add(this.chosen.aggressive ? low : high);
    this.bottom.add(this.chosen.aggressive ? high : low);
    this.previousClose = close;
  }

  override reset(): void {
    super.reset();
    this.top.reset();
    this.bottom.reset();
    this.spacing = null;
  }

  private get nextAge(): number | null {
    const age = this.value?.age ?? null;
    return age === null ? null : age + 1;
  }
}

export const falseBreakout = defineIndicator({
  type: "false_breakout",
  name: "False breakout",
  description: "Marks the bar on which a second push out of the range fails",
  category: "support_resistance",
  input: "bar",
  display_type: "histogram",
  parameter_schema: PARAMETERS,
  outputs: ["signal", "count", "trigger", "age", "highest", "lowest"],
  plots: [{ output: "signal", shape: "histogram", color_by: "signal" }],
  scale: { min: -1, max: 1 },
  create: (chosen) => new FalseBreakout(chosen.period, chosen.min_bars, chosen.max_bars, chosen.aggressive),
});
