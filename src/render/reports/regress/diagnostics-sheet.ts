import type { Diagnostics } from "../../../research/regress/plot-data.ts";
import type { ResidualKind } from "../../../research/regress/plot-kinds.ts";
import type { Theme } from "../../draw/theme.ts";
import { paintHistogram } from "../../plots/histogram.ts";
import { paintScatterPlot } from "../../plots/scatter-plot.ts";
import type { Sheet } from "./sheet.ts";

const RESIDUALS: Record<ResidualKind, { readonly name: string; readonly reading: string }> = {
  raw: { name: "raw", reading: "Good ones make a level band, a bell, a straight line and an even spread." },
  "z-scored": { name: "z-scored", reading: "Each over the deviation of all. A normal one seldom passes ±3." },
  internal: {
    name: "internally studentized",
    reading: "Each over its own standard error, which allows for its leverage.",
  },
  external: {
    name: "externally studentized",
    reading: "Each over a standard error from the other rows, so no outlier hides itself.",
  },
};

const LINE_POINTS = 100;

export function diagnosticsSheet(data: Diagnostics, theme: Theme): Sheet {
  const { kind, fitted, residuals, mean, deviation, sorted, quantiles, scale } = data;
  const bell = (x: number): number =>
    Math.exp(-(((x - mean) / deviation) ** 2) / 2) / (deviation * Math.sqrt(2 * Math.PI));
  // As points under the residuals: a curve would hide just those that fit.
  const x = Array.from({ length: LINE_POINTS + 1 }, (_, step) => quantiles[0] * (1 - (2 * step) / LINE_POINTS));
  const line = {
    x,
    y: x.map((quantile) => mean + deviation * quantile),
    label: "normal",
    pen: theme.color(0),
    glyph: "·",
  };
  return {
    title: `Diagnostics: ${RESIDUALS[kind].name} residuals`,
    reading: RESIDUALS[kind].reading,
    narrow: true,
    tiles: [
      (surface) =>
        paintScatterPlot(surface, theme, {
          title: "Residual by fitted",
          points: [{ x: fitted, y: residuals }],
          guides: [0],
        }),
      (surface) =>
        paintHistogram(surface, theme, { title: "Histogram", values: sorted, density: { at: bell, label: "normal" } }),
      (surface) =>
        paintScatterPlot(surface, theme, {
          title: "Q-Q",
          points: [line, { x: quantiles, y: sorted, pen: theme.color(1), glyph: "•" }],
        }),
      (surface) =>
        paintScatterPlot(surface, theme, {
          title: "Scale-location",
          points: [{ x: fitted, y: scale }],
        }),
    ],
  };
}
