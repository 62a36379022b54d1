import {
  BOLD,
  type Color,
  channelsOf,
  colorOf,
  DIM,
  INVERSE,
  isRgb,
  type Pen,
  paletteIndex,
  UNDERLINE,
} from "./color.ts";

export const RESET = "\x1b[0m";

const FOREGROUND = 30;
const BACKGROUND = 40;
const ATTRIBUTES = [
  [BOLD, 1],
  [DIM, 2],
  [UNDERLINE, 4],
  [INVERSE, 7],
] as const;

function colorCode(color: Color, base: number): string {
  if (isRgb(color)) return `${base + 8};2;${channelsOf(color).join(";")}`;
  const index = paletteIndex(color);
  if (index === null) return `${base + 9}`;
  if (index < 8) return `${base + index}`;
  return index < 16 ? `${base + 52 + index}` : `${base + 8};5;${index}`;
}

/** The escape code that takes a terminal from one pen and paper to another. It is empty where they are the same. */
export function changeStyle(fromPen: Pen, fromPaper: Color, pen: Pen, paper: Color): string {
  if (pen === fromPen && paper === fromPaper) return "";
  if (pen === 0 && paper === 0) return RESET;
  const losesAttribute = (fromPen & ~pen & (BOLD | DIM | UNDERLINE | INVERSE)) !== 0;
  if (losesAttribute) return RESET + changeStyle(0, 0, pen, paper);
  let codes = "";
  for (const [attribute, code] of ATTRIBUTES) if (pen & ~fromPen & attribute) codes += `;${code}`;
  if (colorOf(pen) !== colorOf(fromPen)) codes += `;${colorCode(pen, FOREGROUND)}`;
  if (paper !== fromPaper) codes += `;${colorCode(paper, BACKGROUND)}`;
  return `\x1b[${codes.slice(1)}m`;
}
