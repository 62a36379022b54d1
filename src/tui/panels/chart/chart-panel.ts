import type { Subplot } from "../../../config/chart.ts";
import { DAY, formatDuration } from "../../../core/timeframe.ts";
import { BOLD } from "../../../render/draw/color.ts";
import { decimalsFor, formatFixed, formatPercent, signed } from "../../../render/draw/numbers.ts";
import type { Size, Span, Surface } from "../../../render/draw/surface.ts";
import { badge, signPen } from "../../../render/draw/theme.ts";
import { steadyMaximum } from "../../../render/plots/scale.ts";
import type { Scene } from "../../views/scene.ts";
import { contentsOf } from "../contents.ts";
import { formatPrice } from "../digits.ts";
import { fitSpans, item } from "../fit.ts";
import type { PanelContent } from "../panel.ts";
import { paintTimeAxis, timeTicks } from "../time-axis.ts";
import { type ChartFrame, chartFrame } from "./chart-frame.ts";
import { type IndicatorTraces, indicatorTraces } from "./indicator-traces.ts";
import { paintPricePane } from "./price-pane.ts";
import { drawVolumes, layersOf, paintGutterValue, paintSubPane, volumeLayer } from "./subplots.ts";

const LOWEST_PRICE_PANE = 6;
const LOWEST_SUB_PANE = 2;

function subplotsOf({ scene }: ChartFrame): Subplot[] {
  const { hasBook, hasFlow } = contentsOf(scene);
  return scene.chart.subplots.filter(({ kind, indicators }) =>
    kind === "indicators"
      ? indicators.some(({ visible }) => visible)
      : { volume: true, obi: hasBook, cvd: hasFlow }[kind],
  );
}

/** Rows for each subplot, by its weight. The last ones give way where the candles would be left too few. */
function subplotHeights(mainWeight: number, subplots: readonly Subplot[], rows: number): number[] {
  const weight = subplots.reduce((sum, { heightRatio }) => sum + heightRatio, mainWeight);
  const heights = subplots.map(({ heightRatio }) =>
    Math.max(LOWEST_SUB_PANE, Math.ceil((rows * heightRatio) / weight)),
  );
  const fits = rows - heights.reduce((sum, height) => sum + height, 0) >= LOWEST_PRICE_PANE;
  return fits || subplots.length === 0 ? heights : subplotHeights(mainWeight, subplots.slice(0, -1), rows);
}

function paintBarValues(row: Surface, { candles, columns, focus, digits, scene: { theme } }: ChartFrame): void {
  const candle = candles[focus];
  if (!candle) {
    if (columns.length > 0) row.text(1, 0, columns[focus].bar ? "no trade" : "no data", theme.muted);
    return;
  }
  const change = candle.close / candle.open - 1;
  const pen = change >= 0 ? theme.up : theme.down;
  const prices = (["open", "high", "low", "close"] as const).map((part) =>
    item(0, [` ${part[0].toUpperCase()} `, theme.muted], [formatPrice(candle[part], digits), pen]),
  );
  const items = [...prices, item(1, [`  ${signed(formatPercent(change))}`, signPen(theme, change)])];
  if (candle.trades)
    items.push(item(3, [`  ${formatFixed(candle.trades, 0)} ${candle.trades > 1 ? "trades" : "trade"}`, theme.muted]));
  if (candle.partial) items.push(item(2, ["  partial", theme.warning]));
  row.spans(0, 0, fitSpans(items, row.width));
}

function paintVolumeStrip(strip: Surface, frame: ChartFrame): void {
  const layer = volumeLayer(frame);
  if (layer.range) drawVolumes(strip.area(0, 0, frame.axis.width), frame, steadyMaximum(layer.range.max));
  paintGutterValue(strip.area(frame.axis.width, strip.height - 1), frame, layer);
}

function paintChart(surface: Surface, frame: ChartFrame, overlays: readonly IndicatorTraces[]): void {
  const { chart, crosshair, theme } = frame.scene;
  const subplots = subplotsOf(frame);
  const heights = subplotHeights(chart.mainHeight, subplots, surface.height);
  let y = heights.reduce((left, height) => left - height, surface.height);

  const hasVolume = frame.candles.some((candle) => candle !== null && candle.volume > 0);
  const hasStrip = chart.style.showVolume && hasVolume && !subplots.some(({ kind }) => kind === "volume");
  const stripHeight = hasStrip && y > LOWEST_PRICE_PANE ? Math.max(1, Math.round(y / 9)) : 0;
  const top = crosshair !== null || (y >= 14 && chart.style.showLegend) ? 1 : 0;
  paintPricePane(surface.area(0, top, Infinity, y - top - stripHeight), frame, overlays);
  if (stripHeight > 0) paintVolumeStrip(surface.area(0, y - stripHeight, Infinity, stripHeight), frame);
  for (const [index, height] of heights.entries()) {
    paintSubPane(surface.area(0, y, Infinity, height), frame, subplots[index], layersOf(frame, subplots[index]));
    y += height;
  }
  if (top > 0) paintBarValues(surface, frame);
  if (crosshair === null) return;
  const x = frame.axis.x(frame.focus);
  for (let row = top; row < surface.height; row++) {
    if (theme.hasTints) surface.shade(frame.axis.left(frame.focus), row, frame.axis.body, theme.hues.accent.tint);
    else if (surface.isBlank(x, row)) surface.put(x, row, "┊", theme.accent);
  }
}

function paintTimes(row: Surface, { scene, columns, axis, focus }: ChartFrame): void {
  const { theme, zone, timeframe, crosshair } = scene;
  if (columns.length === 0) return;
  const starts = columns.map(({ start }) => start);
  const ticks = timeTicks(zone, starts, timeframe, axis.pitch);
  const tag = crosshair === null ? null : badge(zone.stamp(starts[focus], timeframe, DAY), theme.accent);
  const left = tag ? Math.max(0, Math.min(row.width - tag[0].length, axis.x(focus) - (tag[0].length >> 1))) : 0;
  const isClear = (x: number): boolean => tag === null || x < left - 5 || x > left + tag[0].length + 5;
  const clear = ticks.filter(({ index }) => isClear(axis.x(index)));
  paintTimeAxis(row, theme, clear, (index) => axis.x(index));
  if (tag) row.spans(left, 0, [tag]);
}

function titleOf(frame: ChartFrame, overlays: readonly IndicatorTraces[], width: number): Span[] {
  const { theme, timeframe, chart } = frame.scene;
  const entries = (chart.style.showLegend ? overlays : []).flatMap(({ indicator, pen, traces }, nth) => {
    const value = traces[0]?.values[frame.focus] ?? null;
    return [
      item(1 + nth, [" · ", theme.muted], [indicator.spec.label, pen]),
      item(100, [
        ` ${formatFixed(value, Math.max(frame.digits.priceDecimals, decimalsFor(value ?? 0, 4)))}`,
        theme.muted,
      ]),
    ];
  });
  const all = [item(0, [formatDuration(timeframe), BOLD]), ...entries];
  const spans = fitSpans(all, Infinity);
  const withoutValues = all.filter(({ rank }) => rank < 100);
  return fitSpans(all, width).length === spans.length ? spans : fitSpans(withoutValues, width);
}

/** Candles, volume and subplots over one time axis, which is written on the bottom border. */
export function chartPanel(scene: Scene, { width }: Size): PanelContent {
  const frame = chartFrame(scene, width);
  const visible = scene.chart.overlays.filter((overlay) => overlay.visible);
  const overlays = visible.map((overlay, nth) => indicatorTraces(frame, overlay, nth));
  return {
    title: titleOf(frame, overlays, width - 3),
    targets: { bars: frame.columns.length },
    paint: (surface) => paintChart(surface, frame, overlays),
    paintFoot: (row) => paintTimes(row, frame),
  };
}
