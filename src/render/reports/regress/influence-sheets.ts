import type { InfluenceData } from "../../../research/regress/plot-data.ts";
import { BOLD } from "../../draw/color.ts";
import { formatFixed } from "../../draw/numbers.ts";
import { printSpans } from "../../draw/print.ts";
import type { Span } from "../../draw/surface.ts";
import type { Theme } from "../../draw/theme.ts";
import { paintScatterPlot, type ScatterPlot } from "../../plots/scatter-plot.ts";
import { tableLines } from "../table.ts";
import { formatFigure } from "./figures.ts";
import type { Sheet, Tile } from "./sheet.ts";

type Axes = Pick<ScatterPlot, "title" | "xTitle" | "guides">;

/** The rows that matter most are drawn as their number in the table. */
function numberedTile({ top }: InfluenceData, theme: Theme, x: Float64Array, y: Float64Array, axes: Axes): Tile {
  const pen = theme.warning | BOLD;
  const numbered = top.map(({ row }, place) => ({ x: [x[row]], y: [y[row]], glyph: String(place + 1), pen }));
  return (surface) => paintScatterPlot(surface, theme, { ...axes, points: [{ x, y }, ...numbered.toReversed()] });
}

function topRows({ top, external, leverage, cooksDistance }: InfluenceData, theme: Theme): string[] {
  const header = ["", "row (UTC)", "studentized", "leverage", "Cook's distance"].map(
    (title): Span => [title, theme.muted],
  );
  const rows = top.map(({ row, label }, place): Span[] => [
    [String(place + 1), theme.warning],
    [label],
    [formatFixed(external[row], 2)],
    [formatFigure(leverage[row], 3)],
    [formatFigure(cooksDistance[row], 3)],
  ]);
  return tableLines([header, ...rows], 2).map((line) => printSpans(theme, line));
}

export function influenceSheet(data: InfluenceData, theme: Theme): Sheet {
  const { leverage, external, cooksDistance } = data;
  const rowNumbers = leverage.map((_, row) => row + 1);
  return {
    title: "Influence",
    narrow: true,
    reading: "Cook's distance is how far the fit moves when a row is left out.",
    tiles: [
      numberedTile(data, theme, rowNumbers, cooksDistance, { title: "Cook's distance", xTitle: "row" }),
      numberedTile(data, theme, leverage, external, {
        title: "Studentized residual",
        xTitle: "leverage",
        guides: [-2, 2],
      }),
    ],
    footer: topRows(data, theme),
  };
}

export function leverageSheet(data: InfluenceData, theme: Theme): Sheet {
  const axes = { title: "Leverage", xTitle: "squared residual, as a share of all" };
  return {
    title: "Leverage",
    reading: "High rows have unusual terms, those to the right fit badly; both pull the fit.",
    tiles: [numberedTile(data, theme, data.squaredResiduals, data.leverage, axes)],
    footer: topRows(data, theme),
  };
}
