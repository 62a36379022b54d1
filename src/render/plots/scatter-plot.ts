import type { Pen } from "../draw/color.ts";
import type { Surface } from "../draw/surface.ts";
import { textWidth } from "../draw/text-width.ts";
import type { Theme } from "../draw/theme.ts";
import { type PlotOptions, paintFrame, paintHeading, paintNote, paintNumberFoot } from "./frame.ts";
import { drawLine, type Stroke } from "./line.ts";
import { isValue, rangeOf, type Scale, type Series } from "./scale.ts";

export interface Points {
  readonly x: Series;
  readonly y: Series;
  readonly label?: string;
  readonly pen?: Pen;
  /** Without one, a cell's dot grows with the number of points in it. */
  readonly glyph?: string;
}

/** A function, drawn over the points. It does not widen the scale. */
export interface Curve {
  readonly at: (x: number) => number | null;
  readonly label?: string;
  readonly pen?: Pen;
  readonly style?: Stroke["style"];
}

export interface ScatterPlot extends PlotOptions {
  /** The last is drawn on top. */
  readonly points: readonly Points[];
  readonly curves?: readonly Curve[];
  /** Points that get a name beside them. */
  readonly callouts?: readonly { readonly x: number; readonly y: number; readonly text: string }[];
  readonly xTitle?: string;
  readonly formatX?: (value: number) => string;
}

const DENSITY = "·•●";

function drawPoints(canvas: Surface, across: Scale, up: Scale, points: Points, pen: Pen): void {
  const counts = new Uint32Array(canvas.width * canvas.height);
  for (let index = 0; index < points.x.length; index++) {
    const [x, y] = [points.x[index], points.y[index]];
    if (isValue(x) && isValue(y)) counts[up.row(y) * canvas.width + across.cell(x)]++;
  }
  const most = counts.reduce((highest, count) => Math.max(highest, count), 0);
  for (const [at, count] of counts.entries()) {
    if (count === 0) continue;
    // Where no cell is crowded, the smallest dot would be all there is, and too faint.
    const size = most < 4 ? Math.min(2, count) : Math.min(2, Math.floor((3 * Math.log(count)) / Math.log(most)));
    canvas.put(at % canvas.width, Math.floor(at / canvas.width), points.glyph ?? DENSITY[size], pen);
  }
}

export function paintScatterPlot(surface: Surface, theme: Theme, plot: ScatterPlot): void {
  const points = plot.points.map((set, index) => ({ set, pen: set.pen ?? theme.color(index + 1) }));
  const curves = (plot.curves ?? []).map((curve) => ({ ...curve, pen: curve.pen ?? theme.color(0) }));
  const body = paintHeading(surface, theme, plot.title, [
    ...points.map(({ set, pen }) => ({ label: set.label, pen, glyph: set.glyph ?? "•" })),
    ...curves.map(({ label, pen, style }) => ({ label, pen, glyph: style === "dot" ? "··" : "──" })),
  ]);
  const [xRange, yRange] = [rangeOf(...plot.points.map(({ x }) => x)), rangeOf(...plot.points.map(({ y }) => y))];
  if (xRange === null || yRange === null) {
    paintNote(body, theme, "Nothing to plot");
    return;
  }
  const { canvas, scale, foot } = paintFrame(body, theme, yRange, plot, plot.xTitle ? 3 : 2);
  const across = paintNumberFoot(foot, theme, xRange, plot.formatX);
  if (plot.xTitle) foot.spans(Math.max(0, (foot.width - textWidth(plot.xTitle)) >> 1), 2, [[plot.xTitle, theme.muted]]);

  for (const { set, pen } of points) drawPoints(canvas, across, scale, set, pen);
  for (const curve of curves) {
    const values = Array.from({ length: canvas.width }, (_, x) => curve.at(across.valueAt(x)));
    drawLine(canvas, scale, values, curve);
  }
  for (const callout of plot.callouts ?? []) {
    const [x, y] = [across.cell(callout.x), scale.row(callout.y)];
    canvas.put(x, y, "◆", theme.warning);
    if (x + 2 + textWidth(callout.text) <= canvas.width) canvas.text(x + 2, y, callout.text);
    else canvas.textRight(x - 1, y, callout.text);
  }
}
