import { BOLD } from "../../draw/color.ts";
import { printPainted, printSpans } from "../../draw/print.ts";
import type { Size, Surface } from "../../draw/surface.ts";
import { truncate, wrap } from "../../draw/text-width.ts";
import type { Theme } from "../../draw/theme.ts";

export type Tile = (surface: Surface) => void;

/** Plots under one title, with a line on how to read them. */
export interface Sheet {
  readonly title: string;
  readonly reading: string;
  readonly tiles: readonly Tile[];
  /** Its plots read well at half the width of a small terminal. */
  readonly narrow?: boolean;
  readonly footer?: readonly string[];
}

const GAP = 2;
/** The lines above the plots, and one for the prompt below. */
const HEADING = 3;
const LOWEST_TILE = 10;
const TALLEST_TILE = 23;

function tilesAbreast({ tiles, narrow }: Sheet, width: number): number {
  const room = Math.max(1, Math.floor((width + GAP) / ((narrow ? 38 : 56) + GAP)));
  // As even as the rows can be: four tiles with room for three stand two and two.
  return Math.ceil(tiles.length / Math.ceil(tiles.length / room));
}

/** The whole sheet fits the screen where that leaves its plots readable, and otherwise a row of them does. */
function tileHeightFor(room: number, tileRows: number, tileWidth: number): number {
  const shared = Math.floor((room + 1) / tileRows) - 1;
  const isReadable = shared >= Math.max(LOWEST_TILE, tileWidth / 5);
  return Math.max(LOWEST_TILE, Math.min(isReadable ? shared : room, Math.ceil(tileWidth / 3), TALLEST_TILE));
}

export function printSheet(sheet: Sheet, theme: Theme, { width, height }: Size): string {
  const { title, reading, tiles, footer = [] } = sheet;
  const abreast = tilesAbreast(sheet, width);
  const tileWidth = Math.min(140, Math.floor((width + GAP) / abreast) - GAP);
  const tileHeight = tileHeightFor(height - HEADING - footer.length, Math.ceil(tiles.length / abreast), tileWidth);
  const rule = "─".repeat(Math.max(0, width - title.length - 1));
  const lines = [
    printSpans(theme, [
      [truncate(title, width), BOLD],
      [rule && ` ${rule}`, theme.border],
    ]),
    ...wrap(reading, width).map((line) => printSpans(theme, [[line, theme.muted]])),
  ];
  for (let first = 0; first < tiles.length; first += abreast) {
    const row = printPainted({ width, height: tileHeight }, theme, (surface) => {
      for (const [place, paint] of tiles.slice(first, first + abreast).entries()) {
        paint(surface.area(place * (tileWidth + GAP), 0, tileWidth));
      }
    });
    lines.push(first === 0 ? row : `\n${row}`);
  }
  return [...lines, ...footer].join("\n");
}
