// Rules about a chart that works, but may not be what its owner wants.
import { formatDuration, HOUR, MINUTE, SECOND, WEEK } from "../../core/timeframe.ts";
import { roughDuration } from "../../core/wording.ts";
import type { TradingStyle } from "../presets.ts";
import { infoAt, type Remark, warningAt } from "./finding.ts";
import type { Subject } from "./subject.ts";

const SUITABLE: Readonly<Record<TradingStyle, readonly [shortest: number, longest: number]>> = {
  scalping: [SECOND, 15 * MINUTE],
  day_trading: [MINUTE, 4 * HOUR],
  swing_trading: [HOUR, WEEK],
  position_trading: [4 * HOUR, WEEK],
  momentum: [SECOND, WEEK],
  mean_reversion: [SECOND, WEEK],
};

const LEGIBLE_OVERLAYS = 6;
const LEGIBLE_SUBPLOTS = 4;
const BYTES_A_VALUE = 8;

export function strategyConsistency({ draft: { strategy_type: style }, timeframes }: Subject): Remark[] {
  if (style === undefined) return [];
  const [shortest, longest] = SUITABLE[style];
  const suggestion = `Use ${formatDuration(shortest)} to ${formatDuration(longest)}, or another strategy_type.`;
  return timeframes
    .filter(({ length }) => length < shortest || length > longest)
    .map(({ text, path }) => warningAt(path, `Bars of ${text} do not suit ${style}.`, suggestion));
}

function crowding(key: string, count: number, legible: number, what: string): Remark[] {
  if (count <= legible) return [];
  const message = `${count} ${what} are more than a terminal shows legibly.`;
  return [warningAt([key], message, `Keep to ${legible} or fewer.`)];
}

export function performanceImpact({ draft, drawn }: Subject): Remark[] {
  const overlays = drawn.filter(({ isOverlay, visible }) => isOverlay && visible);
  return [
    ...crowding("overlay_indicators", overlays.length, LEGIBLE_OVERLAYS, "overlays"),
    ...crowding("subplot_configs", draft.subplot_configs?.length ?? 0, LEGIBLE_SUBPLOTS, "subplots"),
  ];
}

export function resourceUsage({ drawn, timeframes }: Subject): Remark[] {
  if (drawn.length === 0) return [];
  const chartTimeframe = timeframes[0]?.length ?? MINUTE;
  const needs = drawn.map(({ spec }) => ({ spec, timeframe: spec.timeframe ?? chartTimeframe }));
  const { spec, timeframe } = needs.reduce((a, b) =>
    b.spec.readyAt * b.timeframe > a.spec.readyAt * a.timeframe ? b : a,
  );
  const kilobytes = drawn.reduce((sum, { spec }) => sum + spec.outputs.length, 0) * BYTES_A_VALUE;
  const message =
    `The warm-up is ${spec.readyAt} bars of ${formatDuration(timeframe)}, for ${spec.label}. ` +
    `The indicators' values take about ${kilobytes} KB of memory for each 1,000 bars.`;
  const suggestion = `Every line is drawn once a source has run for ${roughDuration(spec.readyAt * timeframe)}.`;
  return [infoAt([], message, suggestion)];
}
