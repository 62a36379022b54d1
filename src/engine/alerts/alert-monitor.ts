import { isBackfill, type MarketEvent } from "../../core/events.ts";
import { messageOf } from "../../core/user-error.ts";
import { inWords } from "../../core/wording.ts";
import { hasCandle, type Interval } from "../flow/bar.ts";
import type { Market } from "../flow/market.ts";
import { IndicatorFeed } from "../indicator-feed.ts";
import type { Pipeline } from "../pipeline.ts";
import type { Action, Signal, TraderListener } from "../records.ts";
import type { AlertRule, LevelRule, Metric, Operand, SignalRule } from "./alert-rule.ts";
import { LevelWatch } from "./level-watch.ts";

/** Reads one operand. Null is "unknown", which is all that backfill and an untrusted book can give. */
type Gauge = (market: Market) => number | null;

interface Watched {
  readonly watch: LevelWatch;
  readonly left: Gauge;
  readonly right: Gauge;
}

const volumeOf = (bar: Interval | null): number | null => bar && (bar.close === null ? 0 : bar.volume);

/** Watches one market for its alert rules. */
export class AlertMonitor {
  readonly timeframes: number[] = [];
  readonly indicators: IndicatorFeed[] = [];
  private readonly watched: readonly Watched[];
  private readonly signalRules: readonly SignalRule[];
  private readonly lastActions = new Map<string, Action>();
  /** A trade or a candle that is no backfill has been seen since the last backfill. */
  private isLive = false;
  private awaitsBackfill = false;
  private tradeSize: number | null = null;
  /** The chart's bar as far as it has got. */
  private bar: Interval | null = null;
  private closedBar: Interval | null = null;

  /** `timeframe` is that of `delta`, `volume` and any indicator without its own. */
  constructor(
    rules: readonly AlertRule[],
    private readonly timeframe: number,
    private readonly listener: TraderListener,
  ) {
    this.signalRules = rules.filter((rule) => rule.kind === "signal");
    this.watched = rules.filter((rule) => rule.kind === "level").map((rule) => this.watchOver(rule));
  }

  /** A signal repeated on successive bars is one alert. */
  onSignal({ strategy, action, streak, backfill, price, reason, time }: Signal): void {
    const isTurn = (this.lastActions.get(strategy) ?? action) !== action;
    this.lastActions.set(strategy, action);
    if (backfill || streak > 1) return;
    for (const { on, text } of this.signalRules) {
      if (on !== "any" && on !== action && !(on === "turn" && isTurn)) continue;
      const message = `${strategy} ${action} at ${inWords(price, 10)}: ${reason}`;
      this.listener.alert?.({ time, rule: text, value: action === "entry" ? 1 : -1, message });
    }
  }

  onEvent(event: MarketEvent, closed: readonly Interval[], pipeline: Pipeline): void {
    for (const bar of closed) {
      if (bar.end - bar.start !== this.timeframe) continue;
      this.closedBar = bar.backfill || bar.partial ? null : bar;
      this.bar = bar.backfill ? null : bar;
    }
    const { market } = pipeline;
    const isKnown = !isBackfill(event);
    // The last price is from before the hole until a trade has come, and a candle that comes late changes no price.
    if (market.awaitsBackfill && !this.awaitsBackfill) [this.isLive, this.bar] = [false, null];
    this.awaitsBackfill = market.awaitsBackfill;
    if (this.awaitsBackfill && !isKnown) return;
    if (event.kind === "trade" || event.kind === "candle") {
      this.isLive = isKnown;
      this.tradeSize = event.kind === "trade" ? event.size : null;
      if (!isKnown || this.awaitsBackfill) this.bar = null;
      else if (this.timeframes.length > 0) this.bar = pipeline.openBars(this.timeframe).findLast(hasCandle) ?? this.bar;
    }
    for (const { watch, left, right } of this.watched) {
      const alert = watch.update(isKnown ? left(market) : null, right(market), market.time);
      if (alert) this.listener.alert?.(alert);
    }
  }

  private watchOver(rule: LevelRule): Watched {
    const isLess = rule.comparison.startsWith("<") || rule.comparison === "crosses below";
    const isMore = rule.comparison.startsWith(">") || rule.comparison === "crosses above";
    const before = this.indicators.length;
    const [left, right] = [this.gauge(rule.left, isLess), this.gauge(rule.right, isMore)];
    const watch = new LevelWatch(rule);
    if (rule.left.kind === "metric" || rule.right.kind === "metric") return { watch, left, right };
    // Beside a live metric an indicator is only a level, and may come from backfill. Without one it may not.
    const own = this.indicators.slice(before);
    return { watch, left: (market) => (own.some(({ isLive }) => isLive) ? left(market) : null), right };
  }

  private gauge(operand: Operand, watchesForLow: boolean): Gauge {
    if (operand.kind === "number") return () => operand.value;
    if (operand.kind === "metric") return this.metricGauge(operand.name, watchesForLow);
    const feed = new IndicatorFeed(operand.spec, operand.spec.timeframe ?? this.timeframe, (error, time) => {
      const message = `alerts on ${operand.name} are switched off: ${messageOf(error)}`;
      this.listener.notice?.({ time, level: "error", message });
    });
    this.indicators.push(feed);
    return () => (this.awaitsBackfill ? null : (feed.values[operand.output] ?? null));
  }

  private metricGauge(name: Metric, watchesForLow: boolean): Gauge {
    if (name === "delta" || name === "volume") this.timeframes.push(this.timeframe);
    switch (name) {
      case "price":
        return (market) => (this.isLive ? market.lastPrice : null);
      case "cvd":
        return (market) => (this.isLive && !this.awaitsBackfill ? market.cvd : null);
      case "mid":
        return ({ book }) => book.trusted?.mid ?? null;
      case "spread":
        return ({ book }) => book.trusted?.spread ?? null;
      case "obi":
        return (market) => market.obi;
      case "trade size":
        return () => this.tradeSize;
      case "delta":
        return () => this.bar?.delta ?? null;
      case "volume":
        // Every bar starts with no volume, so a low one is judged only when the bar has closed.
        return () => volumeOf(watchesForLow ? this.closedBar : this.bar);
    }
  }
}
