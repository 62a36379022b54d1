import { multiplier, period } from "../../../core/parameters.ts";
import { inWords, percent } from "../../../core/wording.ts";
import { MetaTrend } from "../../indicators/meta-trend.ts";
import { Supertrend } from "../../indicators/supertrend.ts";
import { defineStrategy, entry, exit } from "../strategy.ts";
import { between } from "./settings.ts";

export const metaTrend = defineStrategy({
  name: "meta-trend",
  description: "Three Supertrends come to agree",
  timeframe: "15m",
  parameters: {
    period1: period(10, "Bars in the first Supertrend"),
    multiplier1: multiplier(3, "Its width, in true ranges"),
    period2: period(11, "Bars in the second"),
    multiplier2: multiplier(2, "Its width"),
    period3: period(12, "Bars in the third"),
    multiplier3: multiplier(1, "Its width"),
    stopLoss: between(0, 0.99, 0.03, "The stop, as a fraction of the fill; 0 for none"),
    warmUp: period(50, "The first bar that may signal"),
  },
  // A turn needs the bar before it.
  warmUp: (chosen) => Math.max(chosen.warmUp, 1 + Math.max(chosen.period1, chosen.period2, chosen.period3)),
  create(chosen) {
    const first = new Supertrend(chosen.period1, chosen.multiplier1);
    const second = new Supertrend(chosen.period2, chosen.multiplier2);
    const third = new Supertrend(chosen.period3, chosen.multiplier3);
    const agreement = new MetaTrend([first, second, third]);
    const risk = chosen.stopLoss > 0 ? { stopLoss: chosen.stopLoss } : {};
    const stop = chosen.stopLoss > 0 ? `, stop ${percent(chosen.stopLoss)}` : "";
    let trend: number | null = null;
    return {
      onBar(bar) {
        const before = trend;
        trend = agreement.update(bar);
        if (!trend || trend === before) return null;
        const lines = agreement.supertrends.map(({ value }) => value?.value ?? bar.close);
        return trend === 1
          ? entry(`all 3 Supertrends are up, close above ${inWords(Math.max(...lines))}${stop}`, risk)
          : exit(`all 3 Supertrends are down, close below ${inWords(Math.min(...lines))}`, risk);
      },
      values: () => ({
        meta_trend: trend,
        trend_1: first.value?.trend ?? null,
        trend_2: second.value?.trend ?? null,
        trend_3: third.value?.trend ?? null,
        supertrend_1: first.value?.value ?? null,
        supertrend_2: second.value?.value ?? null,
        supertrend_3: third.value?.value ?? null,
      }),
    };
  },
});
