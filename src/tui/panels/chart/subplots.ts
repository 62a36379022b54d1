import type { Subplot } from "../../../config/chart.ts";
import { formatCompact, formatSignificant } from "../../../render/draw/numbers.ts";
import type { Span, Surface } from "../../../render/draw/surface.ts";
import { textWidth, truncate } from "../../../render/draw/text-width.ts";
import { signPen } from "../../../render/draw/theme.ts";
import { paintNote } from "../../../render/plots/frame.ts";
import { type Range, rangeOf, Scale } from "../../../render/plots/scale.ts";
import { absence } from "../contents.ts";
import type { ChartFrame } from "./chart-frame.ts";
import { cvdLayer, digitsApart, type Layer, obiLayer, volumeLayer } from "./flow-layers.ts";
import { drawTraces, indicatorTraces } from "./indicator-traces.ts";

const LOWEST_WITH_LEGEND = 4;
// With fewer rows, a pane is drawn between its guides and its own extremes, or it would be all but flat.
const LOWEST_WITH_BOUNDS = 11;

/** A name and its value in the gutter: on one row where they fit, else on two. A single row keeps the value whole. */
export function paintGutterValue(gutter: Surface, { scene: { theme } }: ChartFrame, layer: Layer): void {
  const { shortName, values, shortValue: value = values[0] } = layer;
  const fitsOnOne = textWidth(`${shortName} ${value[0]}`) < gutter.width;
  const y = fitsOnOne ? gutter.height >> 1 : (gutter.height - 1) >> 1;
  const end = fitsOnOne || gutter.height > 1 ? gutter.spans(1, y, [[shortName, theme.muted]]) : 0;
  gutter.spans(fitsOnOne ? end + 1 : 1, fitsOnOne || gutter.height === 1 ? y : y + 1, [value]);
}

/** The highest and the lowest value in sight, each on its row. */
function paintExtremes(
  gutter: Surface,
  { scene }: ChartFrame,
  scale: Scale,
  range: Range,
  layer: Layer,
  hasLegend: boolean,
): void {
  const { format = (value) => formatCompact(value, Math.min(5, digitsApart(range))) } = layer;
  for (const value of [range.min, range.max]) {
    const y = Math.max(0, Math.min(gutter.height - 1, scale.row(value)));
    if (hasLegend || gutter.isBlank(1, y))
      gutter.spans(1, y, [[format(value).padEnd(gutter.width - 1), scene.theme.muted]]);
  }
}

function paintLegend(row: Surface, { scene: { theme } }: ChartFrame, subplot: Subplot, layers: readonly Layer[]): void {
  const entries = layers.flatMap(({ name, values, caveat }): Span[] => [
    [` ${name} `, theme.muted],
    ...values.map(([text, pen]): Span => [text && `${text} `, pen]),
    [caveat ? `${caveat} ` : "", theme.warning],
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
  const showsBounds = plot.height >= LOWEST_WITH_BOUNDS;
  const ends = layers.flatMap(({ range }) => (range ? [range.min, range.max] : []));
  const range = rangeOf(ends) && rangeOf(ends, through, bounds && showsBounds ? [bounds.min, bounds.max] : []);
  if (range === null) {
    paintNote(plot, theme, absence(frame.scene.cursor, layers[0].absence));
    return;
  }
  const fit = layers[0].isSigned ? "signed" : through.length === 0 && !showsBounds ? "tight" : undefined;
  const scale = new Scale(range, plot.height, { through, fit });
  if (subplot.showGrid && chart.style.showGrid && plot.height >= 3) {
    for (const guide of guides) {
      plot.repeat(0, scale.row(guide), plot.width, "┈", theme.border);
    }
  }
  if (fit && (top > 0 || (fit === "tight" && plot.height >= 3)))
    paintExtremes(gutter, frame, scale, range, layers[0], top > 0);
  for (const { value } of !fit && top > 0 ? scale.ticks() : []) {
    const label = layers[0].format?.(value) ?? scale.label(value);
    const isPossible = !bounds || (value >= bounds.min && value <= bounds.max);
    if (isPossible && label.length < gutter.width) gutter.text(1, scale.row(value), label, theme.muted);
  }
  for (const layer of layers) if (layer.range) layer.draw(plot, scale);
  if (top === 0 && layers[0].caveat) plot.text(0, 0, ` ${layers[0].caveat} `, theme.warning, 0);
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
