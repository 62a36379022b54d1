// What the chart adds at a key: the day's volume by price, and a VWAP from an anchor.
import { barStart, DAY, HOUR } from "../../../core/timeframe.ts";
import { hasCandle } from "../../../engine/flow/bar.ts";
import { groupVolumes, type VolumeByPrice, volumeProfile } from "../../../engine/flow/volume-profile.ts";
import type { Column } from "../../../history/chart-columns.ts";
import type { Cursor } from "../../../history/cursor.ts";
import type { Timeline } from "../../../history/timeline.ts";
import type { Surface } from "../../../render/draw/surface.ts";
import { drawBar } from "../../../render/plots/bars.ts";
import { type Scale, steadyMaximum } from "../../../render/plots/scale.ts";
import { groupFootprint } from "../price-rows.ts";
import type { ChartFrame } from "./chart-frame.ts";

/** By the hour, so that only the last hour is grouped again when a trade comes. */
function dayVolumes(cursor: Cursor, step: number): VolumeByPrice[] {
  const { time } = cursor;
  const hours: VolumeByPrice[] = [];
  const first = Math.max(barStart(time, DAY), barStart(cursor.timeline.startTime, HOUR));
  for (let start = first; start <= time; start += HOUR) {
    const footprint = cursor.footprint(start, start + HOUR);
    if (footprint) hours.push(groupFootprint(footprint, step));
  }
  return hours;
}

/** Bars from the left edge, behind the candles. Its point of control and value area are those of the whole day. */
export function drawDayProfile(plot: Surface, { scene: { cursor, theme } }: ChartFrame, scale: Scale): void {
  // A row is centred on a round price, so it is two of these steps.
  const half = scale.step / 2;
  const profile = volumeProfile(groupVolumes(dayVolumes(cursor, half), (step) => scale.cell((step + 0.5) * half)));
  if (profile === null) return;
  const { rows, pointOfControl, valueAreaLow, valueAreaHigh } = profile;
  const inSight = rows.filter(({ price: cell }) => cell >= 0 && cell < scale.cells);
  const full = steadyMaximum(Math.max(0, ...inSight.map(({ total }) => total)));
  const width = plot.width >> 2;
  for (const { price: cell, total } of inSight) {
    const y = scale.cells - 1 - cell;
    const isValue = cell >= valueAreaLow && cell <= valueAreaHigh;
    const hue = cell === pointOfControl ? theme.hues.warning : isValue ? theme.hues.accent : theme.hues.neutral;
    const cells = Math.round((width * total) / full);
    if (!theme.hasTints) plot.repeat(0, y, cells, isValue ? "▒" : "░", hue.full);
    else if (cells > 0) plot.shade(0, y, cells, hue.tint);
    else drawBar(plot, 0, y, width, total / full, hue.tint);
    if (cell === pointOfControl) plot.text(1, y, "day's POC", hue.full);
  }
}

interface Sums {
  readonly volume: number;
  readonly worth: number;
}

const NOTHING: Sums = { volume: 0, worth: 0 };

function plus(sums: Sums, { bar }: Column): Sums {
  if (bar === null || !hasCandle(bar)) return sums;
  const typical = (bar.high + bar.low + bar.close) / 3;
  return { volume: sums.volume + bar.volume, worth: sums.worth + bar.volume * typical };
}

// The bars from the anchor to the chart's left edge, which may be many and change only as the chart moves on.
const sumsOutOfSight = new WeakMap<Timeline, { readonly key: string; readonly until: number; readonly sums: Sums }>();

function sumsBefore({ scene: { cursor, timeframe }, columns }: ChartFrame, anchor: number): Sums | null {
  const [until, key] = [columns[0].start, `${anchor} ${timeframe}`];
  if (until <= anchor) return NOTHING;
  const known = sumsOutOfSight.get(cursor.timeline);
  const from =
    known?.key === key && known.until <= until ? known : { until: barStart(anchor, timeframe), sums: NOTHING };
  if (from.until === until) return from.sums;
  const all = cursor.columns(timeframe, columns.length + Math.ceil((until - from.until) / timeframe));
  if (all.length === 0) return null;
  const sums = all.filter(({ start }) => start >= from.until && start < until).reduce(plus, from.sums);
  sumsOutOfSight.set(cursor.timeline, { key, until, sums });
  return sums;
}

/** For each column, the mean of the bars' typical prices by volume since the anchor's bar. Null without an anchor. */
export function anchoredVwap(frame: ChartFrame): (number | null)[] | null {
  const { look, cursor } = frame.scene;
  const anchor = look.vwap_anchors[cursor.instrument.name];
  if (anchor === undefined || frame.columns.length === 0) return null;
  let sums = sumsBefore(frame, anchor);
  return frame.columns.map((column) => {
    if (sums === null || column.end <= anchor) return null;
    sums = plus(sums, column);
    return sums.volume > 0 ? sums.worth / sums.volume : null;
  });
}
