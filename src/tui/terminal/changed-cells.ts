import { type Color, INVERSE, type Pen, UNDERLINE } from "../../render/draw/color.ts";
import { changeStyle } from "../../render/draw/escape-codes.ts";
import { BLANK, type Grid, WIDE_TAIL } from "../../render/draw/grid.ts";

const SHOWS_ON_A_BLANK = INVERSE | UNDERLINE;
/** An escape code that skips cells takes four bytes, so fewer characters than that are cheaper written again. */
const CHEAP_GAP = 3;
const ROW_DOWN = "\x1bD";

/** All the changed cells of one pen and paper, with the moves between them. */
interface Pass {
  readonly pen: Pen;
  readonly paper: Color;
  text: string;
  /** Where its text leaves the cursor, if that is known. */
  row: number | null;
  at: number;
}

function isInvisible({ glyphs, pens }: Grid, at: number): boolean {
  return glyphs[at] === BLANK && (pens[at] & SHOWS_ON_A_BLANK) === 0;
}

function looksTheSame(before: Grid, after: Grid, at: number): boolean {
  if (before.glyphs[at] !== after.glyphs[at] || before.papers[at] !== after.papers[at]) return false;
  return before.pens[at] === after.pens[at] || (isInvisible(before, at) && isInvisible(after, at));
}

/** A blank can be written with nearly any pen. */
function canWrite({ pen, paper }: Pass, grid: Grid, at: number): boolean {
  if (grid.papers[at] !== paper) return false;
  return grid.pens[at] === pen || (isInvisible(grid, at) && (pen & SHOWS_ON_A_BLANK) === 0);
}

function sideways(cells: number): string {
  return cells === 0 ? "" : `\x1b[${Math.abs(cells) === 1 ? "" : Math.abs(cells)}${cells > 0 ? "C" : "D"}`;
}

function moveAlongRow(pass: Pass, grid: Grid, to: number): string {
  const gap = to - pass.at;
  let text = "";
  for (let at = pass.at; at < to && gap <= CHEAP_GAP && canWrite(pass, grid, at) && grid.glyphs[at] < 0x80; at++) {
    text += grid.textAt(at);
  }
  return text.length === gap ? text : sideways(gap);
}

function moveTo(pass: Pass, grid: Grid, to: number): string {
  const row = Math.floor(to / grid.width);
  if (row === pass.row) return moveAlongRow(pass, grid, to);
  // A column of figures changes on row after row, where a step is shorter than an address.
  if (row - 1 === pass.row) return ROW_DOWN + sideways(to - grid.width - pass.at);
  return `\x1b[${row + 1};${(to % grid.width) + 1}H`;
}

function passesOf(before: Grid, after: Grid): Pass[] {
  const { glyphs, pens, papers, width } = after;
  const byPaper = new Map<Color, Map<Pen, Pass>>();
  const passFor = (pen: Pen, paper: Color): Pass => {
    const byPen = byPaper.get(paper) ?? new Map<Pen, Pass>();
    const pass = byPen.get(pen) ?? { pen, paper, text: "", row: null, at: 0 };
    if (pass.text === "") byPaper.set(paper, byPen.set(pen, pass));
    return pass;
  };
  let pass: Pass | null = null;
  for (let at = 0; at < glyphs.length; at++) {
    if (looksTheSame(before, after, at) || glyphs[at] === WIDE_TAIL) continue;
    if (pass === null || !canWrite(pass, after, at)) pass = passFor(pens[at], papers[at]);
    pass.text += moveTo(pass, after, at) + after.textAt(at);
    // Terminals disagree on which characters are wide, and on where the last column leaves the cursor.
    pass.row = glyphs[at + 1] === WIDE_TAIL || (at + 1) % width === 0 ? null : Math.floor(at / width);
    pass.at = at + 1;
  }
  return [...byPaper.values()].flatMap((byPen) => [...byPen.values()]);
}

/**
 * The text that turns one grid into another on a terminal. A colour's code is several times as long as a move of the
 * cursor, so the cells are written colour by colour, and not in reading order.
 */
export function changedCells(before: Grid, after: Grid): string {
  let [text, pen, paper] = ["", 0, 0];
  for (const pass of passesOf(before, after)) {
    text += changeStyle(pen, paper, pass.pen, pass.paper) + pass.text;
    ({ pen, paper } = pass);
  }
  return text + changeStyle(pen, paper, 0, 0);
}
