import type { ChartIndicator } from "../../../config/chart.ts";
import type { Plot } from "../../../engine/indicators/template.ts";
import { DIM, type Pen } from "../../../render/draw/color.ts";
import type { Surface } from "../../../render/draw/surface.ts";
import { drawSignedColumn } from "../../../render/plots/bars.ts";
import { drawLine, type Stroke } from "../../../render/plots/line.ts";
import type { Scale } from "../../../render/plots/scale.ts";
import { type ChartFrame, lineGlyphsOf } from "./chart-frame.ts";

type Values = readonly (number | null)[];

/** One output of an indicator over the chart's columns, and how to draw it. */
export interface Trace {
  readonly plot: Plot;
  readonly values: Values;
  readonly isBars: boolean;
  readonly isOverlay: boolean;
  readonly pen: Pen;
  /** Where it has them, their signs choose between the up and the down colour. */
  readonly signs: Values | null;
  readonly style: Stroke["style"];
}

export interface IndicatorTraces {
  readonly indicator: ChartIndicator;
  /** At full strength, for its legend. */
  readonly pen: Pen;
  readonly traces: readonly Trace[];
}

/** `nth` chooses the colour of an indicator that has none. */
export function indicatorTraces(frame: ChartFrame, indicator: ChartIndicator, nth: number): IndicatorTraces {
  const { cursor, theme } = frame.scene;
  const { spec, displayType, color, opacity, lineStyle, lineWidth } = indicator;
  const rows = cursor.indicator(spec, frame.columns);
  const outputOf = (name: string): Values => {
    const output = spec.outputs.indexOf(name);
    return rows.map((row, index) => (frame.columns[index].bar === null ? null : (row[output] ?? null)));
  };
  const isOverlay = displayType === "overlay";
  const style = lineStyle === "solid" && lineWidth > 2 ? "heavy" : lineStyle;
  // Several lines over the candles are a band, which should stay in the background.
  const isBand = isOverlay && spec.template.plots.length > 1;
  const strength = isBand ? 0.5 : isOverlay ? 0.85 : 1;
  const fade = isOverlay && theme.depth === 1 ? DIM : 0;
  const traces = spec.template.plots.map((plot, index): Trace => {
    const isBars = plot.shape === "histogram" || (displayType === "histogram" && index === 0);
    const hasSecondColor = plot.secondary && !isOverlay;
    const isDotted = plot.secondary ? isOverlay || theme.depth === 1 : isBand && (theme.ascii || !theme.hasTints);
    return {
      plot,
      values: outputOf(plot.output),
      isBars,
      isOverlay,
      pen: plot.hue
        ? theme[plot.hue]
        : theme.color(hasSecondColor ? nth + 1 : (color ?? nth), opacity * (isBars ? 0.55 : strength)) | fade,
      signs: plot.color_by ? outputOf(plot.color_by) : null,
      style: isDotted ? "dot" : style,
    };
  });
  return { indicator, pen: theme.color(color ?? nth), traces };
}

function drawTrace(surface: Surface, { axis, scene }: ChartFrame, scale: Scale, trace: Trace): void {
  const { theme } = scene;
  const { values, signs, style } = trace;
  const penOf = (index: number): Pen => {
    const sign = signs?.[index];
    if (!sign) return trace.pen;
    const hue = sign > 0 ? theme.hues.up : theme.hues.down;
    return trace.isBars ? hue.soft : hue.full;
  };
  if (trace.isBars) {
    for (const [index, value] of values.entries()) {
      for (let x = axis.left(index); value !== null && x < axis.left(index) + axis.body; x++) {
        drawSignedColumn(surface, scale, x, value, penOf(index));
      }
    }
    return;
  }
  if (trace.plot.shape === "dots") {
    for (const [index, value] of values.entries())
      if (value !== null) surface.put(axis.x(index), scale.row(value), "•", penOf(index));
    return;
  }
  // A line that changes sides, as a Supertrend does, jumps there.
  const joins = (from: number, to: number): boolean => to === from + 1 && penOf(from) === penOf(to);
  drawLine(surface, scale, axis.spread(values, joins), {
    style,
    glyphs: lineGlyphsOf(scene),
    isThin: trace.isOverlay,
    pen: signs ? (x) => penOf(axis.indexAt(x)) : trace.pen,
  });
}

/** Bars first, and the first line last, so that it is on top. */
export function drawTraces(surface: Surface, frame: ChartFrame, scale: Scale, traces: readonly Trace[]): void {
  const depthOf = ({ isBars, plot }: Trace): number => (isBars ? 0 : plot.secondary ? 1 : 2);
  for (const trace of traces.toReversed().sort((a, b) => depthOf(a) - depthOf(b)))
    drawTrace(surface, frame, scale, trace);
}
