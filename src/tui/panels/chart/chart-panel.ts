import { plainSubplot, type Subplot } from "../../../config/chart.ts";
import type { ExtraPane } from "../../../config/pane-look.ts";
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
import { isPerpetual } from "../perp.ts";
import { paintTimeAxis, timeTicks } from "../time-axis.ts";
import { type ChartFrame, chartFrame } from "./chart-frame.ts";
import { deltaLayer, drawVolumes, type Layer, volumeLayer } from "./flow-layers.ts";
import { indicatorTraces } from "./indicator-traces.ts";
import { basisLayer, fundingLayer, liquidationsLayer, openInterestLayer } from "./perp-layers.ts";
import { type PricePane, paintPricePane, pricePane, vwapPen } from "./price-pane.ts";
import { anchoredVwap } from "./studies.ts";
import { layersOf, paintGutterValue, paintSubPane } from "./subplots.ts";

const LOWEST_PRICE_PANE = 6;
const LOWEST_SUB_PANE = 2;

const EXTRA_PANE = plainSubplot("indicators", 0.12);
const LOWEST_WITH_EXTRAS = 32;

interface SubPane {
  readonly subplot: Subplot;
  layers(): Layer[];
}

const EXTRA_LAYERS: Readonly<Record<ExtraPane, (frame: ChartFrame) => Layer>> = {
  delta: deltaLayer,
  open_interest: openInterestLayer,
  liquidations: liquidationsLayer,
  basis: basisLayer,
  funding: fundingLayer,
};

/** Those that the user has chosen. Else, beside a CVD and where there is room, delta or what a perpetual has. */
function extraPanes({ scene, columns }: ChartFrame, rows: number): readonly ExtraPane[] {
  const { look, chart, cursor } = scene;
  const { hasFlow } = contentsOf(scene);
  const { perp } = cursor.market;
  if (look.extra_panes) return look.extra_panes.filter((name) => (name === "delta" ? hasFlow : isPerpetual(cursor)));
  if (rows < LOWEST_WITH_EXTRAS || !chart.subplots.some(({ kind }) => kind === "cvd")) return [];
  const panes: ExtraPane[] = [];
  if (perp?.value("openInterest")) panes.push("open_interest");
  if (columns.some(({ bar }) => bar?.liquidations)) panes.push("liquidations");
  return hasFlow && panes.length < 2 ? ["delta", ...panes] : panes;
}

function subPanesOf(frame: ChartFrame, rows: number): SubPane[] {
  const { scene } = frame;
  const { hasBook, hasFlow } = contentsOf(scene);
  const own = scene.chart.subplots.filter(({ kind, indicators }) =>
    kind === "indicators"
      ? indicators.some(({ visible }) => visible)
      : { volume: true, obi: hasBook, cvd: hasFlow }[kind],
  );
  const extra = extraPanes(frame, rows).map((name) => ({
    subplot: EXTRA_PANE,
    layers: () => [EXTRA_LAYERS[name](frame)],
  }));
  // Where room is short, panes that were asked for by key take that of the default ones.
  const isShort = scene.look.extra_panes !== null && rows < LOWEST_PRICE_PANE + 3 * (own.length + extra.length) + 1;
  const kept = isShort && extra.length > 0 ? own.filter(({ kind }) => kind !== "obi") : own;
  return [...kept.map((subplot) => ({ subplot, layers: () => layersOf(frame, subplot) })), ...extra];
}

/** Rows for each subplot, by its weight. The last ones give way where the candles would be left too few. */
function subplotHeights(mainWeight: number, weights: readonly number[], rows: number): number[] {
  const total = weights.reduce((sum, weight) => sum + weight, mainWeight);
  const heights = weights.map((weight) => Math.max(LOWEST_SUB_PANE, Math.ceil((rows * weight) / total)));
  const fits = rows - heights.reduce((sum, height) => sum + height, 0) >= LOWEST_PRICE_PANE;
  return fits || weights.length === 0 ? heights : subplotHeights(mainWeight, weights.slice(0, -1), rows);
}

/** The chart's rows from the top: the bar's values, the candles, the strip of volume and the subplots. */
interface ChartRows {
  readonly values: number;
  readonly candles: number;
  readonly strip: number;
  readonly subPanes: readonly (SubPane & { readonly height: number })[];
}

function chartRows(frame: ChartFrame, rows: number): ChartRows {
  const { chart, crosshair } = frame.scene;
  const panes = subPanesOf(frame, rows);
  const heights = subplotHeights(
    chart.mainHeight,
    panes.map(({ subplot }) => subplot.heightRatio),
    rows,
  );
  const left = heights.reduce((room, height) => room - height, rows);
  const hasVolume = frame.candles.some((candle) => candle !== null && candle.volume > 0);
  const hasStrip = chart.style.showVolume && hasVolume && !panes.some(({ subplot }) => subplot.kind === "volume");
  const strip = hasStrip && left > LOWEST_PRICE_PANE ? Math.max(1, Math.round(left / 9)) : 0;
  const values = crosshair !== null || (left >= 14 && chart.style.showLegend) ? 1 : 0;
  const subPanes = heights.map((height, index) => ({ ...panes[index], height }));
  return { values, candles: left - values - strip, strip, subPanes };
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
  paintGutterValue(strip.area(frame.axis.width, Math.max(0, strip.height - 2)), frame, layer);
}

function paintChart(surface: Surface, frame: ChartFrame, rows: ChartRows, prices: PricePane): void {
  const { crosshair, theme } = frame.scene;
  const top = rows.values;
  paintPricePane(surface.area(0, top, Infinity, rows.candles), frame, prices);
  let y = top + rows.candles;
  if (rows.strip > 0) paintVolumeStrip(surface.area(0, y, Infinity, rows.strip), frame);
  y += rows.strip;
  for (const { subplot, layers, height } of rows.subPanes) {
    paintSubPane(surface.area(0, y, Infinity, height), frame, subplot, layers());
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

function titleOf(frame: ChartFrame, { overlays, vwap }: PricePane, width: number): Span[] {
  const { theme, timeframe, chart } = frame.scene;
  const lines = overlays.map(({ indicator, pen, traces }) => ({
    label: indicator.spec.label,
    pen,
    values: traces[0]?.values,
  }));
  if (vwap) lines.unshift({ label: "AVWAP", pen: vwapPen(theme), values: vwap });
  const entries = (chart.style.showLegend ? lines : []).flatMap(({ label, pen, values }, nth) => {
    const value = values?.[frame.focus] ?? null;
    return [
      item(1 + nth, [" · ", theme.muted], [label, pen]),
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
export function chartPanel(scene: Scene, { width, height }: Size): PanelContent {
  const frame = chartFrame(scene, width);
  const visible = scene.chart.overlays.filter((overlay) => overlay.visible);
  const overlays = visible.map((overlay, nth) => indicatorTraces(frame, overlay, nth));
  const rows = chartRows(frame, height);
  const prices = pricePane(frame, overlays, anchoredVwap(frame), rows.candles);
  const column = frame.columns.at(frame.focus);
  return {
    title: titleOf(frame, prices, width - 3),
    targets: {
      bars: frame.columns.length,
      pointedTime: scene.crosshair === null ? undefined : column?.end,
      chart: { barWidth: frame.axis.pitch, barStart: column?.start ?? null },
      pointer: prices.pointer ?? undefined,
    },
    paint: (surface) => paintChart(surface, frame, rows, prices),
    paintFoot: (row) => paintTimes(row, frame),
  };
}
