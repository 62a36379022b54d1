// What the heatmap names: the largest walls, sweeps and liquidations in sight, and the walls that are out of it.

import { HOUR } from "../../../core/timeframe.ts";
import { type Wall, wallNotional } from "../../../engine/flow/walls.ts";
import { BOLD, INVERSE, type Pen } from "../../../render/draw/color.ts";
import { formatCompact } from "../../../render/draw/numbers.ts";
import type { Surface } from "../../../render/draw/surface.ts";
import { textWidth } from "../../../render/draw/text-width.ts";
import type { Scene } from "../../views/scene.ts";
import { formatPrice } from "../digits.ts";
import { memberKey, membersOf } from "../members.ts";
import { formatMoney, formatSize } from "../sizes.ts";
import { sideWord, usualLeastNotional } from "../trades.ts";
import type { ColumnAxis } from "./heat-cells.ts";
import { type HeatField, screenRow } from "./heat-field.ts";

// Finding what happened in a longer time would take longer than drawing it, so only resting walls are named then.
const LONGEST_MARKED = 6 * HOUR;
const MOST_FOUND = 2000;
const CELLS_A_LABEL = 1400;
/** Beside the largest in sight, a smaller one than this is not named. */
const LEAST_SHARE = 0.25;

type Place = readonly [x: number, y: number];

const [FREE, PATH, TAKEN] = [0, 1, 2];

/** Writes labels where they cover no other, and if they can, not the price's path or a wall either. */
class Labels {
  private readonly cells: Uint8Array;

  constructor(
    private readonly plot: Surface,
    field: HeatField,
    axis: ColumnAxis,
  ) {
    this.cells = new Uint8Array(plot.width * plot.height);
    let before: number | null = null;
    for (const [index, { price }] of field.columns.entries()) {
      const y = price === null ? null : screenRow(field, price);
      if (y !== null) this.cover(axis.left(index), axis.pitch, y, before ?? y, PATH);
      before = y;
    }
  }

  /** At the first of these places that is best. */
  place(text: string, pen: Pen, places: readonly Place[]): void {
    const { plot, cells } = this;
    const width = textWidth(text);
    const costOf = ([x, y]: Place): number => {
      const isInside = x >= 0 && x + width <= plot.width && y >= 0 && y < plot.height;
      return isInside ? Math.max(...cells.subarray(y * plot.width + x, y * plot.width + x + width)) : TAKEN;
    };
    const place = places.find((each) => costOf(each) === FREE) ?? places.find((each) => costOf(each) === PATH);
    if (!place) return;
    plot.text(...place, text, pen, 0);
    this.cover(place[0], width, place[1], place[1], TAKEN);
  }

  /** The cells of so many columns, from one row to another. */
  cover(x: number, width: number, from: number, to: number, by: number): void {
    const { plot, cells } = this;
    for (let y = Math.max(0, Math.min(from, to)); y <= Math.min(plot.height - 1, Math.max(from, to)); y++) {
      cells.fill(by, y * plot.width + Math.max(0, x), y * plot.width + Math.max(0, Math.min(plot.width, x + width)));
    }
  }
}

/** To the right of a cell and to its left, on its own row first. */
const beside = (x: number, y: number, text: string): Place[] =>
  [0, 1, -1].flatMap((down): Place[] => [
    [x + 1, y + down],
    [x - text.length, y + down],
  ]);

/** The `most` largest, without those that are small beside the first. */
function largest<Each>(all: readonly Each[], sizeOf: (each: Each) => number, most: number): Each[] {
  const sorted = all.toSorted((a, b) => sizeOf(b) - sizeOf(a)).slice(0, most);
  return sorted.filter((each) => sizeOf(each) >= LEAST_SHARE * sizeOf(sorted[0]));
}

/** The nearest large wall beyond each edge, and how many more there are like it. */
function nameWallsOutOfSight(labels: Labels, scene: Scene, field: HeatField, width: number): void {
  const { theme, digits, cursor } = scene;
  const { book, walls } = cursor.market;
  for (const isAbove of [true, false]) {
    const beyond = walls.standing.filter(({ price }) => {
      const y = screenRow(field, price);
      const distance = isAbove ? -y : y - field.rows + 1;
      return distance > 0 && distance <= 4 * field.rows;
    });
    const most = Math.max(...beyond.map(({ peakSize }) => peakSize));
    const large = beyond
      .filter(({ peakSize }) => peakSize >= most / 2)
      .sort((a, b) => (isAbove ? 1 : -1) * (a.price - b.price));
    if (large.length === 0) continue;
    const { price, side } = large[0];
    const size = formatSize(scene, book.levels.side(side).sizeOf(price), price);
    const more = large.length > 1 ? `, ${large.length - 1} more ${isAbove ? "above" : "below"}` : "";
    const text = ` ${isAbove ? "↑" : "↓"} wall ${size} at ${formatPrice(price, digits)}${more} `;
    const y = isAbove ? 0 : field.rows - 1;
    labels.place(text, (side === "bid" ? theme.up : theme.down) | BOLD, [
      [width - textWidth(text), y],
      [0, y],
    ]);
  }
}

/** The largest in sight of those that rest, of those eaten, and if they are as large, of those pulled. */
function wallsToName({ cursor }: Scene, field: HeatField, most: number, since: number): Wall[] {
  const { time: now } = cursor;
  const inSight = cursor.walls(since).filter(({ price, time, end, outcome }) => {
    const y = screenRow(field, price);
    // One that was pulled within a few columns is hardly on the map.
    const isBrief = outcome !== "eaten" && (end ?? now) - time < 3 * field.length;
    return y >= 0 && y < field.rows && outcome !== "unknown" && !isBrief;
  });
  const [resting, eaten, pulled] = ["resting", "eaten", "pulled"].map((outcome) =>
    largest(
      inSight.filter((wall) => wall.outcome === outcome),
      wallNotional,
      most,
    ),
  );
  const least = LEAST_SHARE * Math.max(0, ...[...resting, ...eaten].map(wallNotional));
  return [...resting, ...eaten, ...pulled.filter((wall) => wallNotional(wall) >= least)];
}

/** Its size at its start, or at its end with what became of it. */
function nameWall(labels: Labels, scene: Scene, wall: Wall, y: number, axis: ColumnAxis): void {
  const { cursor, theme } = scene;
  const { price, side, peakSize, time, end, outcome } = wall;
  if (end === null) {
    const text = ` ${formatSize(scene, cursor.market.book.levels.side(side).sizeOf(price), price)} `;
    const start = Math.max(0, axis.at(time));
    labels.place(text, theme.bright | BOLD, [
      [start - text.length, y],
      [start + 1, y],
    ]);
  } else {
    const text = ` ${formatSize(scene, peakSize, price)} ${outcome} `;
    labels.place(text, outcome === "eaten" ? theme.warning | BOLD : theme.muted, beside(axis.at(end), y, text));
  }
}

/** A heavy line over the prices that it took, and its size beyond the last of them. */
function markSweeps(
  plot: Surface,
  labels: Labels,
  scene: Scene,
  field: HeatField,
  axis: ColumnAxis,
  most: number,
): void {
  const { cursor, theme } = scene;
  const leastNotional = 10 * usualLeastNotional(cursor);
  const sweeps = cursor.sweeps({ count: MOST_FOUND, leastNotional, since: field.columns[0].start });
  for (const sweep of largest(sweeps, ({ notional }) => notional, most)) {
    const pen = (sweep.side === "buy" ? theme.up : sweep.side === "sell" ? theme.down : theme.bright) | BOLD;
    const [x, from, to] = [axis.at(sweep.time), screenRow(field, sweep.firstPrice), screenRow(field, sweep.lastPrice)];
    for (let y = Math.max(0, Math.min(from, to)); y <= Math.min(field.rows - 1, Math.max(from, to)); y++) {
      plot.put(x, y, y === to ? (sweep.side === "buy" ? "▲" : "▼") : theme.ascii ? "!" : "┃", pen, 0);
    }
    labels.cover(x, 1, from, to, TAKEN);
    const size = scene.look.size_unit === "coin" && plot.width >= 100 ? ` ${formatCompact(sweep.size)}` : "";
    const text = ` ${sideWord(sweep)}${size} ${formatMoney(cursor.instrument, sweep.notional)} `;
    const outward = sweep.side === "buy" ? -1 : 1;
    const centred = Math.max(0, Math.min(plot.width - text.length, x - (text.length >> 1)));
    labels.place(text, pen | INVERSE, [[centred, to + outward], [centred, to + 2 * outward], ...beside(x, to, text)]);
  }
}

/** A cross for each, and the sum of the largest cell's. */
function markLiquidations(plot: Surface, labels: Labels, scene: Scene, field: HeatField, axis: ColumnAxis): void {
  const { cursor, theme } = scene;
  const least = usualLeastNotional(cursor) / 10;
  const columns = new Map<number, { worth: number; y: number; isLong: boolean }>();
  for (const { time, price, size, side } of cursor.liquidations({ count: MOST_FOUND, since: field.columns[0].start })) {
    if (size * price < least) continue;
    const [x, y] = [axis.at(time), screenRow(field, price)];
    plot.put(x, y, "✕", theme.warning | BOLD, 0);
    const key = 2 * x + Number(side === "sell");
    columns.set(key, { worth: size * price + (columns.get(key)?.worth ?? 0), y, isLong: side === "sell" });
  }
  const worst = [...columns].sort(([, a], [, b]) => b.worth - a.worth).at(0);
  if (!worst) return;
  const [x, { worth, y, isLong }] = [worst[0] >> 1, worst[1]];
  const isSample = cursor.instrument.perpetual?.liquidations === "sample";
  const text = ` ${isLong ? "longs" : "shorts"} liquidated ${formatMoney(cursor.instrument, worth)}${isSample ? ", a sample" : ""} `;
  labels.place(text, theme.warning, beside(x, y, text));
}

/** `written` has, for some rows, the columns at the left that hold labels already. */
export function drawMarks(
  plot: Surface,
  scene: Scene,
  field: HeatField,
  axis: ColumnAxis,
  written: ReadonlyMap<number, number>,
): void {
  const labels = new Labels(plot, field, axis);
  const most = Math.max(2, Math.round((plot.width * plot.height) / CELLS_A_LABEL));
  const isShort = field.columns.length * field.length <= LONGEST_MARKED;
  const walls = wallsToName(scene, field, most, isShort ? field.columns[0].start : Infinity);
  for (const { price, time, end } of walls) {
    const [from, y] = [axis.at(time), screenRow(field, price)];
    labels.cover(from, axis.at(end ?? scene.cursor.time) - from, y, y, PATH);
  }
  for (const [y, end] of written) labels.cover(0, end, y, y, TAKEN);
  let x = written.get(plot.height - 1) ?? 0;
  for (const [text, pen = 0] of memberKey(membersOf(scene))) {
    labels.place(text, pen, [[x, plot.height - 1]]);
    x += textWidth(text);
  }
  nameWallsOutOfSight(labels, scene, field, plot.width);
  if (isShort) markSweeps(plot, labels, scene, field, axis, most);
  if (isShort) markLiquidations(plot, labels, scene, field, axis);
  for (const wall of walls) nameWall(labels, scene, wall, screenRow(field, wall.price), axis);
}
