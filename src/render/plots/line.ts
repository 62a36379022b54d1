import asciichart from "asciichart";
import type { LineStyle } from "../../config/chart.ts";
import type { Pen } from "../draw/color.ts";
import type { Surface } from "../draw/surface.ts";
import { isValue, type Scale, type Series } from "./scale.ts";

export interface Stroke {
  /** One pen, or one for each column. */
  readonly pen: Pen | ((x: number) => Pen);
  readonly style?: LineStyle | "heavy";
}

// In asciichart's order: two for its axis, two that it never uses, then level, the four corners and upright.
const SYMBOLS = {
  solid: [..."    ─╰╭╮╯│"],
  heavy: [..."    ━┗┏┓┛┃"],
  dash: [..."    ╌╰╭╮╯╎"],
  dashdot: [..."    ─╰╭╮╯┆"],
};
const AXIS_WIDTH = 2;
const DOTS = ".·˙";

const penAt = ({ pen }: Stroke, x: number): Pen => (typeof pen === "number" ? pen : pen(x));

/** Dots have three heights in a cell, which makes a smoother curve than box lines can. */
function drawDots(surface: Surface, scale: Scale, values: Series, stroke: Stroke): void {
  for (let x = 0; x < values.length; x++) {
    const value = values[x];
    if (!isValue(value)) continue;
    const third = Math.floor((scale.place(value) - scale.cell(value) + 0.5) * 3);
    surface.put(x, scale.row(value), DOTS[Math.max(0, Math.min(2, third))], penAt(stroke, x));
  }
}

/** An unbroken run. Asciichart is handed whole cells, so that all lines of a plot share our scale and not its own. */
function drawRun(surface: Surface, left: number, cells: number[], stroke: Stroke, symbols: string[]): void {
  // It draws the step from each value to the next, so the first is doubled to get a column of its own.
  const options = { offset: AXIS_WIDTH, format: () => " ", symbols: symbols as asciichart.PlotConfig["symbols"] };
  const lines = asciichart.plot([cells[0], ...cells], options).split("\n");
  const highest = Math.max(...cells);
  for (let index = 0; index < cells.length; index++) {
    const [x, before] = [left + index, cells[Math.max(0, index - 1)]];
    const pen = penAt(stroke, x);
    for (let cell = Math.min(before, cells[index]); cell <= Math.max(before, cells[index]); cell++) {
      const glyph = lines[highest - cell][AXIS_WIDTH + index];
      const isDot = stroke.style === "dashdot" && glyph === "─" && x % 3 === 2;
      surface.put(x, surface.height - 1 - cell, isDot ? "·" : glyph, pen);
    }
  }
}

/** For each column, a cell counted from the floor. A hole leaves its column blank. */
export function drawCells(surface: Surface, cells: Series, stroke: Stroke): void {
  const symbols = SYMBOLS[stroke.style === "dot" ? "solid" : (stroke.style ?? "solid")];
  let run: number[] = [];
  for (let x = 0; x <= cells.length; x++) {
    const cell = cells[x];
    if (isValue(cell)) run.push(Math.max(-1, Math.min(surface.height, cell)));
    else if (run.length > 0) {
      drawRun(surface, x - run.length, run, stroke, symbols);
      run = [];
    }
  }
}

/** A value for each column. What is beyond the scale leaves the surface. */
export function drawLine(surface: Surface, scale: Scale, values: Series, stroke: Stroke): void {
  if (stroke.style === "dot") drawDots(surface, scale, values, stroke);
  else
    drawCells(
      surface,
      Array.from(values, (value) => (isValue(value) ? scale.cell(value) : null)),
      stroke,
    );
}

/** A faint level line, behind whatever is there already. */
export function drawGuide(surface: Surface, y: number, pen: Pen): void {
  for (let x = 0; x < surface.width; x++) if (surface.isBlank(x, y)) surface.put(x, y, "┈", pen);
}
