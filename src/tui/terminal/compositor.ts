import { INVERSE, UNDERLINE } from "../draw/color.ts";
import { changeStyle, RESET } from "../draw/escape-codes.ts";
import { BLANK, Grid, WIDE_TAIL } from "../draw/grid.ts";
import type { Size } from "../draw/surface.ts";

const BEGIN_UPDATE = "\x1b[?2026h";
const END_UPDATE = "\x1b[?2026l";
// Not `3J`, which would wipe the scrollback too.
const CLEAR = `${RESET}\x1b[2J`;
const SHOWS_ON_A_BLANK = INVERSE | UNDERLINE;
/** An escape code that skips cells takes four bytes, so fewer blanks than that are cheaper written. */
const CHEAP_GAP = 3;

/** Keeps what the terminal shows, and turns each new frame into the few bytes that change it. */
export class Compositor {
  private shown = new Grid(0, 0);
  private next = new Grid(0, 0);
  private isKnown = false;

  /** The next frame starts from a cleared terminal. */
  invalidate(): void {
    this.isKnown = false;
  }

  /** Has a frame painted on an empty grid, and returns one synchronized write: empty when no cell changed. */
  compose({ width, height }: Size, paint: (grid: Grid) => void): string {
    if (width !== this.next.width || height !== this.next.height) {
      [this.shown, this.next, this.isKnown] = [new Grid(width, height), new Grid(width, height), false];
    }
    if (!this.isKnown) this.shown.clear();
    this.next.clear();
    paint(this.next);
    const changes = (this.isKnown ? "" : CLEAR) + changedCells(this.shown, this.next);
    [this.shown, this.next, this.isKnown] = [this.next, this.shown, true];
    return changes === "" ? "" : BEGIN_UPDATE + changes + END_UPDATE;
  }
}

function isInvisible({ glyphs, pens }: Grid, at: number): boolean {
  return glyphs[at] === BLANK && (pens[at] & SHOWS_ON_A_BLANK) === 0;
}

function looksTheSame(before: Grid, after: Grid, at: number): boolean {
  if (before.glyphs[at] !== after.glyphs[at] || before.papers[at] !== after.papers[at]) return false;
  return before.pens[at] === after.pens[at] || (isInvisible(before, at) && isInvisible(after, at));
}

/** The way across unchanged cells of one row, for a terminal that has this pen and paper. */
function crossGap(grid: Grid, from: number, to: number, pen: number, paper: number): string {
  let text = "";
  for (let at = from; at < to && to - from <= CHEAP_GAP; at++) {
    const hasPen = grid.pens[at] === pen || (isInvisible(grid, at) && (pen & SHOWS_ON_A_BLANK) === 0);
    if (!hasPen || grid.papers[at] !== paper || grid.glyphs[at] > 0x7f) break;
    text += grid.textAt(at);
  }
  return text.length === to - from ? text : `\x1b[${to - from}C`;
}

function changedCells(before: Grid, after: Grid): string {
  const { glyphs, pens, papers, width, height } = after;
  let text = "";
  let pen = 0;
  let paper = 0;
  for (let y = 0; y < height; y++) {
    const start = y * width;
    let cursor = -1;
    for (let at = start; at < start + width; at++) {
      if (looksTheSame(before, after, at) || glyphs[at] === WIDE_TAIL) continue;
      if (cursor < 0) text += `\x1b[${y + 1};${at - start + 1}H`;
      else if (cursor < at) text += crossGap(after, cursor, at, pen, paper);
      const wantedPen = isInvisible(after, at) && (pen & SHOWS_ON_A_BLANK) === 0 ? pen : pens[at];
      text += changeStyle(pen, paper, wantedPen, papers[at]) + after.textAt(at);
      pen = wantedPen;
      paper = papers[at];
      // Terminals disagree on which characters are wide, so after one the cursor is placed afresh.
      cursor = glyphs[at + 1] === WIDE_TAIL ? -1 : at + 1;
    }
  }
  return text + changeStyle(pen, paper, 0, 0);
}
