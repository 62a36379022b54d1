import { period, type ValuesOf } from "../../../core/parameters.ts";
import { inWords } from "../../../core/wording.ts";
import type { Bar } from "../../flow/bar.ts";
import { RollingExtreme } from "../../indicators/blocks/rolling-extreme.ts";
import type { WorkingValues } from "../../records.ts";
import { type Answer, defineStrategy, entry, exit, type Strategy } from "../strategy.ts";

const PARAMETERS = {
  period: period(20, "Bars in the highest high and the lowest low"),
  minBars: { type: "integer", min: 0, default: 5, description: "The last two extremes must be further apart" },
  maxBars: { type: "integer", min: 0, default: 5, description: "The last extreme may be this old" },
  aggressive: { type: "boolean", default: false, description: "Follow the highest low and the lowest high instead" },
} as const;

/** The edge of the recent range. An unbroken run of bars that push it out counts as one extreme. */
class RangeEdge {
  private readonly extreme: RollingExtreme;
  private current = Number.NaN;
  private previous = Number.NaN;

  constructor(
    bars: number,
    private readonly kind: "highest" | "lowest",
  ) {
    this.extreme = new RollingExtreme(bars, kind);
  }

  get value(): number | null {
    return Number.isNaN(this.current) ? null : this.current;
  }

  /** True where the edge moves out on this bar and did not on the last. NaN, before there are three, fails both. */
  isBrokenBy(price: number): boolean {
    const { current: last, previous: beforeLast } = this;
    const next = this.extreme.add(price);
    this.previous = last;
    this.current = next;
    return this.kind === "highest" ? next > last && last <= beforeLast : next < last && last >= beforeLast;
  }
}

class FalseBreakout implements Strategy {
  private readonly top: RangeEdge;
  private readonly bottom: RangeEdge;
  /** Successive new lows, or with a minus sign new highs. */
  private count = 0;
  private trigger: { readonly from: number; readonly price: number } | null = null;
  private bars = 0;
  private lastExtreme = Number.NaN;
  private extremeBefore = Number.NaN;
  private previousClose = Number.NaN;

  constructor(private readonly chosen: ValuesOf<typeof PARAMETERS>) {
    this.top = new RangeEdge(chosen.period, "highest");
    this.bottom = new RangeEdge(chosen.period, "lowest");
  }

  onBar(bar: Bar): Answer {
    const { aggressive } = this.chosen;
    this.bars++;
    if (this.top.isBrokenBy(aggressive ? bar.low : bar.high)) this.note(Math.min(this.count, 0) - 1, bar, bar.low);
    if (this.bottom.isBrokenBy(aggressive ? bar.high : bar.low)) this.note(Math.max(this.count, 0) + 1, bar, bar.high);
    const answer = this.decide(bar.close);
    this.previousClose = bar.close;
    if (answer) this.count = 0;
    return answer;
  }

  values(): WorkingValues {
    const { count, trigger, top, bottom } = this;
    return { count, trigger: trigger?.price ?? null, highest: top.value, lowest: bottom.value };
  }

  private note(count: number, bar: Bar, price: number): void {
    this.count = count;
    this.trigger = { from: bar.start, price };
    this.extremeBefore = this.lastExtreme;
    this.lastExtreme = this.bars;
  }

  private decide(close: number): Answer {
    const { count, trigger, previousClose, lastExtreme, chosen } = this;
    const isTimely = lastExtreme - this.extremeBefore > chosen.minBars && this.bars - lastExtreme <= chosen.maxBars;
    if (trigger === null || !isTimely) return null;
    const { price } = trigger;
    if (count <= -2 && close < price && previousClose >= price) {
      return exit(`false breakout down: back under ${inWords(price)} after ${-count} new highs`, { trigger });
    }
    if (count >= 2 && close > price && previousClose <= price) {
      return entry(`false breakout up: back over ${inWords(price)} after ${count} new lows`, { trigger });
    }
    return null;
  }
}

export const falseBreakout = defineStrategy({
  name: "false-breakout",
  description: "A second push out of the range fails",
  timeframe: "15m",
  parameters: PARAMETERS,
  warmUp: (chosen) => chosen.period + 2,
  create: (chosen) => new FalseBreakout(chosen),
});
