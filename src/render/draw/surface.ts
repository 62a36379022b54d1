import type { Color, Pen } from "./color.ts";
import { BLANK, type Grid, WIDE_TAIL } from "./grid.ts";
import { cellsOf, drawable, textWidth, truncate } from "./text-width.ts";

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Rect extends Size {
  readonly x: number;
  readonly y: number;
}

/** A whole number of cells within limits. */
export const clamp = (value: number, least: number, most: number): number =>
  Math.max(least, Math.min(most, Math.round(value)));

/** A run of text in one style. */
export type Span = readonly [text: string, pen?: Pen, paper?: Color];

export function spansWidth(spans: readonly Span[]): number {
  return spans.reduce((width, [text]) => width + textWidth(text), 0);
}

/** A rectangle of a grid with its own origin. Whatever falls outside it is not drawn. */
export class Surface implements Size {
  readonly width: number;
  readonly height: number;
  private readonly left: number;
  private readonly top: number;

  /** The rectangle starts inside the grid, and is cut to end there. */
  constructor(
    private readonly grid: Grid,
    { x, y, width, height }: Rect = { x: 0, y: 0, width: grid.width, height: grid.height },
  ) {
    this.left = x;
    this.top = y;
    this.width = Math.max(0, Math.min(width, grid.width - x));
    this.height = Math.max(0, Math.min(height, grid.height - y));
  }

  /** A part of this one, by default up to its right and bottom edges. */
  area(x: number, y: number, width = Infinity, height = Infinity): Surface {
    const [left, top] = [Math.max(0, x), Math.max(0, y)];
    return new Surface(this.grid, {
      x: this.left + left,
      y: this.top + top,
      width: Math.min(x + width, this.width) - left,
      height: Math.min(y + height, this.height) - top,
    });
  }

  /** One narrow glyph of our own. Text from outside goes through `text`. */
  put(x: number, y: number, glyph: string, pen: Pen = 0, paper?: Color): void {
    if (this.holds(x, y)) this.grid.set(this.indexOf(x, y), glyph.charCodeAt(0), pen, paper);
  }

  /** The same glyph in `count` cells to the right. */
  repeat(x: number, y: number, count: number, glyph: string, pen: Pen = 0, paper?: Color): void {
    for (let at = Math.max(0, x); at < Math.min(x + count, this.width); at++) this.put(at, y, glyph, pen, paper);
  }

  /** Blanks all of it, paper included. */
  clear(): void {
    for (let y = 0; y < this.height; y++) this.repeat(0, y, this.width, " ", 0, 0);
  }

  /** Gives `count` cells another paper, and keeps what is drawn on them. */
  shade(x: number, y: number, count: number, paper: Color): void {
    const [from, to] = [Math.max(0, x), Math.min(x + count, this.width)];
    if (from < to && this.holds(from, y)) this.grid.papers.fill(paper, this.indexOf(from, y), this.indexOf(to, y));
  }

  /** The glyph and the pen of a cell, or null outside. */
  cellAt(x: number, y: number): readonly [glyph: string, pen: Pen] | null {
    return this.holds(x, y) ? [this.grid.textAt(this.indexOf(x, y)), this.grid.pens[this.indexOf(x, y)]] : null;
  }

  isBlank(x: number, y: number): boolean {
    return this.holds(x, y) && this.grid.glyphs[this.indexOf(x, y)] === BLANK;
  }

  /** Any text, from anywhere. Returns the column after it. */
  text(x: number, y: number, text: string, pen: Pen = 0, paper?: Color): number {
    const safe = drawable(text);
    let at = x;
    for (let index = 0; index < safe.length; index++) {
      const code = safe.codePointAt(index) ?? BLANK;
      if (code > 0xffff) index++;
      const cells = cellsOf(code);
      if (cells > 0 && this.holds(at, y) && at + cells <= this.width) {
        this.grid.set(this.indexOf(at, y), code, pen, paper);
        if (cells > 1) this.grid.set(this.indexOf(at + 1, y), WIDE_TAIL, pen, paper);
      }
      at += cells;
    }
    return at;
  }

  /** Text that ends before column `end`. Returns the column of its start. */
  textRight(end: number, y: number, text: string, pen: Pen = 0, paper?: Color): number {
    const start = end - textWidth(text);
    this.text(start, y, text, pen, paper);
    return start;
  }

  /** One after another, with an ellipsis where they pass the right edge. Returns the column after them. */
  spans(x: number, y: number, spans: readonly Span[]): number {
    let at = x;
    for (const [text, pen, paper] of spans) at = this.text(at, y, truncate(text, this.width - at), pen, paper);
    return at;
  }

  private holds(x: number, y: number): boolean {
    return x >= 0 && x < this.width && y >= 0 && y < this.height;
  }

  private indexOf(x: number, y: number): number {
    return (this.top + y) * this.grid.width + this.left + x;
  }
}
