import type { Subplot } from "../../../config/chart.ts";
import type { Interval } from "../../../engine/flow/bar.ts";
import type { Pen } from "../../../render/draw/color.ts";
import { formatCompact, formatFixed, formatSignificant, signed } from "../../../render/draw/numbers.ts";
import type { Span, Surface } from "../../../render/draw/surface.ts";
import { textWidth, truncate } from "../../../render/draw/text-width.ts";
import { signPen } from "../../../render/draw/theme.ts";
import { drawColumn } from "../../../render/plots/bars.ts";
import { paintNote } from "../../../render/plots/frame.ts";
import { drawLine } from "../../../render/plots/line.ts";
import { type Range, rangeOf, Scale } from "../../../render/plots/scale.ts";
import { absence } from "../contents.ts";
import { drawCandles } from "./candles.ts";
import type { ChartFrame } from "./chart-frame.ts";
import { drawTraces, indicatorTraces } from "./indicator-traces.ts";

const LOWEST_WITH_LEGEND = 5;
// With fewer rows, an oscillator is drawn between its guides and its own extremes, or it would be all but flat.
const LOWEST_WITH_BOUNDS = 11;

/** A name and its value in the gutter: on one row where they fit, else on two. */
export function paintGutterValue(
  gutter: Surface,
  { scene: { theme } }: ChartFrame,
  { shortName, values }: Layer,
): void {
  const fitsOnOne = textWidth(`${shortName} ${values[0][0]}`) < gutter.width || gutter.height === 1;
  const y = fitsOnOne ? gutter.height >> 1 : (gutter.height - 1) >> 1;
  const end = gutter.spans(1, y, [[shortName, theme.muted]]);
  gutter.spans(fitsOnOne ? end + 1 : 1, fitsOnOne ? y : y + 1, [values[0]]);
}

function paintLegend(row: Surface, { scene: { theme } }: ChartFrame, subplot: Subplot, layers: readonly Layer[]): void {
  const entries = layers.flatMap(({ name, values }): Span[] => [
    [` ${name} `, theme.muted],
    ...values.map(([text, pen]): Span => [`${text} `, pen]),
  ]);
  row.repeat(0, 0, row.width, "─", theme.grid);
  const title: Span[] = subplot.title ? [[` ${subplot.title} `]] : [];
  const end = row.spans(0, 0, [...title, ...(subplot.showLegend ? entries : [])]);
  if (subplot.yAxisLabel)
    row.textRight(row.width, 0, truncate(` ${subplot.yAxisLabel} `, row.width - end), theme.muted);
}

/** A pane under the candles. A low one gives up its legend and axis, and has its value in the gutter. */
export function paintSubPane(pane: Surface, frame: ChartFrame, subplot: Subplot, layers: readonly Layer[]): void {
  const { theme, chart } = frame.scene;
  if (subplot.backgroundColor && theme.hasTints) {
    for (let y = 0; y < pane.height; y++) pane.shade(0, y, pane.width, theme.color(subplot.backgroundColor));
  }
  const top = pane.height >= LOWEST_WITH_LEGEND ? 1 : 0;
  const [plot, gutter] = [pane.area(0, top, frame.axis.width), pane.area(frame.axis.width, top)];
  if (top > 0) paintLegend(pane, frame, subplot, layers);
  else paintGutterValue(gutter, frame, layers[0]);

  const guides = layers.flatMap((layer) => layer.guides).sort((a, b) => a - b);
  const through = guides.length > 1 && top > 0 ? [guides[0], guides[guides.length - 1]] : [];
  const bounds = layers.find((layer) => layer.bounds)?.bounds;
  const showsBounds = plot.height >= (through.length > 0 ? LOWEST_WITH_BOUNDS : LOWEST_WITH_LEGEND - 1);
  const ends = layers.flatMap(({ range }) => (range ? [range.min, range.max] : []));
  const range = rangeOf(ends) && rangeOf(ends, through, bounds && showsBounds ? [bounds.min, bounds.max] : []);
  if (range === null) {
    paintNote(plot, theme, absence(frame.scene.cursor, layers[0].absence));
    return;
  }
  const scale = new Scale(range, plot.height, { through });
  if (subplot.showGrid && chart.style.showGrid && plot.height >= 3) {
    for (const guide of guides) {
      plot.repeat(0, scale.row(guide), plot.width, "┈", theme.border);
    }
  }
  for (const { value } of top > 0 ? scale.ticks() : []) {
    const label = scale.label(value);
    const isPossible = !bounds || (value >= bounds.min && value <= bounds.max);
    if (isPossible && label.length < gutter.width) gutter.text(1, scale.row(value), label, theme.muted);
  }
  for (const layer of layers) if (layer.range) layer.draw(plot, scale);
}

/** Something that a pane under the candles draws. Those of one pane share its scale. */
export interface Layer {
  /** For a pane too low for a legend. */
  readonly shortName: string;
  readonly name: string;
  /** At the frame's focus. The first is the main one. */
  readonly values: readonly Span[];
  /** Null where it has no value in these bars; `absence` then says why. */
  readonly range: Range | null;
  readonly absence: string;
  /** The scale that it has wherever there are rows enough, such as 0 to 100. */
  readonly bounds?: Range | null;
  readonly guides: readonly number[];
  draw(plot: Surface, scale: Scale): void;
}

const valuesOf = <Value>({ columns }: ChartFrame, read: (bar: Interval) => Value | null): (Value | null)[] =>
  columns.map(({ bar }) => bar && read(bar));

/** `full` is the volume that reaches the top. */
export function drawVolumes(plot: Surface, { candles, axis, scene: { theme } }: ChartFrame, full: number): void {
  for (const [index, candle] of candles.entries()) {
    if (candle === null) continue;
    const pen = theme.volume ?? (candle.close >= candle.open ? theme.hues.up : theme.hues.down).soft;
    for (let x = 0; x < axis.body; x++) drawColumn(plot, axis.left(index) + x, candle.volume / full, pen);
  }
}

export function volumeLayer(frame: ChartFrame): Layer {
  const most = Math.max(0, ...frame.candles.map((candle) => candle?.volume ?? 0));
  return {
    shortName: "vol",
    name: "Volume",
    values: [[formatCompact(frame.candles[frame.focus]?.volume ?? (frame.columns[frame.focus]?.bar ? 0 : null))]],
    range: most > 0 ? { min: 0, max: most } : null,
    absence: "no volume",
    guides: [],
    draw: (plot, scale) => drawVolumes(plot, frame, scale.step * scale.cells),
  };
}

function obiLayer(frame: ChartFrame): Layer {
  const { theme, obiStyle } = frame.scene;
  const candles = valuesOf(frame, (bar) => (obiStyle === "raw" ? bar.rawObi : bar.obi));
  const closes = candles.map((candle) => candle?.close ?? null);
  const extremes = candles.flatMap((candle) => (candle ? [candle.low, candle.high] : []));
  const range = rangeOf(obiStyle === "line" ? closes : extremes);

  const value = closes[frame.focus] ?? null;
  return {
    shortName: "OBI",
    name: obiStyle === "raw" ? "Raw OBI" : "OBI",
    values: [[signed(obiStyle === "raw" ? formatCompact(value) : formatFixed(value, 2)), signPen(theme, value)]],
    range: range && rangeOf([range.min, range.max], obiStyle === "raw" ? [0] : [-0.05, 0.05]),
    absence: "no book in these bars",
    guides: [0],
    draw(plot, scale) {
      if (obiStyle !== "line") return drawCandles(plot, theme, scale, frame.axis, candles);
      const line = frame.axis.spread(closes);
      drawLine(plot, scale, line, { pen: (x): Pen => (line[x] >= 0 ? theme.up : theme.down) });
    },
  };
}

function cvdLayer(frame: ChartFrame): Layer {
  const { theme, cursor } = frame.scene;
  const values = valuesOf(frame, (bar) => bar.cvd);
  const isUnknown = cursor.market.cvd === null;
  const value = values[frame.focus] ?? null;
  const delta = frame.columns[frame.focus]?.bar?.delta ?? null;
  const deltaSpans: Span[] = [
    ["delta", theme.muted],
    [signed(formatCompact(delta)), signPen(theme, delta)],
  ];
  return {
    shortName: "CVD",
    name: "CVD",
    values: isUnknown
      ? [["unknown", theme.muted]]
      : [[signed(formatCompact(value)), theme.accent], ...(delta === null ? [] : deltaSpans)],
    range: isUnknown ? null : rangeOf(values),
    absence: isUnknown ? "these trades have no side" : "no trade in these bars",
    guides: [],
    draw: (plot, scale) => drawLine(plot, scale, frame.axis.spread(values), { pen: theme.accent }),
  };
}

const FLOW_LAYERS = { volume: volumeLayer, obi: obiLayer, cvd: cvdLayer };

export function layersOf(frame: ChartFrame, subplot: Subplot): Layer[] {
  const { theme } = frame.scene;
  const visible = subplot.indicators.filter((indicator) => indicator.visible);
  const layers = visible.map((indicator, nth): Layer => {
    const { traces } = indicatorTraces(frame, indicator, 2 * nth + 2);
    const { label, template, readyAt } = indicator.spec;
    const range = rangeOf(...traces.map(({ values }) => values));
    const floor = traces.some(({ isBars }) => isBars) ? [0] : [];
    return {
      shortName: template.short_name,
      name: label,
      values: traces.map(({ values, isBars, pen, signs }) => {
        const value = values[frame.focus] ?? null;
        const size = Math.abs(value ?? 0);
        const text = size >= 1e5 || size < 1 ? formatCompact(value) : formatSignificant(value, 3);
        return [text, signs ? signPen(theme, signs[frame.focus]) : isBars ? 0 : pen];
      }),
      range: range && rangeOf([range.min, range.max], floor),
      bounds: template.scale,
      absence: `warming up: it needs ${readyAt} bars`,
      guides: template.guides,
      draw: (plot, scale) => drawTraces(plot, frame, scale, traces),
    };
  });
  return subplot.kind === "indicators" ? layers : [FLOW_LAYERS[subplot.kind](frame), ...layers];
}
