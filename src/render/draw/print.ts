import { colorOf } from "./color.ts";
import { changeStyle } from "./escape-codes.ts";
import { BLANK, Grid, WIDE_TAIL } from "./grid.ts";
import { type Size, type Span, Surface, spansWidth } from "./surface.ts";
import type { Theme } from "./theme.ts";

// Each stand-in, then the glyphs that it stands in for.
const STAND_INS = [
  ["-", "─╌┄┈╴╶–—−"],
  ["=", "━╍╸╺═▃▄"],
  ["|", "│╎┆┊╷╵▏▎▕❚"],
  ["+", "┼├┤┬┴┌┐└┘┏┓┗┛┿±✓"],
  [".", "╭╮·∙░"],
  ["'", "╰╯˙’‘"],
  ['"', "▀▔“”"],
  ["_", "▁▂"],
  [":", "▒"],
  ["%", "▓"],
  ["#", "█▉▊▋▌▍▐▅▆▇┃╻╹╽╿■▖▗▘▝"],
  ["O", "║"],
  ["*", "●◆★"],
  ["o", "•○◇°"],
  ["^", "▲△▴↑"],
  ["v", "▼▽▾↓"],
  ["<", "◀◂←≤‹«"],
  [">", "▶▸→≥›»"],
  ["x", "×✗✕"],
  ["~", "≈…"],
  ["!", "⚠"],
  ["$", "¤"],
  ["u", "µ"],
  ["s", "σ"],
  ["d", "Δ"],
  ["2", "²"],
  ["/", "÷╱"],
  [" ", "\u00a0"],
];

const ASCII_OF = new Map(
  STAND_INS.flatMap(([ascii, glyphs]) => [...glyphs].map((glyph) => [glyph.charCodeAt(0), ascii.charCodeAt(0)])),
);

const UNKNOWN = "?".charCodeAt(0);

/** The ASCII code that stands in for a cell's glyph. An accented letter loses its accent. */
function asciiGlyph(glyph: number): number {
  if (glyph === WIDE_TAIL) return UNKNOWN;
  if (glyph < 128) return glyph;
  const standIn = ASCII_OF.get(glyph) ?? String.fromCodePoint(glyph).normalize("NFD").charCodeAt(0);
  return standIn < 128 ? standIn : UNKNOWN;
}

const FULL_BLOCK = "█".charCodeAt(0);

/** The last step of painting: ASCII in place of other glyphs, and a chart's colours in place of the terminal's. */
export function finishGrid({ glyphs, pens, papers }: Grid, { ascii, hasTints, foreground, background }: Theme): void {
  if (ascii) for (let at = 0; at < glyphs.length; at++) glyphs[at] = asciiGlyph(glyphs[at]);
  // In many fonts a full block is a little short of its cell, and a stack of them shows seams.
  if (hasTints)
    for (let at = 0; at < glyphs.length; at++) if (glyphs[at] === FULL_BLOCK) papers[at] = colorOf(pens[at]);
  if (foreground) for (let at = 0; at < pens.length; at++) if (colorOf(pens[at]) === 0) pens[at] |= foreground;
  if (background) for (let at = 0; at < papers.length; at++) papers[at] ||= background;
}

function rowText(grid: Grid, y: number, styled: boolean): string {
  const { glyphs, pens, papers, width } = grid;
  const start = y * width;
  let end = start + width;
  while (end > start && glyphs[end - 1] === BLANK && !(styled && (pens[end - 1] || papers[end - 1]))) end--;
  let [text, pen, paper] = ["", 0, 0];
  for (let at = start; at < end; at++) {
    if (styled) {
      text += changeStyle(pen, paper, pens[at], papers[at]);
      [pen, paper] = [pens[at], papers[at]];
    }
    text += grid.textAt(at);
  }
  return text + changeStyle(pen, paper, 0, 0);
}

/** A line for each row, without its trailing blanks. With `styled`, it has escape codes. */
export function gridText(grid: Grid, styled = false): string {
  return Array.from({ length: grid.height }, (_, y) => rowText(grid, y, styled)).join("\n");
}

/** What a painter draws, as text to print. Without colour it has no escape code at all. */
export function printPainted({ width, height }: Size, theme: Theme, paint: (surface: Surface) => void): string {
  const grid = new Grid(width, height);
  paint(new Surface(grid));
  finishGrid(grid, theme);
  return gridText(grid, theme.depth > 1);
}

/** One line of a report. */
export function printSpans(theme: Theme, spans: readonly Span[]): string {
  return printPainted({ width: spansWidth(spans), height: 1 }, theme, (surface) => surface.spans(0, 0, spans));
}
