import { barStart, formatDuration } from "../../../core/timeframe.ts";
import { type Bar, hasCandle } from "../../../engine/flow/bar.ts";
import type { VolumeByPrice } from "../../../engine/flow/volume-profile.ts";
import type { Cursor } from "../../../history/cursor.ts";
import { BOLD, UNDERLINE } from "../../../render/draw/color.ts";
import { decimalsFor, decimalsOf, formatExact, formatFixed, MISSING, signed } from "../../../render/draw/numbers.ts";
import type { Surface } from "../../../render/draw/surface.ts";
import { signPen, type Theme } from "../../../render/draw/theme.ts";
import { type Range, rangeOf, steadyMaximum } from "../../../render/plots/scale.ts";
import type { Scene } from "../../views/scene.ts";
import { formatPrice } from "../digits.ts";
import { drawParts, type Member, memberKey, membersOf } from "../members.ts";
import { type PanelContent, panelTitle } from "../panel.ts";
import { drawPriceTag, groupFootprint, lowestRow, rowBelow, stepHolding } from "../price-rows.ts";
import { formatAmount, showsQuote, unitPrice } from "../sizes.ts";
import { paintTimeAxis, timeTicks } from "../time-axis.ts";

export interface FootprintBar {
  readonly start: number;
  readonly candle: Bar | null;
  /** By row, counted in steps. Empty where its trades are not known, as for a backfilled candle. */
  readonly rows: VolumeByPrice;
  /** The same for each member of a merged market. */
  readonly parts: readonly VolumeByPrice[];
}

/** The bars in sight, and the rows of price that they share with the profile. */
export interface FootprintGrid {
  readonly bars: readonly FootprintBar[];
  readonly step: number;
  readonly rows: number;
  /** The top row's price, in steps. */
  readonly highestRow: number;
}

const IMBALANCE = 3;
// From 2 straight to 5 would leave more than half of the rows empty.
const CLOSE_STEPS = [1, 1.5, 2, 3, 4, 5, 8];

/**
 * Buyers lift the ask while sellers hit the bid a row below, so each side is compared with its diagonal neighbour. It
 * takes three times that volume, and at least `least`, so that dust is not marked.
 */
function isImbalance(rows: VolumeByPrice, row: number, side: "buy" | "sell", least: number): boolean {
  const own = rows.get(row)?.[side] ?? 0;
  const neighbour = rows.get(side === "buy" ? row - 1 : row + 1);
  return (
    neighbour !== undefined && own > 0 && own >= least && own >= IMBALANCE * neighbour[side === "buy" ? "sell" : "buy"]
  );
}

function inUnit(scene: Scene, rows: VolumeByPrice, step: number): VolumeByPrice {
  if (!showsQuote(scene)) return rows;
  return new Map(
    [...rows].map(([row, { buy, sell, total }]) => {
      const price = row * step;
      return [row, { buy: buy * price, sell: sell * price, total: total * price }];
    }),
  );
}

/** A merged market's candles lie between its members' prices, so the trades' own are kept in sight. */
function tradedRange(scene: Scene, count: number): Range | null {
  const cursors = [scene.cursor, ...membersOf(scene).flatMap(({ cursor }) => cursor ?? [])];
  const since = barStart(scene.cursor.time, scene.timeframe) - count * scene.timeframe;
  const columns = cursors.flatMap((cursor, nth) =>
    cursor.columns(scene.timeframe, count).filter(({ start }) => nth === 0 || start > since),
  );
  return rangeOf(columns.flatMap(({ bar }) => (bar && hasCandle(bar) ? [bar.low, bar.high] : [])));
}

/** Of the last `count` bars. It has none where none of them has a trade. */
export function footprintGrid(scene: Scene, count: number, rows: number): FootprintGrid {
  const { cursor, timeframe, grouping } = scene;
  const { tick } = scene.digits;
  const columns = cursor.columns(timeframe, count);
  const candles = columns.map(({ bar }) => (bar && hasCandle(bar) ? bar : null));
  const range = tradedRange(scene, count);
  if (range === null) return { bars: [], step: tick, rows, highestRow: 0 };
  const step = Math.max(
    tick,
    grouping ?? stepHolding((range.max - range.min) / Math.max(1, rows - 1), tick, CLOSE_STEPS),
  );
  const current = rowBelow(cursor.market.lastPrice ?? range.max, step);
  const bars = columns.map(({ start, end }, index) => {
    const rowsOf = (market: Cursor | null): VolumeByPrice => {
      const footprint = candles[index] && market?.footprint(start, end);
      return footprint ? inUnit(scene, groupFootprint(footprint, step), step) : new Map();
    };
    return {
      start,
      candle: candles[index],
      rows: rowsOf(cursor),
      parts: membersOf(scene).map((member) => rowsOf(member.cursor)),
    };
  });
  const lowest = lowestRow(rowBelow(range.min, step), rowBelow(range.max, step), current, rows);
  return { bars, step, rows, highestRow: lowest + rows - 1 };
}

// A bar's cells: its candle, a mark, the sells, a cross, the buys, a mark.
const NUMBER_WIDTH = 5;
const CROSS = 2 + NUMBER_WIDTH;
export const BAR_WIDTH = CROSS + NUMBER_WIDTH + 2;
/** Under the prices: a rule, the delta and the volume. */
export const SUMMARY_HEIGHT = 3;

const LEAST_MARKED_SHARE = 0.05;

/** One unit and one number of decimals for all cells, so that the longer number is the larger. */
function volumeFormat(largest: number): (volume: number) => string {
  const power = largest < 1e4 ? 0 : Math.min(4, Math.floor(Math.log10(largest) / 3));
  const decimals = Math.min(3, decimalsFor(largest / 1000 ** power, 3));
  return (volume) => (volume === 0 ? "·" : (volume / 1000 ** power).toFixed(decimals) + " kMBT"[power].trim());
}

function drawCandle(
  column: Surface,
  theme: Theme,
  { step, highestRow }: FootprintGrid,
  { candle }: FootprintBar,
): void {
  if (candle === null) return;
  const [open, high, low, close] = [candle.open, candle.high, candle.low, candle.close].map(
    (price) => highestRow - rowBelow(price, step),
  );
  const isUp = candle.close >= candle.open;
  const body = isUp && theme.depth === 1 ? "║" : "┃";
  for (let y = Math.max(0, high); y <= Math.min(column.height - 1, low); y++) {
    const isBody = y >= Math.min(open, close) && y <= Math.max(open, close);
    const hue = isUp ? theme.hues.up : theme.hues.down;
    column.put(0, y, isBody ? body : "│", isBody ? hue.full : hue.soft);
  }
}

function drawVolumes(column: Surface, theme: Theme, grid: FootprintGrid, { rows }: FootprintBar, full: number): void {
  const format = volumeFormat(full);
  const sellsEnd = format(full).length < NUMBER_WIDTH ? CROSS - 1 : CROSS;
  let busiest = 0;
  for (const { total } of rows.values()) busiest = Math.max(busiest, total);
  for (const [row, volume] of rows) {
    const y = grid.highestRow - row;
    if (y < 0 || y >= column.height) continue;
    const underline = volume.total === busiest ? UNDERLINE : 0;
    if (volume.buy + volume.sell === 0) {
      column.textRight(CROSS + 3, y, format(volume.total), underline);
      continue;
    }
    column.put(CROSS, y, "×", theme.muted, theme.hues.neutral.tint);
    for (const side of ["sell", "buy"] as const) {
      const isBuy = side === "buy";
      const isMarked = isImbalance(rows, row, side, LEAST_MARKED_SHARE * full);
      const strength = Math.max(0.1, Math.min(1, volume[side] / full) ** 0.7);
      const text = format(volume[side]);
      const pen = theme.bright | underline | (isMarked ? BOLD : 0);
      column.shade(isBuy ? CROSS + 1 : 2, y, NUMBER_WIDTH, theme.signedTint(isBuy ? strength : -strength));
      column.text((isBuy ? BAR_WIDTH - 1 : sellsEnd) - text.length, y, text, pen);
      if (isMarked) column.put(isBuy ? BAR_WIDTH - 1 : 1, y, isBuy ? "▸" : "◂", (isBuy ? theme.up : theme.down) | BOLD);
    }
  }
}

const totalOf = (rows: VolumeByPrice): number => [...rows.values()].reduce((sum, { total }) => sum + total, 0);

/** The delta's colour is its size against the largest in sight. */
function drawSummary(column: Surface, scene: Scene, { candle }: FootprintBar, largestDelta: number): void {
  const { theme } = scene;
  const [delta, price] = [candle?.delta ?? null, unitPrice(scene, candle?.close)];
  const centred = (y: number, text: string, pen: number): number =>
    column.text(CROSS - (text.length >> 1), y, text, pen);
  if (delta)
    column.shade(2, 1, BAR_WIDTH - 3, theme.signedTint(Math.sign(delta) * (Math.abs(delta) / largestDelta) ** 0.7));
  const pen = delta !== null && theme.hasTints ? theme.bright | BOLD : signPen(theme, delta);
  centred(1, signed(formatAmount(scene, delta && delta * price)), pen);
  centred(2, candle ? formatAmount(scene, candle.volume * price) : MISSING, theme.muted);
}

/** On the rule under a merged market's bar, each member's share of its volume. */
function drawShares(column: Surface, theme: Theme, members: readonly Member[], { rows, parts }: FootprintBar): void {
  drawParts(column.area(2, 0), theme, members, parts.map(totalOf), { cells: BAR_WIDTH - 3, total: totalOf(rows) });
}

const barLeft = (width: number, count: number, index: number): number => width - (count - index) * BAR_WIDTH;

/** Sells × buys at each price of each bar, beside its candle and over its delta and volume. */
function paintFootprint(plot: Surface, scene: Scene, grid: FootprintGrid): void {
  const { theme } = scene;
  const largestDelta = Math.max(...grid.bars.map(({ candle }) => Math.abs(candle?.delta ?? 0)));
  let largest = 0;
  for (const { rows } of grid.bars)
    for (const { buy, sell, total } of rows.values()) largest = Math.max(largest, buy, sell, total - buy - sell);
  const full = steadyMaximum(largest);
  plot.repeat(0, grid.rows, plot.width, "─", theme.grid);
  for (const [index, bar] of grid.bars.entries()) {
    const left = barLeft(plot.width, grid.bars.length, index);
    const column = plot.area(left, 0, BAR_WIDTH, grid.rows);
    drawCandle(column, theme, grid, bar);
    drawVolumes(column, theme, grid, bar, full);
    drawSummary(plot.area(left, grid.rows, BAR_WIDTH), scene, bar, largestDelta);
    if (bar.parts.length > 0) drawShares(plot.area(left, grid.rows, BAR_WIDTH), theme, membersOf(scene), bar);
  }
}

/** A label is the lowest price of its row. */
function paintFootprintAxis(
  gutter: Surface,
  theme: Theme,
  grid: FootprintGrid,
  price: number | null,
  text: string,
): void {
  const { step, rows, highestRow } = grid;
  for (let y = 0; y < rows && y <= highestRow; y++) {
    gutter.text(1, y, formatFixed((highestRow - y) * step, decimalsOf(step)), theme.muted);
  }
  const prices = gutter.area(0, 0, Infinity, rows);
  if (price !== null) drawPriceTag(prices, highestRow - rowBelow(price, step), text, theme.accent);
  gutter.repeat(0, rows, gutter.width, "─", theme.grid);
  gutter.text(1, rows + 1, "delta", theme.muted);
  gutter.text(1, rows + 2, "volume", theme.muted);
}

/** `width` is that of the bars, and the price axis has the rest. */
export function footprintPanel(scene: Scene, grid: FootprintGrid, width: number): PanelContent {
  const { cursor, theme, zone, timeframe, digits } = scene;
  const price = cursor.market.lastPrice;
  const starts = grid.bars.map(({ start }) => start);
  const ticks = timeTicks(zone, starts, timeframe, BAR_WIDTH);
  return {
    title: panelTitle(theme, "Footprint", `${formatDuration(timeframe)} by ${formatExact(grid.step)}`),
    note: cursor.instrument.members ? memberKey(membersOf(scene)) : [["sold × bought  ◂▸ imbalance", theme.muted]],
    targets: { grouping: { step: grid.step, tick: digits.tick } },
    paint(surface) {
      paintFootprint(surface.area(0, 0, width), scene, grid);
      paintFootprintAxis(surface.area(width, 0), theme, grid, price, formatPrice(price, digits));
    },
    paintFoot: (row) => paintTimeAxis(row, theme, ticks, (index) => barLeft(width, starts.length, index) + CROSS),
  };
}
