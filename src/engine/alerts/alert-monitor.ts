import { isBackfill, type MarketEvent } from "../../core/events.ts";
import { inWords } from "../../core/wording.ts";
import { hasCandle, type Interval } from "../flow/bar.ts";
import type { BarStream } from "../flow/bar-stream.ts";
import type { Market } from "../flow/market.ts";
import type { Action, Signal, TraderListener } from "../records.ts";
import type { AlertRule, LevelRule, Operand, SignalRule } from "./alert-rule.ts";
import { type Gauge, IndicatorGauge, type Latest, metricGauge } from "./gauges.ts";
import { LevelWatch } from "./level-watch.ts";

interface Watched {
  readonly watch: LevelWatch;
  readonly left: Gauge;
  readonly right: Gauge;
}

/** Watches one market for its alert rules. */
export class AlertMonitor {
  /** Every timeframe whose bars it wants. */
  readonly timeframes: readonly number[];
  private readonly watched: readonly Watched[];
  private readonly signalRules: readonly SignalRule[];
  private readonly indicators: IndicatorGauge[] = [];
  private readonly lastActions = new Map<string, Action>();
  private readonly latest: Latest = { isLive: false, tradeSize: null, bar: null, closedBar: null };
  private readsBars = false;

  /** `timeframe` is that of `delta`, `volume` and any indicator without its own. */
  constructor(
    rules: readonly AlertRule[],
    private readonly timeframe: number,
    private readonly listener: TraderListener,
  ) {
    this.signalRules = rules.filter((rule) => rule.kind === "signal");
    this.watched = rules.filter((rule) => rule.kind === "level").map((rule) => this.watchOver(rule));
    this.timeframes = [...(this.readsBars ? [timeframe] : []), ...this.indicators.map((gauge) => gauge.timeframe)];
  }

  /** A closed bar of any timeframe. */
  takeBar(bar: Interval): void {
    const timeframe = bar.end - bar.start;
    if (timeframe === this.timeframe) {
      this.latest.closedBar = bar.backfill || bar.partial ? null : bar;
      this.latest.bar = bar.backfill ? null : bar;
    }
    if (!hasCandle(bar) || bar.partial) return;
    for (const indicator of this.indicators) {
      const message = indicator.timeframe === timeframe ? indicator.take(bar) : null;
      if (message !== null) this.listener.notice?.({ time: bar.end, level: "error", message });
    }
  }

  /** A signal repeated on successive bars is one alert. */
  takeSignal({ strategy, action, streak, backfill, price, reason, time }: Signal): void {
    const isTurn = (this.lastActions.get(strategy) ?? action) !== action;
    this.lastActions.set(strategy, action);
    if (backfill || streak > 1) return;
    for (const { on, text } of this.signalRules) {
      if (on !== "any" && on !== action && !(on === "turn" && isTurn)) continue;
      const message = `${strategy} ${action} at ${inWords(price, 10)}: ${reason}`;
      this.listener.alert?.({ time, rule: text, value: action === "entry" ? 1 : -1, message });
    }
  }

  /** Call it after each event, once its bars are taken. */
  check(event: MarketEvent, market: Market, bars: BarStream): void {
    const { latest } = this;
    if (event.kind === "trade" || event.kind === "candle") {
      latest.isLive = !isBackfill(event);
      latest.tradeSize = event.kind === "trade" ? event.size : null;
      if (!latest.isLive) latest.bar = null;
      else if (this.readsBars) latest.bar = bars.open(market, this.timeframe).findLast(hasCandle) ?? latest.bar;
    }
    const isKnown = !isBackfill(event);
    for (const { watch, left, right } of this.watched) {
      const alert = watch.take(isKnown ? left(market) : null, right(market), market.time);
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
    if (operand.kind === "metric") {
      this.readsBars ||= operand.name === "delta" || operand.name === "volume";
      return metricGauge(operand.name, this.latest, watchesForLow);
    }
    const indicator = new IndicatorGauge(operand, operand.spec.timeframe ?? this.timeframe);
    this.indicators.push(indicator);
    return () => indicator.value;
  }
}
