import type { Pen } from "../draw/color.ts";
import type { Surface } from "../draw/surface.ts";
import type { Theme } from "../draw/theme.ts";
import { drawColumn } from "./bars.ts";
import { paintFrame, paintHeading, paintNote, paintNumberFoot } from "./frame.ts";
import { drawLine } from "./line.ts";
import { isValue, rangeOf, type Scale, type Series } from "./scale.ts";

export interface Histogram {
  readonly values: Series;
  readonly title?: string;
  readonly pen?: Pen;
  readonly formatX?: (value: number) => string;
  /** A probability density to compare with, drawn as the counts that it expects. */
  readonly density?: { readonly at: (x: number) => number; readonly label?: string };
  /** A value to point out. The scale includes it. */
  readonly marker?: { readonly value: number; readonly label?: string };
}

function countBins(values: Series, across: Scale, binWidth: number): number[] {
  const counts = new Array<number>(Math.ceil(across.cells / binWidth)).fill(0);
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (isValue(value)) counts[Math.floor(across.cell(value) / binWidth)]++;
  }
  return counts;
}

/** How many of the values fall in each stretch of their range. */
export function paintHistogram(surface: Surface, theme: Theme, plot: Histogram): void {
  const { values, density, marker, pen = theme.hues.accent.soft } = plot;
  const body = paintHeading(surface, theme, plot.title, [
    { label: density?.label, pen: theme.color(0), glyph: "··" },
    { label: marker?.label, pen: theme.warning, glyph: "┃" },
  ]);
  const range = rangeOf(values) && rangeOf(values, [marker?.value ?? null]);
  if (range === null) {
    paintNote(body, theme, "Nothing to plot");
    return;
  }
  // The counts depend on the width that their own labels leave, so the labels get a fixed one.
  const labelWidth = String(values.length).length + 1;
  const width = Math.max(1, body.width - labelWidth - 2);
  const binWidth = Math.max(1, Math.min(6, Math.round(width / (2 * Math.sqrt(values.length)))));
  const across = paintNumberFoot(body.area(0, 0, width, 0), theme, range);
  const counts = countBins(values, across, binWidth);
  const formatY = (count: number): string => (Number.isInteger(count) ? String(count) : "").padStart(labelWidth);
  const { canvas, scale, foot } = paintFrame(body, theme, { min: 0, max: Math.max(...counts) }, { formatY });
  paintNumberFoot(foot, theme, range, plot.formatX);

  const countAt = (x: number): number => counts[Math.floor(x / binWidth)];
  for (let x = 0; x < width; x++) {
    if (countAt(x) > 0) drawColumn(canvas, x, (scale.place(countAt(x)) + 0.5) / canvas.height, pen);
  }
  if (density) {
    const total = counts.reduce((sum, count) => sum + count, 0);
    const curve = Array.from({ length: width }, (_, x) => {
      const expected = density.at(across.valueAt(x)) * across.step * binWidth * total;
      const y = scale.row(expected);
      if (canvas.isBlank(x, y)) return expected;
      // Inside a column, a dot needs the column's colour as its paper, or it would be a hole in it.
      if (!theme.hasTints || y <= scale.row(countAt(x))) return null;
      canvas.shade(x, y, 1, pen);
      return expected;
    });
    drawLine(canvas, scale, curve, { pen: theme.color(0), style: "dot" });
  }
  if (marker) for (let y = 0; y < canvas.height; y++) canvas.put(across.cell(marker.value), y, "┃", theme.warning);
}
