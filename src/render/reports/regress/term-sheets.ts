// The sheets with a plot for each term.
import type { FitData, TermCloud } from "../../../research/regress/plot-data.ts";
import type { Theme } from "../../draw/theme.ts";
import { paintScatterPlot } from "../../plots/scatter-plot.ts";
import { formatFigure } from "./figures.ts";
import type { Sheet, Tile } from "./sheet.ts";

export function fitSheet({ terms, fitted, low, high }: FitData, theme: Theme): Sheet {
  return {
    title: "Fit",
    reading: "The response and its fit by each term. 95% of the rows belong in the interval.",
    tiles: terms.map(({ term, expression, x, y }) => (surface) => {
      const edge = { x, pen: theme.muted, glyph: "-" };
      paintScatterPlot(surface, theme, {
        title: `b0 by ${term}`,
        xTitle: expression,
        points: [
          { ...edge, y: low, label: "95%" },
          { ...edge, y: high },
          { x, y, label: "observed" },
          { x, y: fitted, label: "fitted", pen: theme.color(0), glyph: "+" },
        ],
      });
    }),
  };
}

function slopeTile({ x, y, slope }: TermCloud, theme: Theme, title: string, xTitle: string): Tile {
  const curves = [{ at: (value: number) => slope * value, label: `slope ${formatFigure(slope, 3)}` }];
  return (surface) => paintScatterPlot(surface, theme, { title, xTitle, points: [{ x, y }], curves });
}

export function partialSheet(terms: readonly TermCloud[], theme: Theme): Sheet {
  return {
    title: "Partial regression",
    reading: "What the other terms leave of both. A slope set by a few far points is fragile.",
    tiles: terms.map((cloud) =>
      slopeTile(cloud, theme, `Rest of b0 by rest of ${cloud.term}`, `rest of ${cloud.expression}`),
    ),
  };
}

export function ccprSheet(terms: readonly TermCloud[], theme: Theme): Sheet {
  return {
    title: "Component plus residual",
    reading: "A cloud that bends away from the line means that the effect is not linear.",
    tiles: terms.map((cloud) => slopeTile(cloud, theme, `Part of ${cloud.term} + residual`, cloud.expression)),
  };
}
