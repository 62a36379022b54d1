import type { Subplot } from "../../../config/chart.ts";
import type { Interval } from "../../../engine/flow/bar.ts";
import type { Pen } from "../../../render/draw/color.ts";
import { formatCompact, formatFixed, formatSignificant, signed } from "../../../render/draw/numbers.ts";
import type { Span, Surface } from "../../../render/draw/surface.ts";
import { signPen } from "../../../render/draw/theme.ts";
import { drawColumn } from "../../../render/plots/bars.ts";
import { drawLine } from "../../../render/plots/line.ts";
import { type Range, rangeOf, type Scale } from "../../../render/plots/scale.ts";
import { drawCandles } from "./candles.ts";
import type { ChartFrame } from "./chart-frame.ts";
import { drawTraces, indicatorTraces } from "./indicator-traces.ts";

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
