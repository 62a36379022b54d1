import type { Signal } from "../../../engine/desk/records.ts";
import { BOLD, INVERSE } from "../../draw/color.ts";
import type { Surface } from "../../draw/surface.ts";
import { paintNote } from "../../plots/frame.ts";
import { drawGuide } from "../../plots/line.ts";
import { type Range, rangeOf, Scale } from "../../plots/scale.ts";
import { formatPrice } from "../digits.ts";
import { markOf } from "../marks.ts";
import { drawCandles } from "./candles.ts";
import type { ChartFrame } from "./chart-frame.ts";
import { drawTraces, type IndicatorTraces } from "./indicator-traces.ts";

// An overlay may widen the scale by this share of the candles' range, so that a distant average does not flatten them.
const ROOM_FOR_OVERLAYS = 0.15;

function priceRange({ candles }: ChartFrame, overlays: readonly IndicatorTraces[], rows: number): Range | null {
  const range = rangeOf(
    candles.map((candle) => candle?.low ?? null),
    candles.map((candle) => candle?.high ?? null),
  );
  if (range === null) return null;
  const height = range.max - range.min;
  const lines = rangeOf(...overlays.flatMap(({ traces }) => traces.map(({ values }) => values))) ?? range;
  // Half a row and the rounding leave a signal's mark a row beyond the highest and the lowest candle.
  const least = rows > 6 ? (0.6 * height) / (rows - 2) : 0;
  const margin = (wanted: number): number => Math.max(least, Math.min(wanted, ROOM_FOR_OVERLAYS * height));
  return { min: range.min - margin(range.min - lines.min), max: range.max + margin(lines.max - range.max) };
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

function drawMark(plot: Surface, frame: ChartFrame, scale: Scale, { action, time, price }: Signal): void {
  const index = columnEnding(frame, time);
  const candle = frame.candles[index];
  const y = action === "entry" ? scale.row(candle?.low ?? price) + 1 : scale.row(candle?.high ?? price) - 1;
  const [glyph, pen] = markOf(frame.scene.theme, action);
  plot.put(frame.axis.x(index), Math.max(0, Math.min(plot.height - 1, y)), glyph, pen);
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
    gutter.repeat(0, y, gutter.width, " ");
    gutter.put(0, y, "◀", hue.full);
    gutter.text(1, y, `${formatPrice(candle.close, frame.digits)} `, hue.full | INVERSE | BOLD);
  };
  const newest = frame.candles.findLastIndex((candle) => candle !== null);
  tag(newest, false);
  if (crosshair !== null) tag(frame.focus, true);
}

/** Candles over their overlays, with signal marks and the price axis. */
export function paintPricePane(pane: Surface, frame: ChartFrame, overlays: readonly IndicatorTraces[]): void {
  const { cursor, theme, chart } = frame.scene;
  const [plot, gutter] = [pane.area(0, 0, frame.axis.width), pane.area(frame.axis.width, 0)];
  const range = priceRange(frame, overlays, pane.height);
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
  const signals = cursor.signalsSince(frame.columns[0].start + 1, 4 * frame.columns.length).reverse();
  for (const signal of signals) drawTrigger(plot, frame, scale, signal);
  drawCandles(plot, theme, scale, frame.axis, frame.candles);
  for (const signal of signals) drawMark(plot, frame, scale, signal);
  paintPriceTag(plot, gutter, frame, scale);
}
