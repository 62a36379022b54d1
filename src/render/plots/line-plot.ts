import type { Pen } from "../draw/color.ts";
import type { Surface } from "../draw/surface.ts";
import { textWidth } from "../draw/text-width.ts";
import type { Theme } from "../draw/theme.ts";
import { type PlotOptions, paintFoot, paintFrame, paintHeading, paintNote } from "./frame.ts";
import { drawLine, type Stroke } from "./line.ts";
import { isValue, rangeOf, type Series } from "./scale.ts";

export interface Line {
  /** Evenly spaced, and of any length: they are stretched or thinned to the plot's width. */
  readonly values: Series;
  readonly label?: string;
  readonly pen?: Pen;
  readonly style?: Stroke["style"];
}

export interface LinePlot extends PlotOptions {
  /** The first is drawn on top. */
  readonly lines: readonly Line[];
  readonly glyphs?: Stroke["glyphs"];
  /** The label under the value at an index. */
  readonly formatX?: (index: number) => string;
}

const LEGEND_GLYPHS = { solid: "──", heavy: "━━", dash: "╌╌", dot: "··", dashdot: "─·" };

const placeOf = (x: number, width: number, length: number): number =>
  width > 1 ? (x * (length - 1)) / (width - 1) : 0;

/** A value for each of `width` columns: on the straight line between its neighbours, and none beside a hole. */
function resample(values: Series, width: number): (number | null)[] {
  if (values.length === 1) return [values[0]];
  return Array.from({ length: width }, (_, x) => {
    const place = placeOf(x, width, values.length);
    const [before, after] = [values[Math.floor(place)], values[Math.ceil(place)]];
    if (values.length < width && isValue(before) && isValue(after)) return before + (after - before) * (place % 1);
    return values[Math.round(place)];
  });
}

export function paintLinePlot(surface: Surface, theme: Theme, plot: LinePlot): void {
  const { formatX } = plot;
  const lines = plot.lines.map(({ style = "solid", ...line }, index) => ({
    ...line,
    style,
    pen: line.pen ?? theme.color(index + 1),
    glyph: LEGEND_GLYPHS[style],
  }));
  const body = paintHeading(surface, theme, plot.title, lines);
  const range = rangeOf(...lines.map(({ values }) => values));
  if (range === null) {
    paintNote(body, theme, "Nothing to plot");
    return;
  }
  const { canvas, scale, foot } = paintFrame(body, theme, range, plot, formatX ? 2 : 0);
  for (const line of lines.toReversed()) {
    const isPoint = line.values.length === 1 && isValue(line.values[0]);
    if (isPoint) canvas.put(0, scale.row(line.values[0] ?? 0), "•", line.pen);
    else drawLine(canvas, scale, resample(line.values, canvas.width), { ...line, glyphs: plot.glyphs });
  }
  if (!formatX) return;
  const { length } = lines[0].values;
  const count = Math.min(length, Math.max(2, Math.floor(canvas.width / (1.5 * textWidth(formatX(0)) + 6))));
  const labels = Array.from({ length: count }, (_, nth) => {
    const index = Math.round(placeOf(nth, count, length));
    return { x: Math.round(placeOf(index, length, canvas.width)), text: formatX(index) };
  });
  paintFoot(foot, theme, labels);
}
