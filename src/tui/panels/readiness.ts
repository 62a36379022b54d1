import { formatDuration } from "../../core/timeframe.ts";
import type { StrategyReport } from "../../engine/records.ts";
import { distinctStrategies } from "../../engine/strategies/strategy-spec.ts";
import type { Cursor } from "../../history/cursor.ts";
import { isIdle } from "../../history/trader-run.ts";

export interface StrategyState {
  readonly label: string;
  readonly mode: StrategyReport["mode"];
  /** `12/30 bars of 1m` while it warms up, or why it is failed or unfit. */
  readonly detail: string;
  /** Null before its first bar. */
  readonly report: StrategyReport | null;
}

/** For a narrow column: `bbrs:timeframe=15m` is `bbrs 15m`. */
export const shortLabel = (label: string): string => label.replace(":timeframe=", " ");

/** Every strategy that is set up, in its order, those that have not seen a bar included. */
export function strategyStates(cursor: Cursor): StrategyState[] {
  const reports = new Map(cursor.strategies().map((report) => [report.strategy, report]));
  const setup = cursor.timeline.traderSetup;
  return distinctStrategies(setup.strategies).map(({ label, needs }): StrategyState => {
    // It is shown no bars, and would seem to warm up for ever.
    if (isIdle(setup)) return { label, mode: "running", detail: "", report: null };
    const report = reports.get(label) ?? null;
    const longest = needs.toSorted((a, b) => b.bars * b.timeframe - a.bars * a.timeframe)[0];
    const { mode, bars, warmUp, timeframe } = report ?? { ...longest, mode: "warming", bars: 0, warmUp: longest.bars };
    const detail = mode === "warming" ? `${bars}/${warmUp} bars of ${formatDuration(timeframe)}` : report?.detail;
    return { label, mode, detail: detail ?? "", report };
  });
}
