import { BOLD, INVERSE, type Pen } from "../../render/draw/color.ts";
import type { Surface } from "../../render/draw/surface.ts";

/** A price that points at its row, in place of the axis's label. */
export function drawPriceTag(gutter: Surface, y: number, text: string, pen: Pen): void {
  gutter.repeat(0, y, gutter.width, " ");
  gutter.put(0, y, "◀", pen);
  gutter.text(1, y, `${text} `, pen | INVERSE | BOLD);
}
