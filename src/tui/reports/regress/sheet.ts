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
  /** Small ones stand four abreast where there is room. */
  readonly small?: boolean;
  readonly footer?: readonly string[];
}

const GAP = 2;

function tilesAbreast({ tiles, small }: Sheet, width: number): number {
  const room = Math.max(1, Math.floor((width + GAP) / ((small ? 38 : 56) + GAP)));
  // As even as the rows can be: four tiles with room for three stand two and two.
  return Math.ceil(tiles.length / Math.ceil(tiles.length / room));
}

export function printSheet(sheet: Sheet, theme: Theme, { width, height }: Size): string {
  const { title, reading, tiles, small, footer = [] } = sheet;
  const abreast = tilesAbreast(sheet, width);
  const tileWidth = Math.min(140, Math.floor((width + GAP) / abreast) - GAP);
  const tileHeight = small
    ? Math.max(10, Math.round(tileWidth / 3.5))
    : Math.max(12, Math.min(26, height - 5 - footer.length));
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
