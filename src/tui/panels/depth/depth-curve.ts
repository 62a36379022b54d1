import type { LimitOrderBook, Side } from "../../../engine/book/limit-order-book.ts";
import { decimalsOf, formatExact, formatFixed } from "../../../render/draw/numbers.ts";
import type { Surface } from "../../../render/draw/surface.ts";
import type { Theme } from "../../../render/draw/theme.ts";
import { drawColumn } from "../../../render/plots/bars.ts";
import { drawGuide } from "../../../render/plots/line.ts";
import { roundStepAbove, Scale } from "../../../render/plots/scale.ts";
import type { Scene } from "../../views/scene.ts";
import { type PanelContent, panelTitle } from "../panel.ts";
import { type BookRow, groupSide, rowOf, stepHolding } from "../price-rows.ts";
import { formatAmount, showsQuote, unitName } from "../sizes.ts";

/** A column for each step of price, with the mid in the middle. */
export interface DepthCurve {
  readonly step: number;
  readonly width: number;
  /** The first column's price, in steps. */
  readonly first: number;
  readonly bid: readonly BookRow[];
  readonly ask: readonly BookRow[];
}

const DEPTH_GUTTER = 8;
const USUAL_REACH = 0.0015;
const LEVELS_IN_SIGHT = 15;
const WALLS_NAMED = 2;

/** To 0.15 % from the mid: less where the book ends before that, and more where it is thin. */
function automaticStep(book: LimitOrderBook, mid: number, width: number, tick: number): number {
  const reachAt = (rank: number): number =>
    Math.max(...[book.bids, book.asks].map((side) => Math.abs(side.priceAt(Math.min(rank, side.length - 1)) - mid)));
  const reach = Math.max(reachAt(LEVELS_IN_SIGHT), Math.min(USUAL_REACH * mid, 0.5 * reachAt(Infinity)));
  return stepHolding((2 * reach) / width, tick);
}

/** Of a book that has both sides. `room` includes the gutter. */
export function depthCurve(scene: Scene, room: number): DepthCurve {
  const {
    cursor,
    digits: { tick },
    grouping,
  } = scene;
  const book = cursor.market.book.levels;
  const [mid, width] = [((book.bestBid ?? 0) + (book.bestAsk ?? 0)) / 2, room - DEPTH_GUTTER];
  const step = Math.max(tick, grouping ?? automaticStep(book, mid, width, tick));
  // It is centred in jumps, so that the walls stand still while the price ticks.
  const first = Math.round(mid / step / 4) * 4 - (width >> 1);
  const inSight = (side: Side): BookRow[] =>
    groupSide(book.side(side), side, step, width, side === "bid" ? first : first + width - 1, showsQuote(scene));
  return { step, width, first, bid: inSight("bid"), ask: inSight("ask") };
}

function drawSide(plot: Surface, theme: Theme, curve: DepthCurve, side: Side, scale: Scale, end: number): void {
  const rows = curve[side];
  const outward = side === "bid" ? -1 : 1;
  const pen = theme.hasTints ? theme.signedTint(-0.6 * outward) : side === "bid" ? theme.up : theme.down;
  for (const [nth, { index, total }] of rows.entries()) {
    const until = rows[nth + 1]?.index ?? end + outward;
    for (let at = index; (until - at) * outward > 0; at += outward) {
      drawColumn(plot, at - curve.first, (scale.place(total) + 0.5) / scale.cells, pen);
    }
  }
}

function nameWalls(plot: Surface, scene: Scene, curve: DepthCurve, side: Side, scale: Scale): void {
  const { theme } = scene;
  const rows = curve[side];
  const mean = (rows.at(-1)?.total ?? 0) / rows.length;
  const walls = rows.filter(({ size }) => size > 3 * mean).sort((a, b) => b.size - a.size);
  for (const { index, size, total } of walls.slice(0, WALLS_NAMED)) {
    const text = `${formatAmount(scene, size)} at ${formatFixed(index * curve.step, decimalsOf(curve.step))}`;
    // On the inner side of the step that it makes, where the curve is lower.
    const [x, y] = [index - curve.first + (side === "bid" ? 2 : -1 - text.length), scale.row(total)];
    const isFree = [...` ${text} `].every((_, offset) => plot.isBlank(x - 1 + offset, y));
    if (isFree) plot.text(x, y, text, side === "bid" ? theme.up : theme.down);
  }
}

/** All the size that rests at each price or better. It ends where the known book does. */
function paintDepthCurve(surface: Surface, scene: Scene, curve: DepthCurve): void {
  const { theme } = scene;
  const book = scene.cursor.market.book.levels;
  const { step, width, first } = curve;
  const most = Math.max(curve.bid.at(-1)?.total ?? 0, curve.ask.at(-1)?.total ?? 0);
  const scale = new Scale({ min: 0, max: most }, surface.height);
  const plot = surface.area(0, 0, width);
  for (const side of ["bid", "ask"] as const) {
    const deepest = rowOf(side, book.side(side).priceAt(book.side(side).length - 1), step);
    drawSide(plot, theme, curve, side, scale, Math.max(first, Math.min(first + width - 1, deepest)));
  }
  for (const side of ["bid", "ask"] as const) nameWalls(plot, scene, curve, side, scale);
  for (const { value } of scale.ticks()) {
    if (theme.hasTints && !theme.ascii) drawGuide(plot, scale.row(value), theme.grid);
    surface.text(width + 1, scale.row(value), scale.label(value), theme.muted);
  }
}

function paintDepthAxis(row: Surface, theme: Theme, { step, width, first }: DepthCurve): void {
  const label = (index: number): string => ` ${formatFixed(index * step, decimalsOf(step))} `;
  const spacing = label(first + width).length + 4;
  const every = [10, 20, 25, 50].find((count) => count >= spacing) ?? roundStepAbove(spacing);
  for (let index = Math.max(0, Math.ceil(first / every) * every); index < first + width; index += every) {
    const x = index - first - (label(index).length >> 1);
    if (x >= 0 && x + label(index).length <= row.width) row.text(x, 0, label(index), theme.muted);
  }
}

export function depthPanel(scene: Scene, curve: DepthCurve): PanelContent {
  const { theme, digits } = scene;
  const unit = unitName(scene);
  return {
    title: panelTitle(theme, "Depth", `by ${formatExact(curve.step)}`),
    note: [
      ["◂ bids", theme.up],
      ["  asks ▸", theme.down],
      [unit ? `  in ${unit}` : "", theme.muted],
    ],
    targets: { grouping: { step: curve.step, tick: digits.tick } },
    paint: (surface) => paintDepthCurve(surface, scene, curve),
    paintFoot: (row) => paintDepthAxis(row, theme, curve),
  };
}
