import type { Surface } from "../../../render/draw/surface.ts";
import { paintNote } from "../../../render/plots/frame.ts";

import { type Range, rangeOf, Scale } from "../../../render/plots/scale.ts";
import { absence } from "../contents.ts";
import { formatPrice } from "../digits.ts";
import { drawPriceTag } from "../price-tag.ts";
import { drawCandles } from "./candles.ts";
import type { ChartFrame } from "./chart-frame.ts";
import { drawTraces, type IndicatorTraces } from "./indicator-traces.ts";
import { type BarMark, barMarks, drawMarks, drawTriggers } from "./signal-marks.ts";

// An overlay may widen the scale by this share of the candles' range, so that a distant average does not flatten them.
const ROOM_FOR_OVERLAYS = 0.08;

function priceRange(
  frame: ChartFrame,
  overlays: readonly IndicatorTraces[],
  marks: readonly BarMark[],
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
  const beyondMarks = marks.map(({ action, price }) => (action === "entry" ? price - row : price + row));
  const near = (price: number): number => Math.max(range.min - room, Math.min(range.max + room, price));
  return rangeOf([range.min, range.max, near(lines.min), near(lines.max)], beyondMarks);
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

/** Candles over their overlays, with signal marks and the price axis. */
export function paintPricePane(pane: Surface, frame: ChartFrame, overlays: readonly IndicatorTraces[]): void {
  const { cursor, theme, chart } = frame.scene;
  const [plot, gutter] = [pane.area(0, 0, frame.axis.width), pane.area(frame.axis.width, 0)];
  const marks = barMarks(frame);
  const range = priceRange(frame, overlays, marks, pane.height);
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
  drawMarks(plot, frame, scale, marks);
}
