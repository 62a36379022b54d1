import { renderToString } from "ink";
import type { ReactElement } from "react";
import { BOLD, INVERSE, type Pen } from "../../../render/draw/color.ts";
import { Grid } from "../../../render/draw/grid.ts";
import { Surface } from "../../../render/draw/surface.ts";
import type { Theme } from "../../../render/draw/theme.ts";
import { FIRST_TONE_CODE, TONES, type ToneName } from "./tone.tsx";

// biome-ignore lint/suspicious/noControlCharactersInRegex: it splits Ink's output at its colour codes.
const COLOR_CODE = /\x1b\[(\d+)m/;

function tonePens(theme: Theme): Record<ToneName, Pen> {
  return {
    plain: 0,
    strong: BOLD,
    muted: theme.muted,
    accent: theme.accent | BOLD,
    error: theme.down | BOLD,
    good: theme.up,
    caret: INVERSE,
    chosen: theme.accent | INVERSE,
  };
}

/** Lets Ink lay an element out, and returns its frame as cells. What has no tone, such as a border, gets `borderPen`. */
export function inkCells(element: ReactElement, width: number, theme: Theme, borderPen: Pen): Grid {
  const lines = renderToString(element, { columns: width }).split("\n");
  const grid = new Grid(width, lines.length);
  const surface = new Surface(grid);
  const pens = tonePens(theme);
  for (const [y, line] of lines.entries()) {
    let x = 0;
    let pen = borderPen;
    for (const [index, piece] of line.split(COLOR_CODE).entries()) {
      if (index % 2 === 0) x = surface.text(x, y, piece, pen);
      else pen = pens[TONES[Number(piece) - FIRST_TONE_CODE]] ?? borderPen;
    }
  }
  return grid;
}
