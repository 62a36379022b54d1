import { period, type ValuesOf } from "../../../core/parameters.ts";
import { inWords } from "../../../core/wording.ts";
import type { Bar } from "../../flow/bar.ts";
import { FalseBreakout } from "../../indicators/false-breakout.ts";
import type { WorkingValues } from "../../records.ts";
import { type Answer, defineStrategy, entry, exit, type Strategy } from "../strategy.ts";

const PARAMETERS = {
  period: period(20, "Bars in the highest high and the lowest low"),
  minBars: { type: "integer", min: 0, default: 5, description: "The last two extremes must be further apart" },
  maxBars: { type: "integer", min: 0, default: 5, description: "The last extreme may be this old" },
  aggressive: { type: "boolean", default: false, description: "Follow the highest low and the lowest high instead" },
} as const;

class FalseBreakoutStrategy implements Strategy {
  private readonly indicator: FalseBreakout;
  /** The start of the bar that made the last extreme. */
  private triggerFrom = 0;

  constructor({ period, minBars, maxBars, aggressive }: ValuesOf<typeof PARAMETERS>) {
    this.indicator = new FalseBreakout(period, minBars, maxBars, aggressive);
  }

  onBar(bar: Bar): Answer {
    const found = this.indicator.update(bar);
    if (found?.age === 0) this.triggerFrom = bar.start;
    if (!found?.signal || found.trigger === null) return null;
    const { count, trigger: price } = found;
    const trigger = { from: this.triggerFrom, price };
    return found.signal > 0
      ? entry(`false breakout up: back over ${inWords(price)} after ${count} new lows`, { trigger })
      : exit(`false breakout down: back under ${inWords(price)} after ${-count} new highs`, { trigger });
  }

  values(): WorkingValues {
    const { signal, count = 0, trigger = null, highest = null, lowest = null } = this.indicator.value ?? {};
    return { count: signal ? 0 : count, trigger, highest, lowest };
  }
}

export const falseBreakout = defineStrategy({
  name: "false-breakout",
  description: "A second push out of the range fails",
  timeframe: "15m",
  parameters: PARAMETERS,
  warmUp: (chosen) => chosen.period + 2,
  create: (chosen) => new FalseBreakoutStrategy(chosen),
});
