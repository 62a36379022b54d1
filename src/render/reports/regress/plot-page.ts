import type { Diagnostics, FitData, InfluenceData, PlotData, TermCloud } from "../../../research/regress/plot-data.ts";
import type { PlotKind, ResidualKind } from "../../../research/regress/plot-kinds.ts";
import { BOLD } from "../../draw/color.ts";
import { formatFixed } from "../../draw/numbers.ts";
import { printPainted, printSpans } from "../../draw/print.ts";
import type { Size, Span, Surface } from "../../draw/surface.ts";
import { truncate, wrap } from "../../draw/text-width.ts";
import type { Theme } from "../../draw/theme.ts";
import { paintHistogram } from "../../plots/histogram.ts";
import { paintScatterPlot, type ScatterPlot } from "../../plots/scatter-plot.ts";
import { tableLines } from "../table.ts";
import { formatFigure } from "./figures.ts";

export type Tile = (surface: Surface) => void;

/** Plots under one title, with a line on how to read them. */
export interface Sheet {
  readonly title: string;
  readonly reading: string;
  readonly tiles: readonly Tile[];
  /** Its plots read well at half the width of a small terminal. */
  readonly narrow?: boolean;
  readonly footer?: readonly string[];
}

const GAP = 2;
/** The lines above the plots, and one for the prompt below. */
const HEADING = 3;
const LOWEST_TILE = 10;
const TALLEST_TILE = 23;

function tilesAbreast({ tiles, narrow }: Sheet, width: number): number {
  const room = Math.max(1, Math.floor((width + GAP) / ((narrow ? 38 : 56) + GAP)));
  // As even as the rows can be: four tiles with room for three stand two and two.
  return Math.ceil(tiles.length / Math.ceil(tiles.length / room));
}

/** The whole sheet fits the screen where that leaves its plots readable, and otherwise a row of them does. */
function tileHeightFor(room: number, tileRows: number, tileWidth: number): number {
  const shared = Math.floor((room + 1) / tileRows) - 1;
  const isReadable = shared >= Math.max(LOWEST_TILE, tileWidth / 5);
  return Math.max(LOWEST_TILE, Math.min(isReadable ? shared : room, Math.ceil(tileWidth / 3), TALLEST_TILE));
}

function printSheet(sheet: Sheet, theme: Theme, { width, height }: Size): string {
  const { title, reading, tiles, footer = [] } = sheet;
  const abreast = tilesAbreast(sheet, width);
  const tileWidth = Math.min(140, Math.floor((width + GAP) / abreast) - GAP);
  const tileHeight = tileHeightFor(height - HEADING - footer.length, Math.ceil(tiles.length / abreast), tileWidth);
  const rule = "─".repeat(Math.max(0, width - title.length - 1));
  const lines = [
    printSpans(theme, [
      [truncate(title, width), BOLD],
      [rule && ` ${rule}`, theme.border],
    ]),
    ...wrap(reading, width).map((line) => printSpans(theme, [[line, theme.muted]])),
  ];
  for (let first = 0; first < tiles.length; first += abreast) {
    const row = printPainted({ width, height: tileHeight }, theme, (surface) => {
      for (const [place, paint] of tiles.slice(first, first + abreast).entries()) {
        paint(surface.area(place * (tileWidth + GAP), 0, tileWidth));
      }
    });
    lines.push(first === 0 ? row : `\n${row}`);
  }
  return [...lines, ...footer].join("\n");
}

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

function diagnosticsSheet(data: Diagnostics, theme: Theme): Sheet {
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

function influenceSheet(data: InfluenceData, theme: Theme): Sheet {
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

function leverageSheet(data: InfluenceData, theme: Theme): Sheet {
  const axes = { title: "Leverage", xTitle: "squared residual, as a share of all" };
  return {
    title: "Leverage",
    reading: "High rows have unusual terms, those to the right fit badly; both pull the fit.",
    tiles: [numberedTile(data, theme, data.squaredResiduals, data.leverage, axes)],
    footer: topRows(data, theme),
  };
}

// The sheets with a plot for each term.

function fitSheet({ terms, fitted, low, high }: FitData, theme: Theme): Sheet {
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

function partialSheet(terms: readonly TermCloud[], theme: Theme): Sheet {
  return {
    title: "Partial regression",
    reading: "What the other terms leave of both. A slope set by a few far points is fragile.",
    tiles: terms.map((cloud) =>
      slopeTile(cloud, theme, `Rest of b0 by rest of ${cloud.term}`, `rest of ${cloud.expression}`),
    ),
  };
}

function ccprSheet(terms: readonly TermCloud[], theme: Theme): Sheet {
  return {
    title: "Component plus residual",
    reading: "A cloud that bends away from the line means that the effect is not linear.",
    tiles: terms.map((cloud) => slopeTile(cloud, theme, `Part of ${cloud.term} + residual`, cloud.expression)),
  };
}

const SHEETS: Record<PlotKind, (data: PlotData, theme: Theme, residuals: readonly ResidualKind[]) => Sheet[]> = {
  fit: (data, theme) => [fitSheet(data.fit(), theme)],
  diagnostics: (data, theme, residuals) => residuals.map((kind) => diagnosticsSheet(data.diagnostics(kind), theme)),
  influence: (data, theme) => [influenceSheet(data.influence(), theme)],
  leverage: (data, theme) => [leverageSheet(data.influence(), theme)],
  partial: (data, theme) => [partialSheet(data.partial(), theme)],
  ccpr: (data, theme) => [ccprSheet(data.ccpr(), theme)],
};

export function plotPage(
  kind: PlotKind,
  data: PlotData,
  residuals: readonly ResidualKind[],
  theme: Theme,
  size: Size,
): string {
  return SHEETS[kind](data, theme, residuals)
    .map((sheet) => printSheet(sheet, theme, size))
    .join("\n\n");
}
