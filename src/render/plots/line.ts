import asciichart from "asciichart";
import type { LineStyle } from "../../config/chart.ts";
import type { LineGlyphs } from "../../config/pane-look.ts";
import { colorOf, type Pen } from "../draw/color.ts";
import type { Surface } from "../draw/surface.ts";
import { isValue, type Scale, type Series } from "./scale.ts";

export interface Stroke {
  /** One pen, or one for each column. */
  readonly pen: Pen | ((x: number) => Pen);
  readonly style?: LineStyle | "heavy";
  /** By default box lines, which resolve to a row. */
  readonly glyphs?: LineGlyphs;
  /** It runs behind something else, so blocks draw it thin, though in pieces. */
  readonly isThin?: boolean;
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

const THIRDS = "▁─▔";
// From this many rows a column, a line needs uprights to stay in one piece.
const STEEP = 0.7;

/** A gentle slope takes the bottom, middle or top of each cell, and a steep one the corners of a box line. */
function drawThirds(surface: Surface, scale: Scale, values: Series, stroke: Stroke): void {
  for (let x = 0; x < values.length; x++) {
    const [before, value] = [values[x - 1], values[x]];
    if (!isValue(value)) continue;
    const [pen, y] = [penAt(stroke, x), scale.row(value)];
    const from = isValue(before) && Math.abs(value - before) >= STEEP * scale.step ? scale.row(before) : y;
    if (from === y) {
      const height = scale.place(value) - scale.cell(value);
      surface.put(x, y, THIRDS[height < -0.25 ? 0 : height > 0.25 ? 2 : 1], pen);
      continue;
    }
    const [top, bottom] = [Math.min(from, y), Math.max(from, y)];
    for (let at = Math.max(0, top + 1); at < Math.min(surface.height, bottom); at++) surface.put(x, at, "│", pen);
    surface.put(x, top, y < from ? "╭" : "╮", pen);
    surface.put(x, bottom, y < from ? "╯" : "╰", pen);
  }
}

/** Glyphs that are two dots across, and `rows` up. */
interface DotMatrix {
  readonly rows: number;
  /** The bit of each dot: the left column and then the right, each from the bottom up. */
  readonly bits: readonly number[];
  /** By their bits. */
  readonly glyphs: string;
}

const MATRICES: Readonly<Record<"blocks" | "braille", DotMatrix>> = {
  blocks: { rows: 2, bits: [1, 2, 4, 8], glyphs: " ▖▘▌▗▄▚▙▝▞▀▛▐▟▜█" },
  braille: {
    rows: 4,
    bits: [0x40, 0x04, 0x02, 0x01, 0x80, 0x20, 0x10, 0x08],
    glyphs: String.fromCharCode(...Array.from({ length: 256 }, (_, bits) => 0x2800 + bits)),
  },
};

const OTHER_HALF = new Map(Object.entries({ "▀": "▄", "▄": "▀", "▌": "▐", "▐": "▌" }));

function drawMatrix(
  surface: Surface,
  scale: Scale,
  values: Series,
  stroke: Stroke,
  { rows, bits, glyphs }: DotMatrix,
): void {
  const dotOf = (value: number): number =>
    Math.max(-1, Math.min(rows * scale.cells, Math.floor(rows * (scale.place(value) + 0.5))));
  const column = new Uint8Array(scale.cells);
  const fill = (half: number, from: number, to: number): void => {
    const start = from + Math.sign(to - from);
    const last = Math.min(Math.max(start, to), rows * scale.cells - 1) | 0;
    for (let dot = Math.max(0, Math.min(start, to)) | 0; dot <= last; dot++) {
      column[(dot / rows) | 0] |= bits[rows * half + (dot % rows)];
    }
  };
  for (let x = 0; x < values.length; x++) {
    const value = values[x];
    const previous = x > 0 ? values[x - 1] : null;
    if (!isValue(value)) continue;
    const before = isValue(previous) ? previous : value;
    const from = dotOf(before);
    const middle = dotOf((before + value) / 2);
    const to = dotOf(value);
    fill(0, from, middle);
    fill(1, middle, to);
    const highest = Math.min(scale.cells - 1, Math.floor(Math.max(from, to) / rows));
    for (let cell = Math.max(0, Math.floor(Math.min(from, to) / rows)); cell <= highest; cell++) {
      if (column[cell] === 0) continue;
      const y = scale.cells - 1 - cell;
      const glyph = glyphs[column[cell]];
      column[cell] = 0;
      // A line that has the other half of the cell stays, as the paper.
      const other = OTHER_HALF.get(glyph);
      const under = other === undefined ? null : surface.cellAt(x, y);
      surface.put(x, y, glyph, penAt(stroke, x), under && under[0] === other ? colorOf(under[1]) : undefined);
    }
  }
}

/** A value for each column. What is beyond the scale leaves the surface. Only a solid line has a choice of glyphs. */
export function drawLine(surface: Surface, scale: Scale, values: Series, stroke: Stroke): void {
  const { style = "solid", glyphs = "box" } = stroke;
  if (style === "dot") drawDots(surface, scale, values, stroke);
  else if (style !== "solid" || glyphs === "box")
    drawCells(
      surface,
      Array.from(values, (value) => (isValue(value) ? scale.cell(value) : null)),
      stroke,
    );
  else if (glyphs === "blocks" && stroke.isThin) drawThirds(surface, scale, values, stroke);
  else drawMatrix(surface, scale, values, stroke, MATRICES[glyphs]);
}

/** A faint level line, behind whatever is there already. */
export function drawGuide(surface: Surface, y: number, pen: Pen): void {
  for (let x = 0; x < surface.width; x++) if (surface.isBlank(x, y)) surface.put(x, y, "┈", pen);
}
