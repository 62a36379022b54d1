import { WIDE_TAIL } from "./grid.ts";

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
  ["x", "×✗"],
  ["~", "≈…"],
  ["!", "⚠"],
  ["u", "µ"],
  ["s", "σ"],
  ["d", "Δ"],
  ["2", "²"],
  ["/", "÷"],
  [" ", "\u00a0"],
];

const ASCII_OF = new Map(
  STAND_INS.flatMap(([ascii, glyphs]) => [...glyphs].map((glyph) => [glyph.charCodeAt(0), ascii.charCodeAt(0)])),
);

const UNKNOWN = "?".charCodeAt(0);

/** The ASCII code that stands in for a cell's glyph. An accented letter loses its accent. */
export function asciiGlyph(glyph: number): number {
  if (glyph === WIDE_TAIL) return UNKNOWN;
  if (glyph < 128) return glyph;
  const standIn = ASCII_OF.get(glyph) ?? String.fromCodePoint(glyph).normalize("NFD").charCodeAt(0);
  return standIn < 128 ? standIn : UNKNOWN;
}
