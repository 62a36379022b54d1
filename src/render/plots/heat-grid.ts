import { BOLD } from "../draw/color.ts";
import { formatSignificant, MISSING } from "../draw/numbers.ts";
import type { Size, Surface } from "../draw/surface.ts";
import { textWidth } from "../draw/text-width.ts";
import { signPen, type Theme } from "../draw/theme.ts";
import { isValue, rangeOf, type Series } from "./scale.ts";

/** A table of numbers, each on a paper that shows its sign and size. */
export interface HeatGrid {
  readonly rowLabels: readonly string[];
  readonly columnLabels: readonly string[];
  /** One series a row. */
  readonly values: readonly Series[];
  /** Above the row labels, such as `period \ width`. */
  readonly corner?: string;
  readonly format?: (value: number) => string;
}

const widest = (texts: readonly string[]): number => Math.max(0, ...texts.map(textWidth));

function layOut({ rowLabels, columnLabels, values, corner = "", format = formatSignificant }: HeatGrid): {
  texts: string[][];
  left: number;
  cellWidth: number;
} {
  const texts = values.map((row) => Array.from(row, (value) => (isValue(value) ? format(value) : MISSING)));
  return { texts, left: widest([corner, ...rowLabels]) + 1, cellWidth: widest([...columnLabels, ...texts.flat()]) + 3 };
}

/** The room that shows all of it. */
export function heatGridSize(grid: HeatGrid): Size {
  const { left, cellWidth } = layOut(grid);
  return { width: left + cellWidth * grid.columnLabels.length, height: grid.rowLabels.length + 1 };
}

/** The highest value has a star, which shows without colour too. */
export function paintHeatGrid(surface: Surface, theme: Theme, grid: HeatGrid): void {
  const { texts, left, cellWidth } = layOut(grid);
  const { min, max } = rangeOf(...grid.values) ?? { min: 0, max: 0 };
  const largest = Math.max(-min, max) || 1;
  surface.textRight(left - 1, 0, grid.corner ?? "", theme.muted);
  for (const [column, label] of grid.columnLabels.entries()) {
    surface.textRight(left + (column + 1) * cellWidth - 2, 0, label, theme.muted);
  }
  for (const [row, label] of grid.rowLabels.entries()) {
    surface.textRight(left - 1, row + 1, label, theme.muted);
    for (const [column, text] of texts[row].entries()) {
      const value = grid.values[row][column];
      const end = left + (column + 1) * cellWidth;
      if (isValue(value)) surface.shade(end - cellWidth, row + 1, cellWidth, theme.signedTint(value / largest));
      const pen = !isValue(value) ? theme.muted : theme.hasTints ? theme.bright : signPen(theme, value);
      surface.textRight(end - 2, row + 1, text, value === max ? pen | BOLD : pen);
      if (value === max) surface.put(end - 2, row + 1, "*", pen | BOLD);
    }
  }
}
