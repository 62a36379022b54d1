import type { Color, Pen } from "./color.ts";

export const BLANK = 0x20;
/** The glyph of the cell that a wide character spills into. */
export const WIDE_TAIL = 0;

/** The cells of a screen, row after row. */
export class Grid {
  /** Code points. */
  readonly glyphs: Uint32Array;
  readonly pens: Uint32Array;
  readonly papers: Uint32Array;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.glyphs = new Uint32Array(width * height).fill(BLANK);
    this.pens = new Uint32Array(width * height);
    this.papers = new Uint32Array(width * height);
  }

  clear(): void {
    this.glyphs.fill(BLANK);
    this.pens.fill(0);
    this.papers.fill(0);
  }

  /** Without a paper, the cell keeps its own. What is left of a wide character that it covers becomes blank. */
  set(index: number, glyph: number, pen: Pen, paper?: Color): void {
    const { glyphs } = this;
    if (glyphs[index] === WIDE_TAIL && glyph !== WIDE_TAIL) glyphs[index - 1] = BLANK;
    if (index + 1 < glyphs.length && glyphs[index + 1] === WIDE_TAIL) glyphs[index + 1] = BLANK;
    glyphs[index] = glyph;
    this.pens[index] = pen;
    if (paper !== undefined) this.papers[index] = paper;
  }

  /** What to write for a cell: nothing for the tail of a wide character. */
  textAt(index: number): string {
    const glyph = this.glyphs[index];
    return glyph === WIDE_TAIL ? "" : String.fromCodePoint(glyph);
  }
}
