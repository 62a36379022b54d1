import { parseIndicator } from "../engine/indicators/catalogue.ts";
import { type Chart, chartIndicator, DEFAULT_MAIN_HEIGHT, DEFAULT_STYLE, plainSubplot } from "./chart.ts";
import type { Configuration, SubplotEntry } from "./schema.ts";

/** What is drawn when nothing is configured. */
export const DEFAULT_CHART: Chart = {
  mainHeight: DEFAULT_MAIN_HEIGHT,
  overlays: ["ema:12", "bollinger_bands:20:2"].map((name) => chartIndicator(parseIndicator(name))),
  subplots: [plainSubplot("obi", 0.15), plainSubplot("cvd", 0.15)],
  style: DEFAULT_STYLE,
};

const oscillators = (rsi: string, macd: string): SubplotEntry[] => [
  { subplot_type: "rsi", height_ratio: 0.18, indicators: [rsi] },
  { subplot_type: "macd", height_ratio: 0.18, indicators: [macd] },
];

const WITH_TWO_SUBPLOTS = { layout: "main_with_subplots", main_chart_height: 0.64 };

/** The configurations that `--config` knows by name. */
export const BUILT_IN_CHARTS: ReadonlyMap<string, Configuration> = new Map<string, Configuration>([
  [
    "scalping",
    {
      strategy_name: "Scalping",
      strategy_type: "scalping",
      description: "Fast averages and oscillators, for moves of minutes",
      timeframes: ["1m", "3m", "5m"],
      ...WITH_TWO_SUBPLOTS,
      overlay_indicators: ["ema_5", "ema_12", "ema_21"],
      subplot_configs: oscillators("rsi_7", "macd_5_13_4"),
      version: "1.0",
    },
  ],
  [
    "day_trading",
    {
      strategy_name: "Day trading",
      strategy_type: "day_trading",
      description: "Trend, bands and momentum, for moves within a day",
      timeframes: ["5m", "15m", "30m", "1h"],
      ...WITH_TWO_SUBPLOTS,
      overlay_indicators: ["sma_20", "ema_12", "ema_26", "bb_20_20"],
      subplot_configs: oscillators("rsi_14", "macd_12_26_9"),
      version: "1.0",
    },
  ],
  [
    "swing_trading",
    {
      strategy_name: "Swing trading",
      strategy_type: "swing_trading",
      description: "Slow averages and bands, for moves of days",
      timeframes: ["1h", "4h", "1d"],
      ...WITH_TWO_SUBPLOTS,
      overlay_indicators: ["sma_50", "ema_21", "ema_50", "bb_20_20"],
      subplot_configs: oscillators("rsi_14", "macd_12_26_9"),
      version: "1.0",
    },
  ],
]);
