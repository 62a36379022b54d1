// Compare's three plots, over one time axis: prices in percent, basis, and CVD.
import { BOLD, type Pen } from "../../../render/draw/color.ts";
import { decimalsOf, formatBasisPoints, formatElapsed, formatPercent, signed } from "../../../render/draw/numbers.ts";
import { type Size, type Span, type Surface, spansWidth } from "../../../render/draw/surface.ts";
import { paintNote } from "../../../render/plots/frame.ts";
import { drawGuide, drawLine } from "../../../render/plots/line.ts";
import { isValue, rangeOf, Scale } from "../../../render/plots/scale.ts";
import type { Scene } from "../../views/scene.ts";
import { lineGlyphsOf } from "../chart/chart-frame.ts";
import { absence } from "../contents.ts";
import { fitSpans, type Item, item } from "../fit.ts";
import { type PanelContent, panelTitle } from "../panel.ts";
import { formatAmount, formatMoney, showsQuote } from "../sizes.ts";
import { formatLength, paintTimeAxis, timeTicks } from "../time-axis.ts";
import { type ComparedMarket, type Comparison, largestMove, type Reaction } from "./comparison.ts";

export const COMPARE_GUTTER = 9;
const WIDEST_COLUMN = 8;

interface Curve {
  readonly name: string;
  readonly pen: Pen;
  readonly nth: number;
  readonly values: Float64Array;
}

// Without colour, the lines differ in style.
const STYLES = ["heavy", "solid", "dot", "dash"] as const;
const KEYS = ["━", "─", "·", "╌"];

export const keyOf = ({ theme }: Scene, nth: number): string =>
  theme.depth > 1 ? "━" : (theme.ascii ? "=-.-" : KEYS)[nth % KEYS.length];

/** The newest column is at the right. A plot that is narrower than the columns are many squeezes them all in. */
function axisOf({ starts }: Comparison, width: number): { pitch: number; x(index: number): number } {
  const room = width / starts.length;
  const pitch = room < 1 ? room : Math.min(Math.floor(room), WIDEST_COLUMN);
  return { pitch, x: (index) => width - 1 - (starts.length - 1 - index) * pitch };
}

/** From a value a column to a value a cell, in straight lines. */
function spread(comparison: Comparison, values: Float64Array, width: number): Float64Array {
  const { pitch, x } = axisOf(comparison, width);
  const [cells, first] = [new Float64Array(width), x(0)];
  for (let cell = 0; cell < width; cell++) {
    const place = (cell - first) / pitch;
    const before = place < 0 ? Number.NaN : values[Math.floor(place)];
    cells[cell] = before + (values[Math.min(values.length - 1, Math.ceil(Math.max(0, place)))] - before) * (place % 1);
  }
  return cells;
}

/** The first is drawn on top. */
function drawCurves(plot: Surface, scene: Scene, comparison: Comparison, scale: Scale, curves: readonly Curve[]): void {
  for (const { values, pen, nth } of curves.toReversed()) {
    const style = scene.theme.depth > 1 ? "solid" : STYLES[nth % STYLES.length];
    drawLine(plot, scale, spread(comparison, values, plot.width), { pen, style, glyphs: lineGlyphsOf(scene) });
  }
}

const plotAndGutter = (surface: Surface): [Surface, Surface] => [
  surface.area(0, 0, surface.width - COMPARE_GUTTER),
  surface.area(surface.width - COMPARE_GUTTER + 1, 0),
];

function legendOf(
  scene: Scene,
  curves: readonly Curve[],
  format: (value: number | null) => string,
  width: number,
): Span[] {
  const items = curves.flatMap(({ name, pen, nth, values }) => [
    item(1 + nth, [`  ${keyOf(scene, nth)} ${name}`, pen]),
    item(20 + nth, [` ${format(values.at(-1) ?? null)}`]),
  ]);
  return fitSpans(items, width);
}

function timesOf({ zone, theme }: Scene, comparison: Comparison): (row: Surface) => void {
  return (row) => {
    const { pitch, x } = axisOf(comparison, row.width - COMPARE_GUTTER);
    paintTimeAxis(row, theme, timeTicks(zone, comparison.starts, comparison.length, pitch), x);
  };
}

/** On a row of its own: who swept first in the largest move in sight, and how much later the others did. */
function paintLead(row: Surface, { theme, zone }: Scene, reactions: readonly Reaction[]): void {
  const { time, side } = reactions[0].first;
  const isAhead = reactions.length > 1 && reactions[1].first.time > time;
  const items = reactions.flatMap(({ market, first, notional }, nth): Item[] => {
    const [name, money]: Span[] = [
      [market.name, market.pen | BOLD],
      [` ${formatMoney(market.cursor.instrument, notional)}`],
    ];
    if (nth > 0) {
      const delay = first.time > time ? `${formatElapsed(first.time - time)} later` : "at once";
      return [item(1 + 2 * nth, [", ", theme.muted], name, [` ${delay}`, theme.muted]), item(2 + 2 * nth, money)];
    }
    const verb: Span = [` ${side === "buy" ? "bought" : "sold"}`, side === "buy" ? theme.up : theme.down];
    return [
      item(0, [` ${zone.clock(time, 1)} `, BOLD], name, verb),
      item(2, money),
      item(0, [isAhead ? " first" : "", BOLD]),
    ];
  });
  row.spans(0, 0, fitSpans(items, row.width));
}

const relative = (prices: Float64Array, origin: number): Float64Array => prices.map((price) => price / origin - 1);

/** Each market's closes, with a wick where it went further within a column. */
export function pricesPanel(scene: Scene, comparison: Comparison, { width }: Size): PanelContent {
  const { theme, cursor } = scene;
  const { markets, length } = comparison;
  const curves = markets.map(({ name, pen, close, origin }, nth) => ({
    name,
    pen,
    nth,
    values: relative(close, origin),
  }));
  const wicks = markets.map(({ low, high, origin }) => [relative(low, origin), relative(high, origin)]);
  const title = panelTitle(theme, "Prices", formatLength(length));
  const paint = (surface: Surface): void => {
    const reactions = comparison.reference ? largestMove(comparison) : [];
    if (reactions.length > 0) paintLead(surface, scene, reactions);
    if (markets.length < 2) surface.spans(1, 0, [["Open a second market to compare this one with.", theme.warning]]);
    const [plot, gutter] = plotAndGutter(surface.area(0, comparison.reference || markets.length < 2 ? 1 : 0));
    const range = rangeOf(...wicks.flat(), [0]);
    if (range === null || !curves.some(({ values }) => values.some(isValue))) {
      paintNote(surface, theme, absence(cursor, "No trade in these columns"));
      return;
    }
    const scale = new Scale(range, plot.height, { spacing: plot.height > 12 ? 3 : 2 });
    const ticks = scale.ticks();
    const decimals = Math.min(
      4,
      Math.max(...ticks.map(({ value }) => decimalsOf(Number((100 * value).toPrecision(6))))),
    );
    for (const { value } of ticks)
      gutter.text(0, scale.row(value), signed(formatPercent(value, decimals)), theme.muted);
    drawGuide(plot, scale.row(0), theme.grid);
    const { x } = axisOf(comparison, plot.width);
    // The longer wick first, so that a shorter one shows in front of it.
    for (const index of comparison.starts.keys()) {
      const spans: { top: number; bottom: number; pen: Pen }[] = [];
      for (const [nth, [low, high]] of wicks.entries()) {
        if (high[index] - low[index] > 1.5 * scale.step)
          spans.push({ top: scale.row(high[index]), bottom: scale.row(low[index]), pen: markets[nth].pen });
      }
      for (const { top, bottom, pen } of spans.sort((a, b) => b.bottom - b.top - (a.bottom - a.top))) {
        for (let y = top; y <= bottom; y++) plot.put(x(index), y, "│", pen);
      }
    }
    drawCurves(plot, scene, comparison, scale, curves);
    if (reactions.length === 0) return;
    const column = x(comparison.starts.findLastIndex((start) => start <= reactions[0].first.time));
    for (let y = 0; y < plot.height; y++) if (plot.isBlank(column, y)) plot.put(column, y, "┊", theme.muted);
  };
  return {
    title: [
      ...title,
      ...legendOf(scene, curves, (value) => signed(formatPercent(value)), width - 3 - spansWidth(title)),
    ],
    targets: { columnLength: length },
    paint,
    paintFoot: timesOf(scene, comparison),
  };
}

/** A low plot, labelled with the highest and the lowest value in sight. */
function paintFitted(
  surface: Surface,
  scene: Scene,
  comparison: Comparison,
  curves: readonly Curve[],
  format: (value: number) => string,
): void {
  const [plot, gutter] = plotAndGutter(surface);
  const range = rangeOf(...curves.map(({ values }) => values));
  if (range === null) return;
  const scale = new Scale(range, plot.height, { fit: "tight" });
  for (const value of [range.min, range.max])
    gutter.text(0, scale.row(value), format(value).padEnd(gutter.width), scene.theme.muted);
  drawGuide(plot, scale.row(0), scene.theme.grid);
  drawCurves(plot, scene, comparison, scale, curves);
}

const basisOf = ({ close }: ComparedMarket, reference: ComparedMarket): Float64Array =>
  close.map((price, index) => price / reference.close[index] - 1);

const formatBasis = (value: number | null): string => signed(formatBasisPoints(isValue(value) ? value : null));

export function basisPanel(scene: Scene, comparison: Comparison, { width }: Size): PanelContent {
  const { markets, reference } = comparison;
  const curves = markets.flatMap((market, nth) =>
    reference && market !== reference
      ? { name: market.name, pen: market.pen, nth, values: basisOf(market, reference) }
      : [],
  );
  const title = panelTitle(scene.theme, "Basis", `against ${reference?.name}`);
  return {
    title: [...title, ...legendOf(scene, curves, formatBasis, width - 3 - spansWidth(title))],
    paint: (surface) => paintFitted(surface, scene, comparison, curves, formatBasis),
  };
}

/** Coins of different kinds cannot share a scale. */
const countsWorth = (scene: Scene, { reference }: Comparison): boolean => showsQuote(scene) || reference === null;

function formatFlow(scene: Scene, comparison: Comparison, value: number | null): string {
  return signed(
    countsWorth(scene, comparison) ? formatMoney(scene.cursor.instrument, value) : formatAmount(scene, value),
  );
}

function cvdOf(scene: Scene, comparison: Comparison, markets: readonly ComparedMarket[]): Float64Array {
  const field = countsWorth(scene, comparison) ? "deltaWorth" : "delta";
  let sum = 0;
  return new Float64Array(comparison.starts.length).map((_, index) => {
    for (const market of markets) sum += market[field][index];
    return sum;
  });
}

const MOST_CVD_LINES = 3;

/** From the left edge: each market's, or with many, that of all spot markets against that of all perpetuals. */
export function cvdsPanel(scene: Scene, comparison: Comparison, { width }: Size): PanelContent {
  const { theme } = scene;
  const { markets } = comparison;
  const kinds = [false, true].map((isPerpetual) => markets.filter((market) => market.isPerpetual === isPerpetual));
  const curves =
    markets.length > MOST_CVD_LINES && kinds.every((kind) => kind.length > 0)
      ? kinds.map((kind, nth) => ({
          name: nth === 0 ? "spot" : "perpetuals",
          pen: nth === 0 ? theme.bright : theme.accent,
          nth,
          values: cvdOf(scene, comparison, kind),
        }))
      : markets.map((market, nth) => ({
          name: market.name,
          pen: market.pen,
          nth,
          values: cvdOf(scene, comparison, [market]),
        }));
  const format = (value: number | null): string => formatFlow(scene, comparison, value);
  return {
    title: [...panelTitle(theme, "CVD"), ...legendOf(scene, curves, format, width - 6)],
    paint: (surface) => paintFitted(surface, scene, comparison, curves, format),
  };
}
