// A perpetual's panes under the candles.
import type { PerpField } from "../../../engine/flow/perp.ts";
import { formatBasisPoints, signed } from "../../../render/draw/numbers.ts";
import type { Span } from "../../../render/draw/surface.ts";
import { signPen } from "../../../render/draw/theme.ts";
import { rangeOf } from "../../../render/plots/scale.ts";
import { formatFunding, isStale, samplesLiquidations, yearlyFunding } from "../perp.ts";
import { formatAmount } from "../sizes.ts";
import type { ChartFrame } from "./chart-frame.ts";
import { drawCurve, drawSignedBars, drawSwing, formatTotal, type Layer, sizesOf, valuesOf } from "./flow-layers.ts";

const caveatOf = ({ scene }: ChartFrame, field: PerpField): string | null =>
  isStale(scene.cursor, field) ? "stale" : null;

export function openInterestLayer(frame: ChartFrame): Layer {
  const { scene, focus } = frame;
  const values = valuesOf(frame, (bar) => bar.open_interest);
  const change = sizesOf(frame, (bar) => bar.oi_change)[focus] ?? null;
  const range = rangeOf(values);
  const format = (value: number | null): string => formatTotal(scene, value, range);
  return {
    shortName: "OI",
    name: "Open interest",
    values: [
      [format(values[focus] ?? null), scene.theme.color(2)],
      [change ? signed(formatAmount(scene, change)) : "", signPen(scene.theme, change)],
    ],
    caveat: caveatOf(frame, "openInterest"),
    range,
    absence: "no open interest in these bars",
    guides: [],
    format,
    draw: (plot, scale) =>
      drawCurve(plot, frame, scale, values, { full: scene.theme.color(2), soft: scene.theme.color(2, 0.5) }),
  };
}

/** Shorts that were forced to buy rise from zero, and longs that were forced to sell hang from it. */
export function liquidationsLayer(frame: ChartFrame): Layer {
  const { scene, focus } = frame;
  const { theme, cursor } = scene;
  const shorts = sizesOf(frame, (bar) => bar.short_liquidations);
  const longs = sizesOf(frame, (bar) => bar.long_liquidations && -bar.long_liquidations);
  const format = (value: number | null): string => (value === 0 ? "0" : formatAmount(scene, value && Math.abs(value)));
  const [long, short] = [longs[focus] ?? null, shorts[focus] ?? null];
  const sides: Span[] = [
    [`${format(long)} long`, theme.down],
    [`${format(short)} short`, theme.up],
  ];
  const range = rangeOf(longs, shorts);
  const hasNone = cursor.instrument.perpetual?.liquidations === "none" && !cursor.market.hasLiquidations;
  return {
    shortName: "liq",
    name: "Liquidated",
    values: sides,
    shortValue: [format(long === null || short === null ? null : short - long)],
    caveat: samplesLiquidations(cursor) && !hasNone ? "a sample" : null,
    range: range && range.max > range.min ? range : null,
    absence: hasNone ? "this source has no liquidations" : "no liquidation in these bars",
    guides: [],
    isSigned: true,
    format,
    draw(plot, scale) {
      for (const side of [shorts, longs]) drawSignedBars(plot, frame, scale, side);
    },
  };
}

export function basisLayer(frame: ChartFrame): Layer {
  const values = valuesOf(frame, (bar) => bar.basis);
  const format = (value: number | null): string => signed(formatBasisPoints(value));
  const value = values[frame.focus] ?? null;
  return {
    shortName: "basis",
    name: "Basis",
    values: [
      [format(value), signPen(frame.scene.theme, value)],
      ["mark against index", frame.scene.theme.muted],
    ],
    caveat: caveatOf(frame, "markPrice") ?? caveatOf(frame, "indexPrice"),
    range: rangeOf(values),
    absence: "no mark and index in these bars",
    guides: [],
    isSigned: true,
    format,
    draw: (plot, scale) => drawSwing(plot, frame, scale, values),
  };
}

export function fundingLayer(frame: ChartFrame): Layer {
  const { theme, cursor } = frame.scene;
  const values = valuesOf(frame, (bar) => bar.funding);
  const value = values[frame.focus] ?? null;
  return {
    shortName: "fund",
    name: "Funding",
    values: [
      [formatFunding(value), signPen(theme, value)],
      [yearlyFunding(cursor, value) ?? "", theme.muted],
    ],
    caveat: caveatOf(frame, "fundingRate"),
    range: rangeOf(values),
    absence: "no funding rate in these bars",
    guides: [],
    isSigned: true,
    format: formatFunding,
    draw: (plot, scale) => drawSwing(plot, frame, scale, values),
  };
}
