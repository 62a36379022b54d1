import { plainText } from "../../core/plain-text.ts";
import {
  BOLD,
  brightness,
  type Color,
  colorOf,
  DIM,
  hexColor,
  hexOf,
  INVERSE,
  mix,
  paletteIndex,
  rgbColor,
  UNDERLINE,
} from "../draw/color.ts";
import { type Grid, WIDE_TAIL } from "../draw/grid.ts";
import { DARK, LIGHT } from "../draw/palettes.ts";
import type { Theme } from "../draw/theme.ts";
import { BOXES, type Box, CELL, DOTS, FILLED, SHADES, STROKED } from "./glyph-shapes.ts";

const FONTS = "'DejaVu Sans Mono',Menlo,Consolas,'Liberation Mono',monospace";
const BASELINE = 14;
const MARGIN = 12;
// Each terminal has its own; themes use these nine.
const SIXTEEN = [
  "#000000",
  DARK.down,
  DARK.up,
  DARK.warning,
  DARK.accent,
  "#b57cf0",
  "#2fb3c6",
  DARK.bright,
  DARK.muted,
];

interface Cell {
  readonly glyph: string;
  readonly ink: string;
  readonly paper: string;
  readonly pen: number;
}

/** What a terminal would bring itself. */
interface Defaults {
  readonly ink: Color;
  readonly paper: Color;
}

interface Word {
  readonly x: number;
  readonly y: number;
  width: number;
  text: string;
}

function trueColor(color: Color): Color {
  const index = paletteIndex(color);
  if (index === null) return color;
  if (index < 16) return hexColor(SIXTEEN[index % 9]);
  const grey = 8 + 10 * (index - 232);
  if (index >= 232) return rgbColor(grey, grey, grey);
  const [red, green, blue] = [36, 6, 1]
    .map((unit) => Math.floor((index - 16) / unit) % 6)
    .map((step) => step && 55 + 40 * step);
  return rgbColor(red, green, blue);
}

/** XML has no way to hold control characters, lone surrogates or its two non-characters. */
function escaped(text: string): string {
  const allowed = plainText(text).replace(/[\p{Cs}\uFFFE\uFFFF]/gu, "\uFFFD");
  return allowed.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function append<Item>(groups: Map<string, Item[]>, key: string, item: Item): void {
  const group = groups.get(key);
  if (group) group.push(item);
  else groups.set(key, [item]);
}

function cellAt(grid: Grid, index: number, defaults: Defaults): Cell {
  const pen = grid.pens[index];
  const colors = [trueColor(colorOf(pen) || defaults.ink), trueColor(grid.papers[index] || defaults.paper)];
  const [ink, paper] = pen & INVERSE ? colors.toReversed() : colors;
  const glyph = grid.textAt(index);
  const strength = (SHADES[glyph] ?? 1) * (pen & DIM ? 0.6 : 1);
  return { glyph, ink: hexOf(mix(paper, ink, strength)), paper: hexOf(paper), pen };
}

/** One path a colour. Boxes that touch side by side become one. */
function boxPaths(boxes: Map<string, Box[]>): string[] {
  return [...boxes].map(([color, all]) => {
    const merged: [...Box][] = [];
    for (const [x, y, width, height] of all.toSorted((a, b) => a[1] - b[1] || a[3] - b[3] || a[0] - b[0])) {
      const last = merged.at(-1);
      if (last && last[1] === y && last[3] === height && last[0] + last[2] === x) last[2] += width;
      else merged.push([x, y, width, height]);
    }
    const moves = merged.map(([x, y, width, height]) => `M${x} ${y}h${width}v${height}h-${width}`);
    return `<path fill="${color}" d="${moves.join("")}"/>`;
  });
}

/** Each word is held to the width of its cells, whatever the font's own. */
function textElements(words: Map<string, Word[]>): string[] {
  return [...words].map(([attributes, all]) => {
    const texts = all.map(
      ({ x, y, width, text }) => `<text x="${x}" y="${y + BASELINE}" textLength="${width}">${escaped(text)}</text>`,
    );
    return `<g ${attributes}>${texts.join("")}</g>`;
  });
}

/** A grid that was painted in this theme, as a picture. */
export function gridSvg(grid: Grid, theme: Theme, title: string): string {
  const isLight = theme.hasTints && brightness(trueColor(theme.bright)) < 0.5;
  const defaults = {
    ink: theme.foreground || hexColor(isLight ? LIGHT.bright : "#d4d8e0"),
    paper: theme.background || hexColor((isLight ? LIGHT : DARK).ground),
  };
  const ground = hexOf(trueColor(defaults.paper));
  const [papers, boxes] = [new Map<string, Box[]>(), new Map<string, Box[]>()];
  const figures = new Map<string, string[]>();
  const words = new Map<string, Word[]>();
  for (let index = 0; index < grid.glyphs.length; index++) {
    const { glyph, ink, paper, pen } = cellAt(grid, index, defaults);
    const [x, y] = [(index % grid.width) * CELL.width, Math.floor(index / grid.width) * CELL.height];
    const style = `fill="${ink}"${pen & BOLD ? ' font-weight="bold"' : ""}`;
    const width = (grid.glyphs[index + 1] === WIDE_TAIL ? 2 : 1) * CELL.width;
    const word = words.get(style)?.at(-1);
    const goesOn = word !== undefined && word.y === y && word.x + word.width === x;
    const isInNumber = goesOn || /\d/.test(String.fromCodePoint(grid.glyphs[index + 1] ?? 0));
    const figure = FILLED[glyph] ?? STROKED[glyph] ?? (isInNumber ? undefined : DOTS[glyph]);

    if (paper !== ground) append(papers, paper, [x, y, CELL.width, CELL.height]);
    if (glyph.trim() === "" || ink === paper) continue;
    if (pen & UNDERLINE) append(boxes, ink, [x, y + CELL.height - 2, CELL.width, 1]);
    if (glyph in BOXES) {
      for (const [left, top, ...size] of BOXES[glyph]) append(boxes, ink, [x + left, y + top, ...size]);
    } else if (figure) {
      const paint = glyph in STROKED ? `fill="none" stroke="${ink}"` : `fill="${ink}"`;
      append(figures, paint, `M${x + figure[0]} ${y + figure[1]}${figure[2]}`);
    } else if (goesOn) Object.assign(word, { width: word.width + width, text: word.text + glyph });
    else append(words, style, { x, y, width, text: glyph });
  }

  const [width, height] = [grid.width * CELL.width + 2 * MARGIN, grid.height * CELL.height + 2 * MARGIN];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img">`,
    `<title>${escaped(title)}</title>`,
    `<rect width="${width}" height="${height}" rx="10" fill="${ground}"/>`,
    `<g transform="translate(${MARGIN} ${MARGIN})" font-family="${FONTS}" font-size="15">`,
    // Without smoothing, or a hairline of the background would show between two papers when the picture is scaled.
    `<g shape-rendering="crispEdges">`,
    ...boxPaths(papers),
    "</g>",
    ...boxPaths(boxes),
    ...[...figures].map(([paint, paths]) => `<path ${paint} d="${paths.join("")}"/>`),
    ...textElements(words),
    "</g></svg>\n",
  ].join("\n");
}
