// What the heatmap names: the largest walls, sweeps and liquidations in sight, and the walls that are out of it.

import { HOUR } from "../../../core/timeframe.ts";
import type { Sweep } from "../../../engine/flow/sweeps.ts";
import { type Wall, wallNotional } from "../../../engine/flow/walls.ts";
import { BOLD, INVERSE } from "../../../render/draw/color.ts";
import { formatCompact } from "../../../render/draw/numbers.ts";
import { clamp, type Surface } from "../../../render/draw/surface.ts";
import { textWidth } from "../../../render/draw/text-width.ts";
import type { Scene } from "../../views/scene.ts";
import { formatPrice } from "../digits.ts";
import { along, beside, type Label, Labels } from "../labels.ts";
import { largeSweeps } from "../large-sweeps.ts";
import { memberKey, membersOf } from "../members.ts";
import { samplesLiquidations } from "../perp.ts";
import { formatMoney, formatSize } from "../sizes.ts";
import { sideWord, usualLeastNotional } from "../trades.ts";
import type { ColumnAxis } from "./heat-cells.ts";
import { type HeatField, screenRow } from "./heat-field.ts";

// Finding what happened in a longer time would take longer than drawing it, so only resting walls are named then.
const LONGEST_MARKED = 6 * HOUR;
const MOST_FOUND = 2000;
const SCREENS_SEARCHED = 4;
const CELLS_A_LABEL = 1400;
/** Beside the largest in sight, a smaller one than this is not named. */
const LEAST_SHARE = 0.25;

/** The `most` largest, without those that are small beside the first. */
function largest<Each>(all: readonly Each[], sizeOf: (each: Each) => number, most: number): Each[] {
  const sorted = all.toSorted((a, b) => sizeOf(b) - sizeOf(a)).slice(0, most);
  return sorted.filter((each) => sizeOf(each) >= LEAST_SHARE * sizeOf(sorted[0]));
}

/** The nearest large wall beyond an edge, and how many more there are like it. */
function wallsOutOfSight(scene: Scene, field: HeatField, width: number, isAbove: boolean): Label[] {
  const { theme, digits, cursor } = scene;
  const { book, walls } = cursor.market;
  const beyond = walls.standing.filter(({ price }) => {
    const y = screenRow(field, price);
    const distance = isAbove ? -y : y - field.rows + 1;
    return distance > 0 && distance <= SCREENS_SEARCHED * field.rows;
  });
  const most = Math.max(...beyond.map(({ peakSize }) => peakSize));
  const large = beyond
    .filter(({ peakSize }) => peakSize >= most / 2)
    .sort((a, b) => (isAbove ? 1 : -1) * (a.price - b.price));
  if (large.length === 0) return [];
  const { price, side } = large[0];
  const size = formatSize(scene, book.levels.side(side).sizeOf(price), price);
  const more = large.length > 1 ? `, ${large.length - 1} more ${isAbove ? "above" : "below"}` : "";
  const text = ` ${isAbove ? "↑" : "↓"} wall ${size} at ${formatPrice(price, digits)}${more} `;
  const y = isAbove ? 0 : field.rows - 1;
  return [
    {
      text,
      pen: (side === "bid" ? theme.up : theme.down) | BOLD,
      places: [[width - textWidth(text), y], ...along(y, width)],
    },
  ];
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
function wallLabel(scene: Scene, wall: Wall, y: number, axis: ColumnAxis): Label {
  const { cursor, theme } = scene;
  const { price, side, peakSize, time, end, outcome } = wall;
  if (end === null) {
    const text = ` ${formatSize(scene, cursor.market.book.levels.side(side).sizeOf(price), price)} `;
    const start = Math.max(0, axis.at(time));
    return {
      text,
      pen: theme.bright | BOLD,
      places: [
        [start - text.length, y],
        [start + 1, y],
      ],
    };
  }
  const text = ` ${formatSize(scene, peakSize, price)} ${outcome} `;
  return { text, pen: outcome === "eaten" ? theme.warning | BOLD : theme.muted, places: beside(axis.at(end), y, text) };
}

/** A heavy line over the prices that it took. Its label goes beyond the last of them. */
function markSweep(plot: Surface, labels: Labels, scene: Scene, field: HeatField, x: number, sweep: Sweep): Label {
  const { cursor, theme } = scene;
  const pen = (sweep.side === "buy" ? theme.up : sweep.side === "sell" ? theme.down : theme.bright) | BOLD;
  const [from, to] = [sweep.firstPrice, sweep.lastPrice].map((price) => screenRow(field, price));
  for (let y = Math.max(0, Math.min(from, to)); y <= Math.min(field.rows - 1, Math.max(from, to)); y++) {
    plot.put(x, y, y === to ? (sweep.side === "buy" ? "▲" : "▼") : theme.ascii ? "!" : "┃", pen, 0);
  }
  labels.reserve(x, 1, from, to);
  const size = scene.look.size_unit === "coin" && plot.width >= 100 ? ` ${formatCompact(sweep.size)}` : "";
  const text = ` ${sideWord(sweep)}${size} ${formatMoney(cursor.instrument, sweep.notional)} `;
  const outward = sweep.side === "buy" ? -1 : 1;
  const centred = clamp(x - (text.length >> 1), 0, plot.width - text.length);
  const end = from >= 0 && from < field.rows ? clamp(to, 0, field.rows - 1) : to;
  return {
    text,
    pen: pen | INVERSE,
    places: [[centred, to + outward], [centred, to + 2 * outward], ...beside(x, end, text)],
  };
}

/** A cross for each. The label has the sum of the worst column. */
function markLiquidations(plot: Surface, scene: Scene, field: HeatField, axis: ColumnAxis): Label[] {
  const { cursor, theme } = scene;
  const least = usualLeastNotional(cursor) / 10;
  const columns = new Map<string, { worth: number; x: number; y: number; isLong: boolean }>();
  for (const { time, price, size, side } of cursor.liquidations({ count: MOST_FOUND, since: field.columns[0].start })) {
    const [x, y] = [axis.at(time), screenRow(field, price)];
    if (size * price >= least) plot.put(x, y, "✕", theme.warning | BOLD, 0);
    const key = `${x} ${side}`;
    columns.set(key, { worth: size * price + (columns.get(key)?.worth ?? 0), x, y, isLong: side === "sell" });
  }
  const caveat = samplesLiquidations(cursor) ? ", a sample" : "";
  return largest(
    [...columns.values()].filter(({ worth }) => worth >= least),
    ({ worth }) => worth,
    1,
  ).map(({ worth, x, y, isLong }) => {
    const text = ` ${isLong ? "longs" : "shorts"} liquidated ${formatMoney(cursor.instrument, worth)}${caveat} `;
    return { text, pen: theme.warning, places: beside(x, y, text) };
  });
}

function labelsAroundPath(plot: Surface, field: HeatField, axis: ColumnAxis): Labels {
  const labels = new Labels(plot);
  let before: number | null = null;
  for (const [index, { price }] of field.columns.entries()) {
    const y = price === null ? null : screenRow(field, price);
    if (y !== null) labels.avoid(axis.left(index), axis.pitch, y, before ?? y);
    before = y;
  }
  return labels;
}

/** `levels` are the labels of the user's own lines. */
export function drawMarks(
  plot: Surface,
  scene: Scene,
  field: HeatField,
  axis: ColumnAxis,
  levels: readonly Label[],
): void {
  const { cursor } = scene;
  const labels = labelsAroundPath(plot, field, axis);
  const most = Math.max(2, Math.round((plot.width * plot.height) / CELLS_A_LABEL));
  const isShort = field.columns.length * field.length <= LONGEST_MARKED;
  const since = isShort ? field.columns[0].start : Infinity;
  const walls = wallsToName(scene, field, most, since);
  for (const { price, time, end } of walls)
    labels.avoid(axis.at(time), axis.at(end ?? cursor.time) - axis.at(time), screenRow(field, price));
  const liquidations = isShort ? markLiquidations(plot, scene, field, axis) : [];
  const { sweeps } = largeSweeps(cursor, 10 * usualLeastNotional(cursor), since);
  const all = [
    ...largest(sweeps, ({ notional }) => notional, most).map((sweep) =>
      markSweep(plot, labels, scene, field, axis.at(sweep.time), sweep),
    ),
    ...memberKey(membersOf(scene)).map(([text, pen = 0]) => ({
      text,
      pen,
      places: along(plot.height - 1, plot.width),
    })),
    ...levels,
    ...[true, false].flatMap((isAbove) => wallsOutOfSight(scene, field, plot.width, isAbove)),
    ...liquidations,
    ...walls.map((wall) => wallLabel(scene, wall, screenRow(field, wall.price), axis)),
  ];
  for (const label of all) labels.write(label);
}
