import { INVERSE, type Pen } from "../draw/color.ts";
import type { Surface } from "../draw/surface.ts";
import type { Theme } from "../draw/theme.ts";
import type { Scale } from "./scale.ts";

const RISING = " ▁▂▃▄▅▆▇█";
const WIDENING = " ▏▎▍▌▋▊▉█";

/** In eighths of a cell. Anything above zero shows. */
const eighthsOf = (share: number, cells: number): number =>
  share > 0 ? Math.max(1, Math.round(Math.min(1, share) * cells * 8)) : 0;

/** A column that stands on the surface's floor and fills `share` of its height. */
export function drawColumn(surface: Surface, x: number, share: number, pen: Pen): void {
  let y = surface.height - 1;
  for (let left = eighthsOf(share, surface.height); left > 0; left -= 8) {
    surface.put(x, y--, RISING[Math.min(8, left)], pen);
  }
}

/** A bar that runs right from `x` and fills `share` of `width` cells. */
export function drawBar(surface: Surface, x: number, y: number, width: number, share: number, pen: Pen): void {
  let at = x;
  for (let left = eighthsOf(share, width); left > 0; left -= 8) surface.put(at++, y, WIDENING[Math.min(8, left)], pen);
}

/** The same as text. */
export function barText(share: number, width: number): string {
  const eighths = eighthsOf(share, width);
  return "█".repeat(eighths >> 3) + WIDENING[eighths & 7].trim();
}

/** A column from the scale's zero, up or down to a value, in half cells. */
export function drawSignedColumn(surface: Surface, scale: Scale, x: number, value: number, pen: Pen): void {
  if (value === 0) return;
  // Counted in half cells from the floor; zero is the line between the halves of its row.
  const zero = 2 * scale.cell(0) + 1;
  const length = Math.max(1, Math.round((2 * Math.abs(value)) / scale.step));
  const [low, high] = value > 0 ? [zero, zero + length - 1] : [zero - length, zero - 1];
  for (let cell = Math.max(0, low >> 1); cell <= Math.min(scale.cells - 1, high >> 1); cell++) {
    const glyph = 2 * cell < low ? "▀" : 2 * cell + 1 > high ? "▄" : "█";
    surface.put(x, scale.cells - 1 - cell, glyph, pen);
  }
}

const HANGING = " ▔▔▀▀▀▀██";

/** A column up or down from the edge of a cell at which a signed scale has its zero, in eighths, coloured by its sign. */
export function drawFromZero(surface: Surface, theme: Theme, scale: Scale, x: number, value: number): void {
  const [zero, isUp] = [scale.cells - Math.round(scale.place(0) + 0.5), value > 0];
  const pen = (isUp ? theme.hues.up : theme.hues.down).soft;
  const eighths = Math.round((8 * Math.abs(value)) / scale.step);
  for (let [left, y] = [eighths, isUp ? zero - 1 : zero]; left > 0; left -= 8, y += isUp ? -1 : 1) {
    if (isUp || left >= 8) surface.put(x, y, RISING[Math.min(8, left)], pen);
    // Few blocks hang from a cell's top. A rising one in reverse does, but plain text would lose the reverse.
    else if (theme.depth === 1 || theme.ascii) surface.put(x, y, HANGING[left], pen);
    else surface.put(x, y, RISING[8 - left], pen | INVERSE);
  }
}

/** One row of small columns, from the lowest of the values to the highest. */
export function sparkline(values: readonly (number | null)[]): string {
  const known = values.filter((value) => value !== null);
  const [min, max] = [Math.min(...known), Math.max(...known)];
  const height = (value: number): number => (max > min ? 1 + Math.round((6 * (value - min)) / (max - min)) : 4);
  return values.map((value) => (value === null ? " " : RISING[height(value)])).join("");
}
