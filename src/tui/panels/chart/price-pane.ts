import type { Signal } from "../../../engine/desk/records.ts";
import type { Surface } from "../../draw/surface.ts";
import { paintNote } from "../../plots/frame.ts";
import { drawGuide } from "../../plots/line.ts";
import { type Range, rangeOf, Scale } from "../../plots/scale.ts";
import { formatPrice } from "../digits.ts";
import { markOf } from "../marks.ts";
import { drawPriceTag } from "../price-tag.ts";
import { drawCandles } from "./candles.ts";
import type { ChartFrame } from "./chart-frame.ts";
import { drawTraces, type IndicatorTraces } from "./indicator-traces.ts";

// An overlay may widen the scale by this share of the candles' range, so that a distant average does not flatten them.
const ROOM_FOR_OVERLAYS = 0.08;

function priceRange(
  frame: ChartFrame,
  overlays: readonly IndicatorTraces[],
  signals: readonly Signal[],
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
  const marks = signals.map(
    (signal) => markedPrice(frame, signal) + (signal.action === "entry" ? -height : height) / Math.max(4, rows - 3),
  );
  const near = (price: number): number => Math.max(range.min - room, Math.min(range.max + room, price));
  return rangeOf([range.min, range.max, near(lines.min), near(lines.max)], marks);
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

/** The bar that gave a signal is the one that ends at its time, or holds it. */
function columnEnding({ columns }: ChartFrame, time: number): number {
  return columns.findLastIndex(({ start }) => start < time);
}

function drawTrigger(plot: Surface, frame: ChartFrame, scale: Scale, { trigger, time }: Signal): void {
  if (trigger === null) return;
  const first = columnEnding(frame, trigger.from + 1);
  const from = first < 0 ? 0 : frame.axis.x(first);
  const to = frame.axis.x(columnEnding(frame, time));
  plot.repeat(from, scale.row(trigger.price), to - from + 1, "═", frame.scene.theme.warning);
}

/** An entry is marked under its candle and an exit over it. */
function markedPrice(frame: ChartFrame, { action, time, price }: Signal): number {
  return frame.candles[columnEnding(frame, time)]?.[action === "entry" ? "low" : "high"] ?? price;
}

function drawMark(plot: Surface, frame: ChartFrame, scale: Scale, signal: Signal): void {
  const y = scale.row(markedPrice(frame, signal)) + (signal.action === "entry" ? 1 : -1);
  const x = frame.axis.x(columnEnding(frame, signal.time));
  plot.put(x, Math.max(0, Math.min(plot.height - 1, y)), ...markOf(frame.scene.theme, signal.action));
}

/** The newest price, or under a crosshair that bar's close. */
function paintPriceTag(plot: Surface, gutter: Surface, frame: ChartFrame, scale: Scale): void {
  const { theme, crosshair } = frame.scene;
  const tag = (index: number, isCrosshair: boolean): void => {
    const candle = frame.candles[index];
    if (!candle) return;
    const hue = isCrosshair ? theme.hues.accent : candle.close >= candle.open ? theme.hues.up : theme.hues.down;
    const y = scale.row(candle.close);
    drawGuide(isCrosshair ? plot : plot.area(frame.axis.x(index), 0), y, hue.soft, "╌");
    drawPriceTag(gutter, y, formatPrice(candle.close, frame.digits), hue.full);
  };
  const newest = frame.candles.findLastIndex((candle) => candle !== null);
  tag(newest, false);
  if (crosshair !== null) tag(frame.focus, true);
}

/** Candles over their overlays, with signal marks and the price axis. */
export function paintPricePane(pane: Surface, frame: ChartFrame, overlays: readonly IndicatorTraces[]): void {
  const { cursor, theme, chart } = frame.scene;
  const [plot, gutter] = [pane.area(0, 0, frame.axis.width), pane.area(frame.axis.width, 0)];
  const signals = cursor.signalsSince((frame.columns.at(0)?.start ?? Infinity) + 1, 4 * frame.columns.length).reverse();
  const range = priceRange(frame, overlays, signals, pane.height);
  if (range === null) {
    paintNote(pane, theme, cursor.market.lastPrice === null ? "No trade yet" : "No trade in these bars");
    return;
  }
  const scale = new Scale(range, pane.height, { unit: frame.digits.tick });
  for (const { value } of scale.ticks()) {
    if (value < 0) continue;
    if (chart.style.showGrid && theme.hasTints) plot.repeat(0, scale.row(value), plot.width, "┈", theme.grid);
    gutter.text(1, scale.row(value), formatPrice(value, frame.digits), theme.muted);
  }
  for (const [nth, overlay] of [...overlays.entries()].reverse()) {
    shadeBand(plot, frame, scale, overlay, nth);
    drawTraces(plot, frame, scale, overlay.traces);
  }

  for (const signal of signals) drawTrigger(plot, frame, scale, signal);
  drawCandles(plot, theme, scale, frame.axis, frame.candles);
  for (const signal of signals) drawMark(plot, frame, scale, signal);
  paintPriceTag(plot, gutter, frame, scale);
}
