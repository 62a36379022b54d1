// The heatmap's plot: the heat, the price's path and the dots of trades.
import type { Color, Pen } from "../../../render/draw/color.ts";
import { formatExact } from "../../../render/draw/numbers.ts";
import { clamp, type Span, type Surface } from "../../../render/draw/surface.ts";
import type { Theme } from "../../../render/draw/theme.ts";
import { drawCells } from "../../../render/plots/line.ts";
import type { Scene } from "../../views/scene.ts";
import { rowBelow } from "../price-rows.ts";
import { formatSize, showsQuote } from "../sizes.ts";
import { type HeatColumn, type HeatField, screenRow } from "./heat-field.ts";
import type { HeatScale } from "./heat-scale.ts";

const WIDEST_COLUMN = 4;
const SHADES = " ░▒▓█";
const SMALL_DOT_SHARE = 0.25;
const HOTTEST_UNDER_LINE = 0.5;

/** Where each column stands. The newest is at the right, and a few columns are drawn wider than many. */
export class ColumnAxis {
  readonly pitch: number;

  constructor(
    readonly width: number,
    private readonly field: HeatField,
  ) {
    this.pitch = clamp(Math.floor(width / field.columns.length), 1, WIDEST_COLUMN);
  }

  left(index: number): number {
    return this.width - (this.field.columns.length - index) * this.pitch;
  }

  /** The middle of the column that holds a time. */
  at(time: number): number {
    const { columns, length } = this.field;
    return this.left(Math.floor((time - columns[0].start) / length)) + (this.pitch >> 1);
  }
}

/** The coldest is the terminal's own background. */
function heatColor({ heat }: Theme, share: number): Color {
  const level = Math.round(share * (heat.length - 1));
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

// Past columns keep their sizes, and the scale keeps its steps, so most columns are coloured as on the last frame.
const knownWarmths = new WeakMap<Float32Array, { readonly key: string; readonly warmths: Float32Array }>();

function warmthsOf(sizes: Float32Array, heat: HeatScale): Float32Array {
  const known = knownWarmths.get(sizes);
  if (known?.key === heat.key) return known.warmths;
  const warmths = sizes.map((size) => heat.warmth(size));
  knownWarmths.set(sizes, { key: heat.key, warmths });
  return warmths;
}

function drawShades(plot: Surface, theme: Theme, x: number, warmths: Float32Array): void {
  for (let y = 0, bin = warmths.length - 1; bin > 0; y++, bin -= 2) {
    const level = Math.floor(Math.max(warmths[bin], warmths[bin - 1]) * (SHADES.length - 1) + 0.05);
    if (level >= faintestShade(theme)) plot.put(x, y, SHADES[level], shadePen(theme, level));
  }
}

function drawHalfBlocks(plot: Surface, theme: Theme, x: number, warmths: Float32Array): void {
  for (let y = 0, bin = warmths.length - 1; bin > 0; y++, bin -= 2) {
    const upper = heatColor(theme, warmths[bin]);
    const lower = heatColor(theme, warmths[bin - 1]);
    // The default colour is the background as a paper alone, so the colder half is always the paper.
    if (upper === lower) plot.put(x, y, " ", 0, upper);
    else if (warmths[bin] > warmths[bin - 1]) plot.put(x, y, "▀", upper, lower);
    else plot.put(x, y, "▄", lower, upper);
  }
}

/** An empty cell beyond the feed's depth, or of a book that was lost, is unknown, and must not look empty. */
function hatchUnknown(plot: Surface, theme: Theme, field: HeatField, x: number, index: number): void {
  const { book, isPending }: HeatColumn = field.columns[index];
  const sizes = field.sizes[index];
  const [top, bottom] = book ? [screenRow(field, book.highest), screenRow(field, book.lowest)] : [field.rows, -1];
  for (let y = 0, bin = 2 * field.rows - 1; y < field.rows; y++, bin -= 2) {
    const isUnknown = (y < top || y > bottom) && !(sizes && sizes[bin] + sizes[bin - 1] > 0);
    // A dense hatch in the terminal's own colour would drown what is known.
    if (isUnknown && (theme.hasTints || (x + y) % 3 === 0))
      plot.put(x, y, isPending ? "·" : "╱", isPending ? theme.muted : theme.grid);
  }
}

export function drawHeat(plot: Surface, theme: Theme, field: HeatField, axis: ColumnAxis): void {
  const draw = usesHalfBlocks(theme) ? drawHalfBlocks : drawShades;
  for (const [index, sizes] of field.sizes.entries()) {
    for (let x = axis.left(index); x < axis.left(index + 1); x++) {
      if (sizes) draw(plot, theme, x, warmthsOf(sizes, field.heat));
      if (field.hasBook) hatchUnknown(plot, theme, field, x, index);
    }
  }
}

/** One line where the spread is less than a row, and one for each side where it is more. */
export function drawPricePath(plot: Surface, theme: Theme, field: HeatField, axis: ColumnAxis): void {
  const [bids, asks] = [0, 1].map(() => new Float64Array(plot.width).fill(Number.NaN));
  const cellOf = (price: number): number => rowBelow(price, 2 * field.step) - field.lowestRow;
  let hasParted = false;
  for (const [index, { book, price }] of field.columns.entries()) {
    const sizes = field.sizes[index];
    if (price === null || !sizes) continue;
    const isWide = book !== null && book.asks[0] - book.bids[0] > 2 * field.step;
    const [bid, ask] = [cellOf(isWide ? book.bids[0] : price), cellOf(isWide ? book.asks[0] : price)];
    hasParted ||= isWide;
    bids.fill(bid, axis.left(index), axis.left(index + 1));
    asks.fill(ask, axis.left(index), axis.left(index + 1));
    // The line takes the place of the hotter half, and a wall that the price has reached must not seem to be gone.
    for (const cell of usesHalfBlocks(theme) ? [bid, ask] : []) {
      const share = Math.min(HOTTEST_UNDER_LINE, field.heat.warmth(Math.max(sizes[2 * cell], sizes[2 * cell + 1])));
      if (share > 0) plot.shade(axis.left(index), field.rows - 1 - cell, axis.pitch, heatColor(theme, share));
    }
  }
  const penOf = (side: Pen) => (x: number) => (bids[x] === asks[x] ? theme.bright : side);
  if (hasParted) drawCells(plot, asks, { pen: penOf(theme.down) });
  drawCells(plot, bids, { pen: penOf(theme.up) });
}

export function drawTrades(plot: Surface, theme: Theme, field: HeatField, axis: ColumnAxis): void {
  const { largeVolume } = field;
  if (largeVolume === null) return;
  for (const [index, rows] of field.traded.entries()) {
    const x = axis.left(index) + (axis.pitch >> 1);
    for (const [row, { buy, sell, total }] of rows ?? []) {
      if (total < SMALL_DOT_SHARE * largeVolume) continue;
      const glyphs = tradeGlyphs(theme, buy - sell);
      const pen = buy === sell ? theme.bright : buy > sell ? theme.up : theme.down;
      plot.put(x, field.rows - 1 - (row - field.lowestRow), glyphs[Number(total >= largeVolume)], pen);
    }
  }
}

/** From the median size to the hottest, and the volumes that get a dot. */
export function heatLegend(scene: Scene, { heat, largeVolume, hasBook }: HeatField, isWide: boolean): Span[] {
  const { theme } = scene;
  const ramp = usesHalfBlocks(theme)
    ? [2, 3, 4, 5, 6, 7, 8].map((eighth): Span => ["■", heatColor(theme, eighth / 8)])
    : [1, 2, 3, 4].slice(faintestShade(theme) - 1).map((level): Span => [SHADES[level], shadePen(theme, level)]);
  const [usual, hottest] = [heat.usual, heat.hottest].map((size) => formatSize(scene, size, null, 2));
  const colours: Span[] = [
    [`${hasBook ? "resting" : "traded"} ${usual} `, theme.muted],
    ...ramp,
    [` ${hottest}+`, theme.muted],
  ];
  if (largeVolume === null || !isWide) return colours;
  const [small, large] = tradeGlyphs(theme, 1);
  const text = (size: number): string => (showsQuote(scene) ? formatSize(scene, size, null, 2) : formatExact(size));
  return [
    ...colours,
    [
      `  ${hasBook ? "traded " : ""}${small} ${text(SMALL_DOT_SHARE * largeVolume)} ${large} ${text(largeVolume)}`,
      theme.muted,
    ],
  ];
}
