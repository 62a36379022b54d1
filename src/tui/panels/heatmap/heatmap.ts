import { formatDuration } from "../../../core/timeframe.ts";
import type { Color, Pen } from "../../../render/draw/color.ts";
import { decimalsOf, formatCompact, formatExact, formatFixed } from "../../../render/draw/numbers.ts";
import { clamp, type Size, type Span, type Surface } from "../../../render/draw/surface.ts";
import type { Theme } from "../../../render/draw/theme.ts";
import { drawBar, drawColumn } from "../../../render/plots/bars.ts";
import { drawCells } from "../../../render/plots/line.ts";
import { steadyMaximum } from "../../../render/plots/scale.ts";
import type { Scene } from "../../views/scene.ts";
import { contentsOf } from "../contents.ts";
import { formatPrice } from "../digits.ts";
import { noticePanel, type PanelContent, panelTitle } from "../panel.ts";
import { drawPriceTag, rowBelow } from "../price-rows.ts";
import { priceAt } from "../quote.ts";
import { paintTimeAxis, timeTicks } from "../time-axis.ts";
import type { HeatScale } from "./heat-field.ts";
import { columnLength, type HeatField, heatColumns, heatField } from "./heat-field.ts";

const WIDEST_COLUMN = 4;
const SHADES = " ░▒▓█";
const SMALL_DOT_SHARE = 0.4;
const ROWS_A_LABEL = 5;
const HOTTEST_UNDER_LINE = 0.5;
const WALLS_NAMED = 4;

/** Each column is `pitch` cells wide, and the newest is at the right. */
const leftOf = (width: number, pitch: number, count: number, index: number): number => width - (count - index) * pitch;

const screenRow = (field: HeatField, price: number): number =>
  field.rows - 1 - (rowBelow(price, 2 * field.step) - field.lowestRow);

const levelOf = (share: number, levels: number): number => Math.min(levels - 1, Math.round(share * (levels - 1)));

/** The coldest is the terminal's own background. */
function heatColor({ heat }: Theme, share: number): Color {
  const level = levelOf(share, heat.length);
  return level === 0 ? 0 : heat[level];
}

const shadePen = (theme: Theme, level: number): Pen =>
  [0, theme.muted, theme.accent, theme.warning, theme.warning][level];

// In ASCII the faintest shade is a dot, among which the corners of the price's line would be lost.
const faintestShade = (theme: Theme): number => (theme.ascii ? 2 : 1);

/** The small and the large mark of a side's trades. Without colour, the glyph tells the side. */
function tradeGlyphs(theme: Theme, delta: number): string {
  if (theme.depth > 1 || delta === 0) return "•●";
  if (theme.ascii) return delta > 0 ? "bB" : "sS";
  return delta > 0 ? "▴▲" : "▾▼";
}

const usesHalfBlocks = (theme: Theme): boolean => theme.hasTints && !theme.ascii;

function drawShades(plot: Surface, theme: Theme, x: number, sizes: Float32Array, heat: HeatScale): void {
  for (let y = 0, bin = sizes.length - 1; bin > 0; y++, bin -= 2) {
    const warmth = heat.warmth(Math.max(sizes[bin], sizes[bin - 1]));
    const level = Math.floor(warmth * (SHADES.length - 1) + 0.1);
    if (level >= faintestShade(theme)) plot.put(x, y, SHADES[level], shadePen(theme, level));
  }
}

function drawHalfBlocks(plot: Surface, theme: Theme, x: number, sizes: Float32Array, heat: HeatScale): void {
  for (let y = 0, bin = sizes.length - 1; bin > 0; y++, bin -= 2) {
    const upper = heatColor(theme, heat.warmth(sizes[bin]));
    const lower = heatColor(theme, heat.warmth(sizes[bin - 1]));
    // The default colour is the background as a paper alone, so the colder half is always the paper.
    if (upper === lower) plot.put(x, y, " ", 0, upper);
    else if (sizes[bin] > sizes[bin - 1]) plot.put(x, y, "▀", upper, lower);
    else plot.put(x, y, "▄", lower, upper);
  }
}

/** One line where the spread is less than a row, and one for each side where it is more. */
function drawBestPrices(plot: Surface, theme: Theme, field: HeatField, pitch: number): void {
  const [bids, asks] = [0, 1].map(() => new Float64Array(plot.width).fill(Number.NaN));
  const cellOf = (price: number): number => rowBelow(price, 2 * field.step) - field.lowestRow;
  for (const [index, { book }] of field.columns.entries()) {
    const sizes = field.sizes[index];
    if (!book?.mid || !sizes) continue;
    const left = leftOf(plot.width, pitch, field.columns.length, index);
    const isWide = book.asks[0] - book.bids[0] > 2 * field.step;
    const [bid, ask] = [cellOf(isWide ? book.bids[0] : book.mid), cellOf(isWide ? book.asks[0] : book.mid)];
    bids.fill(bid, left, left + pitch);
    asks.fill(ask, left, left + pitch);
    // The line takes the place of the hotter half, and a wall that the price has reached must not seem to be gone.
    for (const cell of usesHalfBlocks(theme) ? [bid, ask] : []) {
      const share = field.heat.warmth(Math.max(sizes[2 * cell], sizes[2 * cell + 1]));
      if (share > 0)
        plot.shade(left, field.rows - 1 - cell, pitch, heatColor(theme, Math.min(HOTTEST_UNDER_LINE, share)));
    }
  }
  const penOf = (side: Pen) => (x: number) => (bids[x] === asks[x] ? theme.bright : side);
  drawCells(plot, asks, { pen: penOf(theme.down) });
  drawCells(plot, bids, { pen: penOf(theme.up) });
}

function drawTrades(plot: Surface, theme: Theme, field: HeatField, pitch: number): void {
  const { largeVolume } = field;
  if (largeVolume === null) return;
  for (const [index, rows] of field.traded.entries()) {
    const x = leftOf(plot.width, pitch, field.columns.length, index) + (pitch >> 1);
    for (const [row, { buy, sell, total }] of rows ?? []) {
      if (total < SMALL_DOT_SHARE * largeVolume) continue;
      const glyphs = tradeGlyphs(theme, buy - sell);
      const pen = buy === sell ? theme.bright : buy > sell ? theme.up : theme.down;
      plot.put(x, field.rows - 1 - (row - field.lowestRow), glyphs[Number(total >= largeVolume)], pen);
    }
  }
}

function paintHeat(plot: Surface, theme: Theme, field: HeatField, pitch: number): void {
  const draw = usesHalfBlocks(theme) ? drawHalfBlocks : drawShades;
  for (const [index, sizes] of field.sizes.entries()) {
    const left = leftOf(plot.width, pitch, field.columns.length, index);
    for (let x = left; sizes && x < left + pitch; x++) draw(plot, theme, x, sizes, field.heat);
  }
  drawBestPrices(plot, theme, field, pitch);
  drawTrades(plot, theme, field, pitch);
}

/** A label is the lowest price of its row. */
function paintHeatAxis(gutter: Surface, theme: Theme, field: HeatField, price: number | null, text: string): void {
  for (let y = 0; y < field.rows; y++) {
    const row = field.lowestRow + field.rows - 1 - y;
    if (row % ROWS_A_LABEL !== 0 || row < 0) continue;
    gutter.text(1, y, formatFixed(2 * row * field.step, decimalsOf(field.step)), theme.muted);
  }
  if (price !== null) drawPriceTag(gutter, screenRow(field, price), text, theme.accent);
}

/** The book as it is now, a bar for each row, with the sizes of its walls. */
function paintRestingNow(surface: Surface, theme: Theme, field: HeatField): void {
  const [sizes, mid] = [field.sizes.at(-1), field.columns.at(-1)?.book?.mid];
  if (!sizes || !mid) return;
  const totals = Array.from(
    { length: field.rows },
    (_, y) => sizes[sizes.length - 1 - 2 * y] + sizes[sizes.length - 2 - 2 * y],
  );
  const full = steadyMaximum(Math.max(field.heat.hottest, ...totals));
  const middle = screenRow(field, mid);
  const wall = Math.max(field.heat.hottest / 2, totals.toSorted((a, b) => b - a)[WALLS_NAMED - 1] ?? 0);
  for (const [y, total] of totals.entries()) {
    const hue = y === middle ? theme.hues.neutral : y < middle ? theme.hues.down : theme.hues.up;
    drawBar(surface, 0, y, surface.width - 6, total / full, hue.soft);
    if (total >= wall) surface.textRight(surface.width, y, formatCompact(total), hue.full);
  }
}

/** Each column's volume, in the colour of the side that took more. */
function paintHeatVolume(strip: Surface, theme: Theme, field: HeatField, pitch: number): void {
  const sums = field.traded.map((rows) => {
    let [volume, delta] = [0, 0];
    for (const { buy, sell, total } of rows?.values() ?? []) [volume, delta] = [volume + total, delta + buy - sell];
    return { volume, delta };
  });
  const full = steadyMaximum(Math.max(...sums.map(({ volume }) => volume)));
  for (const [index, { volume, delta }] of sums.entries()) {
    const left = leftOf(strip.width, pitch, sums.length, index);
    const hue = delta === 0 ? theme.hues.neutral : delta > 0 ? theme.hues.up : theme.hues.down;
    for (let x = left; x < left + pitch; x++) drawColumn(strip, x, volume / full, hue.soft);
  }
}

function heatLegend(theme: Theme, { heat, largeVolume }: HeatField, isWide: boolean): Span[] {
  const ramp = usesHalfBlocks(theme)
    ? [1, 2, 3, 4, 5, 6, 7, 8].map((eighth): Span => ["■", heatColor(theme, eighth / 8)])
    : [1, 2, 3, 4].slice(faintestShade(theme) - 1).map((level): Span => [SHADES[level], shadePen(theme, level)]);
  const resting: Span[] = [["resting ", theme.muted], ...ramp, [` ${formatCompact(heat.hottest, 2)}`, theme.muted]];
  if (largeVolume === null || !isWide) return resting;
  const [small, large] = tradeGlyphs(theme, 1);
  const sizes = `${small} ${formatExact(SMALL_DOT_SHARE * largeVolume)}  ${large} ${formatExact(largeVolume)}`;
  return [...resting, [`   traded ${sizes}`, theme.muted]];
}

export function heatmapPanel(scene: Scene, size: Size): PanelContent {
  const { cursor, theme, zone, digits, grouping } = scene;
  const price = priceAt(cursor);
  const priceText = formatPrice(price, digits);
  const gutterWidth = Math.max(8, priceText.length + 2);
  const restingWidth = size.width >= 108 ? 14 : 0;
  const width = size.width - gutterWidth - restingWidth;
  const stripHeight = contentsOf(scene).hasTrades ? clamp((size.height - 8) / 12, 0, 4) : 0;
  const rows = size.height - stripHeight;

  const length = columnLength(scene.timeframe);
  const columns = heatColumns(cursor, length, width);
  const field = heatField(columns, length, rows, { tick: digits.tick, grouping });
  if (field === null) return noticePanel(theme, "Heatmap", "There is no book to show at this time yet.");
  const pitch = clamp(Math.floor(width / columns.length), 1, WIDEST_COLUMN);
  const starts = columns.map(({ start }) => start);
  const ticks = timeTicks(zone, starts, length, pitch);
  return {
    title: panelTitle(theme, "Heatmap", `${formatDuration(length)} by ${formatExact(field.step)}`),
    note: heatLegend(theme, field, size.width >= 74),
    targets: { grouping: { step: field.step, tick: digits.tick } },
    paint(surface) {
      paintHeat(surface.area(0, 0, width, rows), theme, field, pitch);
      paintHeatAxis(surface.area(width, 0, gutterWidth, rows), theme, field, price, priceText);
      if (restingWidth > 0) paintRestingNow(surface.area(width + gutterWidth, 0, restingWidth, rows), theme, field);
      if (stripHeight === 0) return;
      paintHeatVolume(surface.area(0, rows, width), theme, field, pitch);
      surface.text(width + 1, surface.height - 1, "volume", theme.muted);
    },
    paintFoot: (row) => paintTimeAxis(row, theme, ticks, (index) => leftOf(width, pitch, columns.length, index)),
  };
}
