// A gauge reads one operand of an alert. Null is "unknown", which is all that backfill and an untrusted book can give.

import { messageOf } from "../../core/user-error.ts";
import type { Bar, Interval } from "../flow/bar.ts";
import type { Market } from "../flow/market.ts";
import type { IndicatorColumns } from "../indicators/indicator.ts";
import type { Metric, Operand } from "./alert-rule.ts";

/** What the last event left, beyond what the market itself keeps. */
export interface Latest {
  /** A trade or a candle that is no backfill has been seen since the last backfill. */
  isLive: boolean;
  tradeSize: number | null;
  /** The chart's bar as far as it has got. */
  bar: Interval | null;
  closedBar: Interval | null;
}

export type Gauge = (market: Market) => number | null;

const volumeOf = (bar: Interval | null): number | null => bar && (bar.close === null ? 0 : bar.volume);

/** Every bar starts with no volume, so a low one is judged only when the bar has closed. */
export function metricGauge(name: Metric, latest: Latest, watchesForLow: boolean): Gauge {
  switch (name) {
    case "price":
      return (market) => (latest.isLive ? market.lastPrice : null);
    case "cvd":
      return (market) => (latest.isLive ? market.cvd : null);
    case "mid":
      return ({ book }) => book.trusted?.mid ?? null;
    case "spread":
      return ({ book }) => book.trusted?.spread ?? null;
    case "obi":
      return (market) => market.obi;
    case "trade size":
      return () => latest.tradeSize;
    case "delta":
      return () => latest.bar?.delta ?? null;
    case "volume":
      return () => volumeOf(watchesForLow ? latest.closedBar : latest.bar);
  }
}

/** One output of an indicator, at the last closed bar of its timeframe. */
export class IndicatorGauge {
  value: number | null = null;
  /** Its last bar was no backfill. */
  isLive = false;
  private columns: IndicatorColumns | null;

  constructor(
    private readonly operand: Extract<Operand, { kind: "indicator" }>,
    readonly timeframe: number,
  ) {
    this.columns = operand.spec.create();
  }

  /** A user's indicator that throws is switched off, and the reason is returned. */
  take(bar: Bar): string | null {
    this.isLive = !bar.backfill;
    try {
      this.value = this.columns?.update(bar)[this.operand.output] ?? null;
      return null;
    } catch (error) {
      this.columns = null;
      this.value = null;
      return `alerts on ${this.operand.name} are switched off: ${messageOf(error)}`;
    }
  }
}
