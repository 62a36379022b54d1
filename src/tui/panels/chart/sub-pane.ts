import type { Subplot } from "../../../config/chart.ts";
import type { Span, Surface } from "../../../render/draw/surface.ts";
import { textWidth, truncate } from "../../../render/draw/text-width.ts";
import { paintNote } from "../../../render/plots/frame.ts";
import { rangeOf, Scale } from "../../../render/plots/scale.ts";
import { absence } from "../contents.ts";
import type { ChartFrame } from "./chart-frame.ts";
import type { Layer } from "./subplots.ts";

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
