import type { Pen } from "../../render/draw/color.ts";
import type { Surface } from "../../render/draw/surface.ts";
import { textWidth } from "../../render/draw/text-width.ts";

export type Place = readonly [x: number, y: number];

export interface Label {
  readonly text: string;
  readonly pen: Pen;
  /** Where it may start, the best first. */
  readonly places: readonly Place[];
}

const [FREE, BUSY, TAKEN] = [0, 1, 2];

/** Writes labels on a plot where they cover no other label, and if they can, none of its data either. */
export class Labels {
  private readonly cells: Uint8Array;

  constructor(private readonly plot: Surface) {
    this.cells = new Uint8Array(plot.width * plot.height);
  }

  /** The cells of so many columns, from one row to another, are covered only if there is no other place. */
  avoid(x: number, width: number, from: number, to = from): void {
    this.mark(x, width, from, to, BUSY);
  }

  /** The same, but never. */
  reserve(x: number, width: number, from: number, to = from): void {
    this.mark(x, width, from, to, TAKEN);
  }

  /** One that has no place is left out. */
  write({ text, pen, places }: Label): void {
    const width = textWidth(text);
    const place = [FREE, BUSY].reduce<Place | undefined>(
      (found, most) => found ?? places.find(([x, y]) => this.fits(x, y, width, most)),
      undefined,
    );
    if (!place) return;
    this.plot.text(...place, text, pen, 0);
    this.reserve(place[0], width, place[1]);
  }

  private fits(x: number, y: number, width: number, most: number): boolean {
    const { plot, cells } = this;
    if (x < 0 || x + width > plot.width || y < 0 || y >= plot.height) return false;
    for (let at = y * plot.width + x, end = at + width; at < end; at++) if (cells[at] > most) return false;
    return true;
  }

  private mark(x: number, width: number, from: number, to: number, as: number): void {
    const { plot, cells } = this;
    const [left, right] = [Math.max(0, x), Math.min(plot.width, x + width)];
    for (let y = Math.max(0, Math.min(from, to)); y <= Math.min(plot.height - 1, Math.max(from, to)); y++) {
      for (let at = y * plot.width + left; at < y * plot.width + right; at++) cells[at] = Math.max(cells[at], as);
    }
  }
}

/** To the right of a cell and to its left, on its own row first. */
export const beside = (x: number, y: number, text: string): Place[] =>
  [0, 1, -1].flatMap((down): Place[] => [
    [x + 1, y + down],
    [x - textWidth(text), y + down],
  ]);

/** Anywhere on a row of this width, from the left. */
export const along = (y: number, width: number): Place[] =>
  Array.from({ length: width >> 1 }, (_, nth) => [2 * nth, y]);
