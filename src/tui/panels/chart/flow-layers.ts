// The panes that draw the bars' own order flow.

import type { Interval } from "../../../engine/flow/bar.ts";
import type { Pen } from "../../../render/draw/color.ts";
import { formatFixed, formatSignificant, signed } from "../../../render/draw/numbers.ts";
import type { Span, Surface } from "../../../render/draw/surface.ts";
import { type Hue, signPen } from "../../../render/draw/theme.ts";
import { drawColumn, drawFromZero } from "../../../render/plots/bars.ts";
import { drawLine } from "../../../render/plots/line.ts";
import { isValue, type Range, rangeOf, type Scale, type Series } from "../../../render/plots/scale.ts";
import type { Scene } from "../../views/scene.ts";
import { formatAmount, formatSize, showsQuote, unitPrice } from "../sizes.ts";
import { drawCandles } from "./candles.ts";
import { type ChartFrame, lineGlyphsOf } from "./chart-frame.ts";

/** Something that a pane under the candles draws. Those of one pane share its scale. */
export interface Layer {
  /** For a pane too low for a legend. */
  readonly shortName: string;
  readonly name: string;
  /** At the frame's focus. The first is the main one. */
  readonly values: readonly Span[];
  /** For a pane too low for a legend, where that is not the first. */
  readonly shortValue?: Span;
  /** Why its values are not to be taken as they stand, in a word or two. */
  readonly caveat?: string | null;
  /** Null where it has no value in these bars; `absence` then says why. */
  readonly range: Range | null;
  readonly absence: string;
  /** The scale that it has wherever there are rows enough, such as 0 to 100. */
  readonly bounds?: Range | null;
  readonly guides: readonly number[];
  /** It is drawn up and down from zero. */
  readonly isSigned?: boolean;
  /** Writes an end of the range on the axis. */
  format?(value: number): string;
  draw(plot: Surface, scale: Scale): void;
}

export const valuesOf = <Value>({ columns }: ChartFrame, read: (bar: Interval) => Value | null): (Value | null)[] =>
  columns.map(({ bar }) => bar && read(bar));

/** A size of each bar, in the unit on screen. */
export const sizesOf = (frame: ChartFrame, read: (bar: Interval) => number | null): (number | null)[] =>
  valuesOf(frame, (bar) => {
    const size = read(bar);
    return size === null ? null : size * unitPrice(frame.scene, bar.close);
  });

// In rows. It keeps an area apart from the pane above.
const HEADROOM = 0.25;

/** A value a bar as a curve. With blocks it is the top of a filled area, which resolves to an eighth of a row. */
export function drawCurve(
  plot: Surface,
  { axis, scene }: ChartFrame,
  scale: Scale,
  values: Series,
  hue: Omit<Hue, "tint">,
): void {
  const [line, glyphs] = [axis.spread(values), lineGlyphsOf(scene)];
  if (glyphs !== "blocks") drawLine(plot, scale, line, { pen: hue.full, glyphs });
  else
    for (const [x, value] of line.entries()) {
      if (isValue(value))
        drawColumn(plot, x, Math.max(1e-9, scale.place(value) + 0.5) / (scale.cells + HEADROOM), hue.soft);
    }
}

/** The same for what swings about zero, in the colour of its sign. */
export function drawSwing(plot: Surface, { axis, scene }: ChartFrame, scale: Scale, values: Series): void {
  const { theme } = scene;
  const [line, glyphs] = [axis.spread(values), lineGlyphsOf(scene)];
  if (glyphs !== "blocks")
    drawLine(plot, scale, line, { pen: (x): Pen => (line[x] >= 0 ? theme.up : theme.down), glyphs });
  else for (const [x, value] of line.entries()) if (isValue(value)) drawFromZero(plot, theme, scale, x, value);
}

/** A column for each bar, up or down from zero. */
export function drawSignedBars(plot: Surface, { axis, scene }: ChartFrame, scale: Scale, values: Series): void {
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    for (let x = 0; isValue(value) && x < axis.body; x++)
      drawFromZero(plot, scene.theme, scale, axis.left(index) + x, value);
  }
}

/** `full` is the volume that reaches the top. */
export function drawVolumes(plot: Surface, { candles, axis, scene }: ChartFrame, full: number): void {
  const { theme } = scene;
  for (const [index, candle] of candles.entries()) {
    if (candle === null) continue;
    const pen = theme.volume ?? (candle.close >= candle.open ? theme.hues.up : theme.hues.down).soft;
    const share = (candle.volume * unitPrice(scene, candle.close)) / full;
    for (let x = 0; x < axis.body; x++) drawColumn(plot, axis.left(index) + x, share, pen);
  }
}

export function volumeLayer(frame: ChartFrame): Layer {
  const volumes = sizesOf(frame, (bar) => (bar.close === null ? 0 : bar.volume));
  const most = rangeOf(volumes)?.max ?? 0;
  return {
    shortName: "vol",
    name: "Volume",
    values: [[formatAmount(frame.scene, volumes[frame.focus] ?? null)]],
    range: most > 0 ? { min: 0, max: most } : null,
    absence: "no volume",
    guides: [],
    format: (value) => formatAmount(frame.scene, value),
    draw: (plot, scale) => drawVolumes(plot, frame, scale.step * scale.cells),
  };
}

export function obiLayer(frame: ChartFrame): Layer {
  const { scene } = frame;
  const { theme, obiStyle } = scene;
  const candles = valuesOf(frame, (bar) => (obiStyle === "raw" ? bar.rawObi : bar.obi));
  const closes = candles.map((candle) => candle?.close ?? null);
  const extremes = candles.flatMap((candle) => (candle ? [candle.low, candle.high] : []));
  const range = rangeOf(obiStyle === "line" ? closes : extremes);
  const format = (value: number | null): string =>
    signed(obiStyle === "raw" ? formatSize(scene, value) : formatFixed(value, 2));
  const value = closes[frame.focus] ?? null;
  return {
    shortName: "OBI",
    name: obiStyle === "raw" ? "Raw OBI" : "OBI",
    values: [[format(value), signPen(theme, value)]],
    range: range && rangeOf([range.min, range.max], obiStyle === "raw" ? [0] : [-0.05, 0.05]),
    absence: "no book in these bars",
    guides: obiStyle === "line" && lineGlyphsOf(scene) === "blocks" ? [] : [0],
    isSigned: obiStyle === "line" && lineGlyphsOf(scene) === "blocks",
    format,
    draw: (plot, scale) =>
      obiStyle === "line"
        ? drawSwing(plot, frame, scale, closes)
        : drawCandles(plot, theme, scale, frame.axis, candles),
  };
}

const NO_SIDES = "these trades have no side";

export function deltaLayer(frame: ChartFrame): Layer {
  const { scene } = frame;
  const values = sizesOf(frame, (bar) => bar.delta);
  const format = (value: number | null): string => signed(formatAmount(scene, value));
  const value = values[frame.focus] ?? null;
  return {
    shortName: "Δ",
    name: "Delta",
    values: [[format(value), signPen(scene.theme, value)]],
    range: rangeOf(values),
    absence: scene.cursor.market.cvd === null ? NO_SIDES : "no trade in these bars",
    guides: [],
    isSigned: true,
    format,
    draw: (plot, scale) => drawSignedBars(plot, frame, scale, values),
  };
}

export function cvdLayer(frame: ChartFrame): Layer {
  const { scene } = frame;
  const { theme, cursor } = scene;
  const values = valuesOf(frame, (bar) => bar.cvd);
  const isUnknown = cursor.market.cvd === null;
  const delta = sizesOf(frame, (bar) => bar.delta)[frame.focus] ?? null;
  const deltaSpans: Span[] = [
    ["delta", theme.muted],
    [signed(formatAmount(scene, delta)), signPen(theme, delta)],
  ];
  const range = isUnknown ? null : rangeOf(values);
  return {
    shortName: "CVD",
    name: "CVD",
    values: isUnknown
      ? [["unknown", theme.muted]]
      : [[signed(formatSize(scene, values[frame.focus] ?? null)), theme.accent], ...(delta === null ? [] : deltaSpans)],
    range,
    absence: isUnknown ? NO_SIDES : "no trade in these bars",
    guides: [],
    format: (value) => signed(formatTotal(scene, value, range)),
    draw: (plot, scale) => drawCurve(plot, frame, scale, values, theme.hues.accent),
  };
}

/** The significant digits that tell a range's ends apart. */
export function digitsApart(range: Range | null): number {
  if (range === null || range.max === range.min) return 3;
  const size = Math.max(-range.min, range.max) / (range.max - range.min);
  return Math.max(3, Math.min(12, 2 + Math.ceil(Math.log10(size))));
}

const MOST_COMPACT_DIGITS = 5;

/** A running total may be long and move little, and then needs all its digits. */
export function formatTotal(scene: Scene, size: number | null, range: Range | null): string {
  const digits = digitsApart(range);
  if (digits <= MOST_COMPACT_DIGITS || showsQuote(scene))
    return formatSize(scene, size, null, Math.min(digits, MOST_COMPACT_DIGITS));
  return formatSignificant(size, Math.min(digits, 7));
}
