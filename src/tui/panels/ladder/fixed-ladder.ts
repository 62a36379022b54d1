// The ladder's second form: each price keeps its row, beside what was done there in the last minute.
import { barStart, MINUTE, SECOND } from "../../../core/timeframe.ts";
import { addedOf, addFlow, type LevelFlow, levelFlow, noFlow, pulledOf } from "../../../history/level-flow.ts";
import { BOLD, INVERSE, type Pen } from "../../../render/draw/color.ts";
import { decimalsOf, formatFixed } from "../../../render/draw/numbers.ts";
import type { Size, Surface } from "../../../render/draw/surface.ts";
import type { Hue } from "../../../render/draw/theme.ts";
import { steadyMaximum } from "../../../render/plots/scale.ts";
import type { PriceWindow, Scene } from "../../views/scene.ts";
import { levelsOf } from "../levels.ts";
import { addLevels, rowBelow } from "../price-rows.ts";
import { priceAt } from "../quote.ts";
import { columnFormat } from "../sizes.ts";

const STRETCH = 5 * SECOND;
const NUMBER_WIDTH = 6;

interface FixedRow {
  readonly bid: number;
  readonly ask: number;
  readonly flow: LevelFlow;
}

/** It jumps only when the price has moved by a quarter of it, so that the rows stand still in between. */
export function fixedWindow(scene: Scene, step: number, { height }: Size): PriceWindow {
  const { look, cursor } = scene;
  const rows = Math.max(1, height - 1);
  const jump = Math.max(1, rows >> 2);
  const opening = cursor.columns(STRETCH, 1).at(0)?.bar;
  const price = priceAt(cursor) ?? 0;
  // A price that hovers between two jumps would throw the rows to and fro, so the last few seconds' first price decides.
  const steady =
    opening && opening.close !== null && Math.abs(opening.open - price) < jump * step ? opening.open : price;
  const centre = look.centres[cursor.instrument.name] ?? Math.round(steady / step / jump) * jump * step;
  return { centre, rowSpan: step, rows };
}

/** From the top. */
function fixedRows({ cursor }: Scene, step: number, top: number, count: number): FixedRow[] {
  const { time, book } = cursor.market;
  const [bids, asks] = [book.levels.bids, book.levels.asks].map((side, nth) =>
    addLevels(new Array(count).fill(0), side, nth === 0, step, top),
  );
  const rows = bids.map((bid, y): FixedRow => ({ bid, ask: asks[y], flow: noFlow() }));
  for (let start = barStart(time, STRETCH) - MINUTE + STRETCH; start <= time; start += STRETCH) {
    const flows = levelFlow(cursor, start, start + STRETCH, step);
    for (const [y, row] of flows ? rows.entries() : []) {
      const flow = flows?.get(top - y);
      if (flow) addFlow(row.flow, flow);
    }
  }
  return rows;
}

interface FixedColumn {
  readonly title: string;
  /** Columns of one group share a scale. The highest give way first. */
  readonly group: number;
  read(row: FixedRow): number;
  hue(row: FixedRow): Hue;
}

/** Bids and asks share a column where there is no room for two. */
function fixedColumns({ theme: { hues }, cursor }: Scene, room: number): FixedColumn[] {
  const isTrusted = cursor.market.book.status === "ok";
  const sideHue = (isBid: boolean): Hue => (isTrusted ? (isBid ? hues.up : hues.down) : hues.neutral);
  const resting: FixedColumn[] =
    room >= 6
      ? [
          { title: "bid", group: 0, read: ({ bid }) => bid, hue: () => sideHue(true) },
          { title: "ask", group: 0, read: ({ ask }) => ask, hue: () => sideHue(false) },
        ]
      : [{ title: "rests", group: 0, read: ({ bid, ask }) => bid + ask, hue: ({ bid, ask }) => sideHue(bid > ask) }];
  const columns: FixedColumn[] = [
    ...resting,
    { title: "sold", group: 1, read: ({ flow }) => flow.sold, hue: () => hues.down },
    { title: "bought", group: 1, read: ({ flow }) => flow.bought, hue: () => hues.up },
    { title: "added", group: 2, read: ({ flow }) => addedOf(flow), hue: () => hues.accent },
    { title: "pulled", group: 2, read: ({ flow }) => pulledOf(flow), hue: () => hues.warning },
  ];
  return room === 4 ? columns.toSpliced(3, 1) : columns.slice(0, room);
}

/** The room that it needs for the resting size and the four things done. */
export const fixedLadderWidth = (priceWidth: number): number => 1 + Math.max(5, priceWidth) + 5 * (NUMBER_WIDTH + 1);

export function paintFixedLadder(
  surface: Surface,
  scene: Scene,
  { centre, rowSpan: step, rows: count }: PriceWindow,
): void {
  const { theme, cursor } = scene;
  const top = rowBelow(centre, step) + (count >> 1);
  const rows = fixedRows(scene, step, top, count);
  const priceText = (y: number): string => formatFixed((top - y) * step, decimalsOf(step));
  const priceEnd = 1 + Math.max(5, priceText(0).length);
  const columns = fixedColumns(scene, Math.floor((surface.width - priceEnd) / (NUMBER_WIDTH + 1)));
  const pitch = Math.min(14, Math.floor((surface.width - priceEnd) / Math.max(1, columns.length)));
  const last = top - rowBelow(priceAt(cursor) ?? Number.NaN, step);

  surface.textRight(priceEnd, 0, "price", theme.muted);
  for (let y = 0; y < count && y <= top; y++) {
    surface.textRight(priceEnd, y + 1, priceText(y), y === last ? theme.accent | INVERSE | BOLD : theme.muted);
  }
  const body = surface.area(0, 1);
  body.put(0, last, "▶", theme.accent);
  for (const { price, mark, pen } of levelsOf(scene)) body.put(0, top - rowBelow(price, step), mark, pen | BOLD);
  for (const [nth, { title, group, read, hue }] of columns.entries()) {
    const end = priceEnd + (nth + 1) * pitch;
    const largest = Math.max(0, ...columns.flatMap((column) => (column.group === group ? rows.map(column.read) : [])));
    const [format, full] = [columnFormat(scene, largest, NUMBER_WIDTH, true), steadyMaximum(largest)];
    surface.textRight(end, 0, title, theme.muted);
    for (const [y, row] of rows.entries()) {
      const size = read(row);
      if (size <= largest * 1e-9) continue;
      const cells = Math.round(((pitch - 1) * size) / full);
      const pen: Pen =
        size >= largest / 2 ? hue(row).full | BOLD : group === 0 ? hue(row).full : group === 1 ? 0 : theme.muted;
      body.shade(end - cells, y, cells, hue(row).tint);
      body.textRight(end, y, format(size, (top - y) * step), pen);
    }
  }
}
