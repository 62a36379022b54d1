import { BOLD, colorOf, hexOf, INVERSE, UNDERLINE } from "../../src/render/draw/color.ts";
import type { Grid } from "../../src/render/draw/grid.ts";
import { DARK } from "../../src/render/draw/palettes.ts";
import { BOXES, type Box, CELL, DOTS, FILLED, STROKED } from "./glyph-shapes.ts";

const FOREGROUND = "#d4d8e0";
const FONTS = "'DejaVu Sans Mono',Menlo,Consolas,'Liberation Mono',monospace";
const BASELINE = 14;
const MARGIN = 12;

interface Cell {
  readonly glyph: string;
  readonly ink: string;
  readonly paper: string;
  readonly pen: number;
}

function append<Item>(groups: Map<string, Item[]>, key: string, item: Item): void {
  const group = groups.get(key);
  if (group) group.push(item);
  else groups.set(key, [item]);
}

function cellAt(grid: Grid, index: number): Cell {
  const [pen, paper] = [grid.pens[index], grid.papers[index]];
  const colors = [colorOf(pen) ? hexOf(pen) : FOREGROUND, paper ? hexOf(paper) : DARK.ground];
  if (pen & INVERSE) colors.reverse();
  return { glyph: grid.textAt(index), ink: colors[0], paper: colors[1], pen };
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
function textElements(words: Map<string, [x: number, y: number, text: string][]>): string[] {
  const escaped = (text: string): string => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return [...words].map(([attributes, all]) => {
    const texts = all.map(
      ([x, y, text]) =>
        `<text x="${x}" y="${y + BASELINE}" textLength="${text.length * CELL.width}">${escaped(text)}</text>`,
    );
    return `<g ${attributes}>${texts.join("")}</g>`;
  });
}

/** A true-colour grid on the dark theme's background, as a picture. */
export function gridSvg(grid: Grid, title: string): string {
  const [papers, boxes] = [new Map<string, Box[]>(), new Map<string, Box[]>()];
  const figures = new Map<string, string[]>();
  const words = new Map<string, [number, number, string][]>();
  for (let index = 0; index < grid.glyphs.length; index++) {
    const { glyph, ink, paper, pen } = cellAt(grid, index);
    const [x, y] = [(index % grid.width) * CELL.width, Math.floor(index / grid.width) * CELL.height];
    const style = `fill="${ink}"${pen & BOLD ? ' font-weight="bold"' : ""}`;
    const word = words.get(style)?.at(-1);
    const goesOn = word !== undefined && word[1] === y && word[0] + word[2].length * CELL.width === x;
    const isInNumber = goesOn || /\d/.test(String.fromCodePoint(grid.glyphs[index + 1] ?? 0));
    const figure = FILLED[glyph] ?? STROKED[glyph] ?? (isInNumber ? undefined : DOTS[glyph]);

    if (paper !== DARK.ground) append(papers, paper, [x, y, CELL.width, CELL.height]);
    if (glyph === " " || ink === paper) continue;
    if (pen & UNDERLINE) append(boxes, ink, [x, y + CELL.height - 2, CELL.width, 1]);
    if (glyph in BOXES) {
      for (const [left, top, width, height] of BOXES[glyph]) append(boxes, ink, [x + left, y + top, width, height]);
    } else if (figure) {
      const paint = glyph in STROKED ? `fill="none" stroke="${ink}"` : `fill="${ink}"`;
      append(figures, paint, `M${x + figure[0]} ${y + figure[1]}${figure[2]}`);
    } else if (goesOn) word[2] += glyph;
    else append(words, style, [x, y, glyph]);
  }

  const [width, height] = [grid.width * CELL.width + 2 * MARGIN, grid.height * CELL.height + 2 * MARGIN];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img">`,
    `<title>${title}</title>`,
    `<rect width="${width}" height="${height}" rx="10" fill="${DARK.ground}"/>`,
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
