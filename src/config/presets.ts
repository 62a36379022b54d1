import { parseIndicator } from "../engine/indicators/catalogue.ts";
import type { Category } from "../engine/indicators/template.ts";

export const TRADING_STYLES = [
  "scalping",
  "day_trading",
  "swing_trading",
  "position_trading",
  "momentum",
  "mean_reversion",
] as const;
export type TradingStyle = (typeof TRADING_STYLES)[number];

export interface Preset {
  readonly name: string;
  readonly category: Category;
  readonly description: string;
  readonly color: string;
  readonly timeframes: readonly string[];
  readonly styles: readonly TradingStyle[];
}

// Middle tones, which show on dark and on light. None is the green or the red of a candle.
const FAMILIES: Readonly<Record<Category, readonly string[]>> = {
  trend: ["#22a7c4", "#3b82f6", "#8b8df0", "#0e8a9e", "#5f6fe0", "#5b9bd5", "#7391ad"],
  momentum: ["#a96be8", "#cf5fc4", "#9470d8", "#c47ab0"],
  volatility: ["#d18a2c", "#c2793d", "#b8941f", "#cc7a1a"],
  volume: ["#7f8ea3", "#6f9aa0", "#8c8c9c"],
  support_resistance: ["#b59a3c", "#a3896b", "#9aa03c"],
};

const FAST = { timeframes: ["1m", "3m", "5m"], styles: ["scalping", "momentum"] } as const;
const INTRADAY = { timeframes: ["5m", "15m", "30m", "1h"], styles: ["day_trading", "momentum"] } as const;
const ALL_ROUND = {
  timeframes: ["5m", "15m", "30m", "1h", "4h", "1d"],
  styles: ["day_trading", "swing_trading", "momentum"],
} as const;
const SLOW = { timeframes: ["1h", "4h", "1d", "1w"], styles: ["swing_trading", "position_trading"] } as const;

type Use = Pick<Preset, "timeframes" | "styles">;

const reverting = ({ timeframes, styles }: Use): Use => ({
  timeframes,
  styles: [...styles.filter((style) => style !== "momentum"), "mean_reversion"],
});

// The shade is a place in the category's family, chosen so that presets that are used together differ.
const TABLE: readonly (readonly [name: string, shade: number, use: Use, description: string])[] = [
  ["sma_5", 0, FAST, "Hugs the price"],
  ["sma_10", 1, INTRADAY, "The short-term trend"],
  ["sma_20", 6, ALL_ROUND, "The middle of the usual bands"],
  ["sma_50", 6, SLOW, "The medium-term trend"],
  ["sma_100", 3, SLOW, "The long trend"],
  ["sma_200", 4, SLOW, "The line between bull and bear markets"],
  ["ema_5", 0, FAST, "Turns within a few bars"],
  [
    "ema_12",
    1,
    { ...FAST, timeframes: ["1m", "3m", "5m", "15m", "30m", "1h"], styles: ["scalping", "day_trading", "momentum"] },
    "The fast average of the usual MACD",
  ],
  [
    "ema_21",
    2,
    { ...ALL_ROUND, timeframes: ["1m", "3m", ...ALL_ROUND.timeframes], styles: ["scalping", ...ALL_ROUND.styles] },
    "Where pullbacks in a trend often end",
  ],
  ["ema_26", 0, INTRADAY, "The slow average of the usual MACD"],
  ["ema_50", 3, SLOW, "The medium-term trend, with less lag"],
  ["ema_100", 5, SLOW, "The long trend, with less lag"],
  ["ema_200", 4, SLOW, "A filter for the major trend"],
  ["rsi_7", 0, reverting(FAST), "Reaches its extremes often"],
  ["rsi_14", 0, reverting(ALL_ROUND), "The usual overbought and oversold gauge"],
  ["rsi_21", 2, reverting(SLOW), "Fewer, steadier extremes"],
  ["macd_5_13_4", 1, FAST, "Crosses early and often"],
  ["macd_8_17_6", 3, INTRADAY, "Quicker than the usual"],
  ["macd_12_26_9", 1, ALL_ROUND, "The usual MACD"],
  ["macd_19_39_13", 3, SLOW, "Only the larger swings"],
  ["bb_10_15", 1, reverting(FAST), "Short, tight bands of 1.5 deviations"],
  ["bb_20_15", 2, reverting(INTRADAY), "Tight bands of 1.5 deviations"],
  ["bb_20_20", 0, reverting(ALL_ROUND), "The usual bands of 2 deviations"],
  ["bb_50_20", 3, reverting(SLOW), "Slow bands of 2 deviations"],
  ["stoch_14", 2, reverting(ALL_ROUND), "The close within the range of 14 bars"],
];

function shadeOf(category: Category, shade: number): string {
  return FAMILIES[category][shade % FAMILIES[category].length];
}

export const PRESETS: readonly Preset[] = TABLE.map(([name, shade, use, description]) => {
  const { category } = parseIndicator(name).template;
  return { name, category, description, color: shadeOf(category, shade), ...use };
});

/** A listed preset's own colour. Any other name of a preset's form gets one of its family, by its first number. */
export function presetColor(name: string, category: Category): string {
  return PRESETS.find((preset) => preset.name === name)?.color ?? shadeOf(category, Number(/\d+/.exec(name)?.[0] ?? 0));
}
