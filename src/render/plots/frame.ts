import { BOLD, type Pen } from "../draw/color.ts";
import { type Span, type Surface, spansWidth } from "../draw/surface.ts";
import { textWidth, wrap } from "../draw/text-width.ts";
import type { Theme } from "../draw/theme.ts";
import { type Range, Scale } from "./scale.ts";

/** What every plot with axes may be given. */
export interface PlotOptions {
  /** On a row of its own, with the legend. */
  readonly title?: string;
  /** Writes a round value of the vertical axis. It must not round it further. */
  readonly formatY?: (value: number) => string;
  /** Levels that get a faint line, and that the scale includes. */
  readonly guides?: readonly number[];
}

export interface LegendEntry {
  readonly label?: string;
  readonly pen: Pen;
  readonly glyph: string;
}

export interface Frame {
  /** Where the data goes. */
  readonly canvas: Surface;
  readonly scale: Scale;
  /** The rule under the canvas, and the row of labels under that. */
  readonly foot: Surface;
}

export interface AxisLabel {
  readonly x: number;
  readonly text: string;
}

/** A sentence in the middle of a surface that has nothing else to show. */
export function paintNote(surface: Surface, theme: Theme, note: string): void {
  const lines = wrap(note, Math.min(64, surface.width - 2));
  const top = Math.max(0, (surface.height - lines.length) >> 1);
  for (const [index, line] of lines.entries()) {
    surface.text((surface.width - textWidth(line)) >> 1, top + index, line, theme.muted);
  }
}

/** The title and the legend, where there is either. Returns what is left below them. */
export function paintHeading(surface: Surface, theme: Theme, title = "", legend: readonly LegendEntry[] = []): Surface {
  const keys = legend.flatMap(({ label, pen, glyph }): Span[] =>
    label
      ? [
          [`  ${glyph} `, pen],
          [label, theme.muted],
        ]
      : [],
  );
  if (title === "" && keys.length === 0) return surface;
  const end = surface.spans(0, 0, [[title, BOLD]]);
  surface.spans(Math.max(end, surface.width - spansWidth(keys)), 0, keys);
  return surface.area(0, 1);
}

/** The two axes, with the vertical one labelled. `footHeight` is 2 where the other is to have labels too. */
export function paintFrame(surface: Surface, theme: Theme, range: Range, options: PlotOptions, footHeight = 2): Frame {
  const { guides = [], formatY } = options;
  const height = Math.max(1, surface.height - footHeight);
  // An account's starting cash gets a row of its own, rather than the nearest round one.
  const origin = guides.length === 1 && guides[0] % 100 === 0 ? guides[0] : 0;
  const scale = new Scale({ min: Math.min(range.min, ...guides), max: Math.max(range.max, ...guides) }, height, {
    origin,
  });
  const labels = scale
    .ticks()
    .map(({ value }) => ({ y: scale.row(value), text: formatY?.(value) ?? scale.label(value) }));
  const axis = Math.max(0, ...labels.map(({ text }) => textWidth(text))) + 1;

  for (let y = 0; y < height; y++) surface.put(axis, y, "│", theme.border);
  for (const { y, text } of labels) {
    surface.textRight(axis - 1, y, text, theme.muted);
    surface.put(axis, y, "┤", theme.border);
  }
  surface.put(axis, height, "└", theme.border);
  surface.repeat(axis + 1, height, surface.width, "─", theme.border);
  const canvas = surface.area(axis + 1, 0, Infinity, height);
  for (const guide of guides) canvas.repeat(0, scale.row(guide), canvas.width, "┈", theme.border);
  return { canvas, scale, foot: surface.area(axis + 1, height) };
}

/** Ticks on the rule, each with its label below. One that would touch the one before is left out. */
export function paintFoot(foot: Surface, theme: Theme, labels: readonly AxisLabel[]): void {
  let free = 0;
  for (const { x, text } of labels) {
    const width = textWidth(text);
    const start = Math.max(0, Math.min(x - (width >> 1), foot.width - width));
    if (start < free || width > foot.width) continue;
    foot.put(x, 0, "┬", theme.border);
    free = foot.text(start, 1, text, theme.muted) + 1;
  }
}

/** Makes the horizontal scale and labels it. */
export function paintNumberFoot(foot: Surface, theme: Theme, range: Range, format?: (value: number) => string): Scale {
  const scale = new Scale(range, foot.width, { spacing: Math.max(2, Math.min(9, foot.width >> 2)) });
  const labels = scale.ticks().map(({ cell, value }) => ({ x: cell, text: format?.(value) ?? scale.label(value) }));
  paintFoot(foot, theme, labels);
  return scale;
}
