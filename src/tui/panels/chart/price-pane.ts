import type { Action } from "../../../engine/records.ts";
import type { Surface } from "../../../render/draw/surface.ts";
import { paintNote } from "../../../render/plots/frame.ts";
import { type Range, rangeOf, Scale } from "../../../render/plots/scale.ts";
import { absence } from "../contents.ts";
import { formatPrice } from "../digits.ts";
import { markerOf } from "../markers.ts";
import { drawPriceTag } from "../price-rows.ts";
import { drawCandles } from "./candles.ts";
import type { ChartFrame } from "./chart-frame.ts";
import { drawTraces, type IndicatorTraces } from "./indicator-traces.ts";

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

/** The newest price, or under a crosshair that bar's close. */
function paintPriceTag(plot: Surface, gutter: Surface, frame: ChartFrame, scale: Scale): void {
  const { theme, crosshair } = frame.scene;
  const tag = (index: number, isCrosshair: boolean): void => {
    const candle = frame.candles[index];
    if (!candle) return;
    const hue = isCrosshair ? theme.hues.accent : candle.close >= candle.open ? theme.hues.up : theme.hues.down;
    const y = scale.row(candle.close);
    plot.repeat(isCrosshair ? 0 : frame.axis.x(index), y, plot.width, "╌", hue.soft);
    drawPriceTag(gutter, y, formatPrice(candle.close, frame.digits), hue.full);
  };
  const newest = frame.candles.findLastIndex((candle) => candle !== null);
  tag(newest, false);
  if (crosshair !== null) tag(frame.focus, true);
}

/** Candles over their overlays, with signal markers and the price axis. */
export function paintPricePane(pane: Surface, frame: ChartFrame, overlays: readonly IndicatorTraces[]): void {
  const { cursor, theme, chart } = frame.scene;
  const [plot, gutter] = [pane.area(0, 0, frame.axis.width), pane.area(frame.axis.width, 0)];
  const markers = barMarkers(frame);
  const range = priceRange(frame, overlays, markers, pane.height);
  if (range === null) {
    paintNote(
      pane,
      theme,
      absence(cursor, cursor.market.lastPrice === null ? "No trade yet" : "No trade in these bars"),
    );
    return;
  }
  const scale = new Scale(range, pane.height, { unit: frame.digits.tick });
  for (const { value } of scale.ticks()) {
    if (value < 0) continue;
    if (chart.style.showGrid && theme.hasTints && !theme.ascii)
      plot.repeat(0, scale.row(value), plot.width, "┈", theme.grid);
    gutter.text(1, scale.row(value), formatPrice(value, frame.digits), theme.muted);
  }
  paintPriceTag(plot, gutter, frame, scale);
  for (const [nth, overlay] of [...overlays.entries()].reverse()) {
    shadeBand(plot, frame, scale, overlay, nth);
    drawTraces(plot, frame, scale, overlay.traces);
  }

  drawTriggers(plot, frame, scale);
  drawCandles(plot, theme, scale, frame.axis, frame.candles);
  drawMarkers(plot, frame, scale, markers);
}
