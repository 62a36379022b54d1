// The verdicts on how one strategy behaved while it ran.
import { formatDuration } from "../../core/timeframe.ts";
import { counted, inWords, percent, roughDuration } from "../../core/wording.ts";
import type { Latency, StrategyReport } from "../../engine/records.ts";
import { SLOW_UPDATE } from "../../engine/strategies/latency-meter.ts";
import type { StrategySpec } from "../../engine/strategies/strategy-spec.ts";
import type { Finding } from "./report.ts";

export const ENOUGH_TRADES = 30;

/** Follows one strategy's reports. */
export class StrategyHealth {
  private last: StrategyReport | null = null;
  private furthest: StrategyReport | null = null;
  private warmBars = 0;
  private coldBars = 0;

  constructor(readonly spec: StrategySpec) {}

  onReport(report: StrategyReport): void {
    this.last = report;
    if (report.mode === "running") this.warmBars++;
    else if (report.mode === "warming") {
      if (report.barStart !== null) this.coldBars++;
      const best = this.furthest;
      if (best === null || report.bars / report.warmUp >= best.bars / best.warmUp) this.furthest = report;
    }
  }

  get warmUp(): Finding {
    const { warmBars, coldBars, last } = this;
    if (this.spec.fault !== null) return { result: "n/a", evidence: "It had to be stopped, so no figure is its own." };
    if (warmBars === 0 && last?.mode === "failed") return { result: "fail", evidence: "It failed before it was warm." };
    const restarts = last?.gaps
      ? `, with ${counted(last.gaps, "restart")} after a gap longer than its maxGap of ${roughDuration(this.spec.maxGap)}`
      : "";
    if (warmBars === 0) {
      const [own] = this.spec.needs;
      const { bars, warmUp, timeframe } = this.furthest ?? { bars: 0, warmUp: own.bars, timeframe: own.timeframe };
      const need = `${counted(warmUp, "bar")} of ${formatDuration(timeframe)} (${roughDuration(warmUp * timeframe)})`;
      return { result: "fail", evidence: `It needs ${need} but got ${inWords(bars)}${restarts}.` };
    }
    const share = coldBars / (coldBars + warmBars);
    const evidence = `Ready on ${inWords(warmBars)} of ${counted(coldBars + warmBars, "bar")} (${percent(1 - share)})${restarts}.`;
    return { result: share > 0.5 || restarts ? "warn" : "pass", evidence };
  }

  /** Null where it never threw. */
  get errors(): Finding | null {
    const { last } = this;
    if (last?.mode === "failed") return { result: "fail", evidence: `It was switched off: ${last.detail}.` };
    if (!last?.errors) return null;
    return { result: "warn", evidence: `It was rebuilt after ${counted(last.errors, "error")}: ${last.detail}.` };
  }
}

export function judgeActivity(signals: number, trades: number): Finding {
  if (signals === 0) return { result: "fail", evidence: "It never signalled." };
  const made = `${counted(signals, "signal")} made ${counted(trades, "trade")}`;
  if (trades >= ENOUGH_TRADES) return { result: "pass", evidence: `${made}.` };
  return { result: "warn", evidence: `${made}; under ${ENOUGH_TRADES} say little.` };
}

const inTime = (ms: number): string => (ms < 1 ? `${inWords(ms * 1000, 2)} µs` : `${inWords(ms, 2)} ms`);

/** The quicker of the runs counts. It never fails, since the exit status must not depend on the machine's load. */
export function judgeLatency(runs: readonly (Latency | null)[]): Finding {
  const [best] = runs.filter((run) => run !== null).sort((a, b) => a.p99 - b.p99);
  if (!best) return { result: "n/a", evidence: "It saw no bar." };
  const evidence = `A bar takes ${inTime(best.p50)}, and ${inTime(best.p99)} at p99 (limit ${SLOW_UPDATE} ms).`;
  return { result: best.slow ? "warn" : "pass", evidence };
}
