import type { Action } from "../../../engine/records.ts";
import type { Pen } from "../../../render/draw/color.ts";
import type { Surface } from "../../../render/draw/surface.ts";
import type { Hue, Theme } from "../../../render/draw/theme.ts";
import { paintNote } from "../../../render/plots/frame.ts";
import { drawLine } from "../../../render/plots/line.ts";
import { type Range, rangeOf, Scale } from "../../../render/plots/scale.ts";
import type { Pointer } from "../../views/scene.ts";
import { absence } from "../contents.ts";
import { formatPrice } from "../digits.ts";
import { Labels } from "../labels.ts";
import { drawLevelLines, levelLabels, levelsOf } from "../levels.ts";
import { markerOf } from "../markers.ts";
import { drawPriceTag } from "../price-rows.ts";
import { drawCandles } from "./candles.ts";
import { type ChartFrame, lineGlyphsOf } from "./chart-frame.ts";
import { drawTraces, type IndicatorTraces } from "./indicator-traces.ts";
import { drawDayProfile } from "./studies.ts";

/** One for each action that a bar gave, however many strategies gave it. */
export interface BarMarker {
  readonly index: number;
  readonly action: Action;
  /** An entry is marked under this price and an exit over it. */
  readonly price: number;
}

const MOST_TRIGGERS = 100;

/** The bar that gave a signal is the one that ends at its time, or holds it. */
const barEnding = ({ columns }: ChartFrame, time: number): number => columns.findLastIndex(({ start }) => start < time);

function barMarkers({ scene, columns, candles }: ChartFrame): BarMarker[] {
  const all = scene.cursor.markers();
  const markers: BarMarker[] = [];
  const seen = new Set<number>();
  let index = columns.length - 1;
  for (let at = all.length - 1; at >= 0 && index >= 0; at--) {
    const { kind: action, time } = all[at];
    if (action === "alert") continue;
    while (index >= 0 && columns[index].start >= time) index--;
    const key = 2 * index + Number(action === "entry");
    if (seen.has(key)) continue;
    seen.add(key);
    // On a timeframe shorter than the strategy's, the last bar before the signal may have had no trade.
    const candle = candles.findLast((each, nth) => nth <= index && each !== null);
    if (candle) markers.push({ index, action, price: action === "entry" ? candle.low : candle.high });
  }
  return markers;
}

function drawMarkers(plot: Surface, { axis, scene }: ChartFrame, scale: Scale, markers: readonly BarMarker[]): void {
  const isCrowded = markers.length > Math.max(8, axis.count / 2);
  for (const { index, action, price } of markers) {
    const y = scale.row(price) + (action === "entry" ? 1 : -1);
    plot.put(axis.x(index), Math.max(0, Math.min(plot.height - 1, y)), ...markerOf(scene.theme, action, isCrowded));
  }
}

/** The level that a signal broke, from the bar that set it to the signal's. */
function drawTriggers(plot: Surface, frame: ChartFrame, scale: Scale): void {
  const { scene, columns, axis } = frame;
  for (const { trigger, time } of scene.cursor.signalsSince(columns[0].start + 1, MOST_TRIGGERS)) {
    if (trigger === null) continue;
    const first = barEnding(frame, trigger.from + 1);
    const from = first < 0 ? 0 : axis.x(first);
    plot.repeat(from, scale.row(trigger.price), axis.x(barEnding(frame, time)) - from + 1, "═", scene.theme.warning);
  }
}

// An overlay may widen the scale by this share of the candles' range, so that a distant average does not flatten them.
const ROOM_FOR_OVERLAYS = 0.08;

function priceRange(
  frame: ChartFrame,
  overlays: readonly IndicatorTraces[],
  markers: readonly BarMarker[],
  rows: number,
): Range | null {
  const { candles } = frame;
  const range = rangeOf(
    candles.map((candle) => candle?.low ?? null),
    candles.map((candle) => candle?.high ?? null),
  );
  if (range === null) return null;
  const height = range.max - range.min;
  const lines = rangeOf(...overlays.flatMap(({ traces }) => traces.map(({ values }) => values))) ?? range;
  const room = rows > 12 ? ROOM_FOR_OVERLAYS * height : 0;
  const row = height / Math.max(4, rows - 3);
  const beyondMarkers = markers.map(({ action, price }) => (action === "entry" ? price - row : price + row));
  const near = (price: number): number => Math.max(range.min - room, Math.min(range.max + room, price));
  return rangeOf([range.min, range.max, near(lines.min), near(lines.max)], beyondMarkers);
}

/** A wash between the first two lines of an overlay that has an upper and a lower one. */
function shadeBand(
  plot: Surface,
  { axis, scene }: ChartFrame,
  scale: Scale,
  overlay: IndicatorTraces,
  nth: number,
): void {
  const edges = overlay.traces.filter(({ plot, isBars }) => !plot.secondary && !isBars);
  // The nearest of 256 colours to so faint a wash is a loud one.
  if (edges.length !== 2 || scene.theme.depth < 24) return;
  const wash = scene.theme.color(overlay.indicator.color ?? nth, 0.06 * overlay.indicator.opacity);
  const [one, other] = edges.map(({ values }) => axis.spread(values));
  for (let x = 0; x < plot.width; x++) {
    const [top, bottom] = [scale.row(Math.max(one[x], other[x])), scale.row(Math.min(one[x], other[x]))];
    for (let y = Math.max(0, top); y <= Math.min(plot.height - 1, bottom); y++) plot.shade(x, y, 1, wash);
  }
}

/** What the pane of candles shows. Without a trade in sight it has no scale. */
export interface PricePane {
  readonly overlays: readonly IndicatorTraces[];
  readonly vwap: readonly (number | null)[] | null;
  readonly markers: readonly BarMarker[];
  readonly scale: Scale | null;
  readonly pointer: Pointer | null;
}

/** At the close of the bar in focus, or at the middle of a row that the crosshair has been moved to. */
function pointerOf({ scene, candles, focus }: ChartFrame, scale: Scale): Pointer {
  const close = candles.findLast((candle, index) => index <= focus && candle !== null)?.close ?? scale.valueAt(0);
  const home = scale.cell(close);
  const [lowest, highest] = [-home, scale.cells - 1 - home];
  const row = scene.crosshair === null ? 0 : Math.max(lowest, Math.min(highest, scene.look.crosshair_row));
  const price = row === 0 ? close : scale.valueAt(home + row);
  return { price: Number(price.toFixed(scene.digits.priceDecimals)), row, lowest, highest, rowSpan: scale.step };
}

export function pricePane(
  frame: ChartFrame,
  overlays: PricePane["overlays"],
  vwap: PricePane["vwap"],
  rows: number,
): PricePane {
  const markers = barMarkers(frame);
  const range = priceRange(frame, overlays, markers, rows);
  const scale = range && new Scale(range, rows, { unit: frame.digits.tick });
  return { overlays, vwap, markers, scale, pointer: scale && pointerOf(frame, scale) };
}

export const vwapPen = (theme: Theme): Pen => theme.color(4);

/** The newest price, and the crosshair's. */
function paintPriceTags(plot: Surface, gutter: Surface, frame: ChartFrame, scale: Scale, pointer: Pointer): void {
  const { theme, crosshair } = frame.scene;
  const tag = (from: number, price: number, hue: Hue): void => {
    plot.repeat(from, scale.row(price), plot.width, "╌", hue.soft);
    drawPriceTag(gutter, scale.row(price), formatPrice(price, frame.digits), hue.full);
  };
  const newest = frame.candles.findLastIndex((candle) => candle !== null);
  const candle = frame.candles[newest];
  if (candle) tag(frame.axis.x(newest), candle.close, candle.close >= candle.open ? theme.hues.up : theme.hues.down);
  if (crosshair !== null) tag(0, pointer.price, theme.hues.accent);
}

/** Candles over their overlays, with signal markers and the price axis. */
export function paintPricePane(
  pane: Surface,
  frame: ChartFrame,
  { overlays, vwap, markers, scale, pointer }: PricePane,
): void {
  const { scene } = frame;
  const { cursor, theme, chart } = scene;
  const [plot, gutter] = [pane.area(0, 0, frame.axis.width), pane.area(frame.axis.width, 0)];
  if (scale === null || pointer === null) {
    paintNote(
      pane,
      theme,
      absence(cursor, cursor.market.lastPrice === null ? "No trade yet" : "No trade in these bars"),
    );
    return;
  }
  for (const { value } of scale.ticks()) {
    if (value < 0) continue;
    if (chart.style.showGrid && theme.hasTints && !theme.ascii)
      plot.repeat(0, scale.row(value), plot.width, "┈", theme.grid);
    gutter.text(1, scale.row(value), formatPrice(value, frame.digits), theme.muted);
  }
  const behind = [...overlays.entries()].reverse();
  for (const [nth, overlay] of behind) shadeBand(plot, frame, scale, overlay, nth);
  if (scene.look.profile) drawDayProfile(plot, frame, scale);
  const [levels, rowOf] = [levelsOf(scene), (price: number): number => scale.row(price)];
  drawLevelLines(plot, theme, levels, rowOf, (time) => frame.axis.left(barEnding(frame, time + 1)));
  paintPriceTags(plot, gutter, frame, scale, pointer);
  for (const [, overlay] of behind) drawTraces(plot, frame, scale, overlay.traces);
  if (vwap)
    drawLine(plot, scale, frame.axis.spread(vwap), { pen: vwapPen(theme), glyphs: lineGlyphsOf(scene), isThin: true });

  drawTriggers(plot, frame, scale);
  drawCandles(plot, theme, scale, frame.axis, frame.candles);
  drawMarkers(plot, frame, scale, markers);
  if (levels.length === 0) return;
  const labels = new Labels(plot);
  for (const [index, candle] of frame.candles.entries()) {
    if (candle) labels.avoid(frame.axis.left(index), frame.axis.body, rowOf(candle.high), rowOf(candle.low));
  }
  for (const label of levelLabels(plot, scene, levels, rowOf)) labels.write(label);
}
