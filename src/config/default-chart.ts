import { parseIndicator } from "../engine/indicators/catalogue.ts";
import { type Chart, chartIndicator, DEFAULT_MAIN_HEIGHT, DEFAULT_STYLE, plainSubplot } from "./chart.ts";

/** What is drawn when nothing is configured. */
export const DEFAULT_CHART: Chart = {
  mainHeight: DEFAULT_MAIN_HEIGHT,
  overlays: ["ema:12", "bollinger_bands:20:2"].map((name) => chartIndicator(parseIndicator(name))),
  subplots: [plainSubplot("obi", 0.15), plainSubplot("cvd", 0.15)],
  style: DEFAULT_STYLE,
};
