// The heatmap's crosshair, which says what rested, traded and was pulled in one cell.

import { SECOND } from "../../../core/timeframe.ts";
import { addedOf, levelFlow, noFlow, pulledOf } from "../../../history/level-flow.ts";
import { BOLD, type Pen } from "../../../render/draw/color.ts";
import { decimalsOf, formatFixed } from "../../../render/draw/numbers.ts";
import type { Span, Surface } from "../../../render/draw/surface.ts";
import type { Pointer, Scene } from "../../views/scene.ts";
import { fitSpans, type Item, item } from "../fit.ts";
import { membersOf } from "../members.ts";
import { formatSize } from "../sizes.ts";
import type { ColumnAxis } from "./heat-cells.ts";
import { type HeatField, restingOf, screenRow } from "./heat-field.ts";

export interface Probe {
  readonly index: number;
  /** Counted from the top. */
  readonly y: number;
  /** Its price is the lowest of its row. */
  readonly pointer: Pointer;
}

/** It stands so many rows from the newest price, so that it keeps to one price as it moves back. */
export function probeOf({ crosshair, look, digits }: Scene, field: HeatField): Probe {
  const { columns, rows, step, lowestRow } = field;
  const newest = columns.findLast(({ price }) => price !== null)?.price ?? 0;
  const home = screenRow(field, newest);
  const [lowest, highest] = [home - rows + 1, home];
  const row = Math.max(lowest, Math.min(highest, crosshair === null ? 0 : look.crosshair_row));
  const y = home - row;
  const price = crosshair === null ? newest : 2 * step * (lowestRow + rows - 1 - y);
  return {
    index: Math.max(0, columns.length - 1 - (crosshair ?? 0)),
    y,
    pointer: { price: Number(price.toFixed(digits.priceDecimals)), row, lowest, highest, rowSpan: 2 * step },
  };
}

export function drawProbe(plot: Surface, { theme }: Scene, axis: ColumnAxis, { index, y }: Probe): void {
  const x = axis.left(index) + (axis.pitch >> 1);
  // Dashes, so that the heat that is being asked about shows between them.
  for (let at = x % 2; at < plot.width; at += 2) plot.put(at, y, "╌", theme.warning);
  for (let at = 0; at < plot.height; at++) plot.put(x, at, "┊", theme.warning);
}

export function probeSpans(scene: Scene, field: HeatField, { index, y, pointer }: Probe, width: number): Span[] {
  const { cursor, theme, zone } = scene;
  const { start, book } = field.columns[index];
  const { price, rowSpan } = pointer;
  const fact = (rank: number, name: string, size: number | null, pen: Pen = 0): Item =>
    item(
      rank,
      [`  ${name} `, theme.muted],
      [size === 0 ? "0" : formatSize(scene, size, price), size ? pen | BOLD : theme.muted],
    );
  const [sizes, bin] = [field.sizes[index], 2 * (field.rows - 1 - y)];
  const rested = sizes ? sizes[bin] + sizes[bin + 1] : 0;
  const isKnown = book !== null && (rested > 0 || (price + rowSpan > book.lowest && price <= book.highest));
  const flows = levelFlow(cursor, start, start + field.length, rowSpan);
  const flow = flows && (flows.get(field.lowestRow + bin / 2) ?? noFlow());
  const priceText = (value: number): string => formatFixed(value, decimalsOf(field.step));
  const ofBook = (...items: Item[]): Item[] => (field.hasBook ? items : []);
  return fitSpans(
    [
      item(4, [` ${zone.clock(start, field.length < SECOND ? 1 : SECOND)}`, theme.warning]),
      item(5, [` ${priceText(price)}`, theme.warning]),
      item(7, [` to ${priceText(price + rowSpan)}`, theme.warning]),
      ...ofBook(isKnown ? fact(0, "rested", rested) : item(0, ["  book unknown", theme.muted])),
      ...(isKnown ? membersOf(scene) : []).map((member) =>
        item(3, [
          ` ${member.shortName} ${formatSize(scene, restingOf(member, field, start + field.length - 1)[y], price)}`,
          member.pen,
        ]),
      ),
      fact(1, "bought", flow?.bought ?? null, theme.up),
      fact(1, "sold", flow?.sold ?? null, theme.down),
      ...(flow && flow.traded > 0 && flow.bought + flow.sold === 0 ? [fact(1, "traded", flow.traded)] : []),
      ...ofBook(fact(6, "added", flow && book && addedOf(flow)), fact(2, "pulled", flow && book && pulledOf(flow))),
    ],
    width,
  );
}
