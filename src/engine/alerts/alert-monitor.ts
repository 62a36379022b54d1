import { isBackfill, type MarketEvent } from "../../core/events.ts";
import { timeframeOf } from "../../core/timeframe.ts";
import { messageOf } from "../../core/user-error.ts";
import { inWords } from "../../core/wording.ts";
import { hasCandle, type Interval } from "../flow/bar.ts";
import { type Feature, findFeature } from "../flow/features.ts";
import type { Market } from "../flow/market.ts";
import { IndicatorFeed } from "../indicator-feed.ts";
import type { Pipeline } from "../pipeline.ts";
import type { Action, Alert, Signal, TraderListener } from "../records.ts";
import { type AlertRule, isInMoney, type LevelRule, type Operand, type SignalRule } from "./alert-rule.ts";
import { Cooldown } from "./cooldown.ts";
import { LevelWatch } from "./level-watch.ts";
import { OccurrenceWatch } from "./occurrence-watch.ts";

/** Reads one operand. Null is "unknown", which is all that backfill and an untrusted book can give. */
type Gauge = (market: Market) => number | null;

interface Watched {
  readonly watch: LevelWatch;
  readonly left: Gauge;
  readonly right: Gauge;
}

const volumeOf = (bar: Interval | null): number | null => bar && (bar.close === null ? 0 : bar.volume);

const inMoney =
  (size: Gauge): Gauge =>
  (market) => {
    const [amount, price] = [size(market), market.lastPrice ?? market.book.trusted?.mid ?? null];
    return amount === null || price === null ? null : amount * price;
  };

/** Watches one market for its alert rules. */
export class AlertMonitor {
  readonly timeframes: number[] = [];
  readonly indicators: IndicatorFeed[] = [];
  private readonly watched: Watched[] = [];
  private readonly occurrences: OccurrenceWatch[] = [];
  private readonly cooldowns: ReadonlyMap<string, Cooldown>;
  private readonly signalRules: readonly SignalRule[];
  private readonly lastActions = new Map<string, Action>();
  /** A trade or a candle that is no backfill has been seen since the last backfill. */
  private isLive = false;
  private awaitsBackfill = false;
  private tradeSize: number | null = null;
  /** The chart's bar as far as it has got. */
  private bar: Interval | null = null;
  private closedBar: Interval | null = null;
  private readsSums = false;
  /** The latest open bar, also one with no trade yet. */
  private latestBar: Interval | null = null;

  /** `timeframe` is that of sums such as `delta`, and of any indicator without its own. */
  constructor(
    rules: readonly AlertRule[],
    private readonly timeframe: number,
    private readonly listener: TraderListener,
  ) {
    this.signalRules = rules.filter((rule) => rule.kind === "signal");
    this.cooldowns = new Map(rules.map((rule) => [rule.text, new Cooldown(rule)]));
    for (const rule of rules.filter((rule) => rule.kind === "level")) {
      const { left, right } = rule;
      if (left.kind === "occurrence" && right.kind === "number") {
        this.occurrences.push(
          new OccurrenceWatch(rule, left, right.value, this.fire, (notice) => listener.notice?.(notice)),
        );
      } else this.watched.push(this.watchOver(rule));
    }
  }

  /** A signal repeated on successive bars is one alert. */
  onSignal({ strategy, action, intent, streak, backfill, price, reason, time }: Signal): void {
    const isTurn = (this.lastActions.get(strategy) ?? action) !== action;
    this.lastActions.set(strategy, action);
    if (backfill || streak > 1) return;
    for (const { on, text } of this.signalRules) {
      if (on !== "any" && on !== action && !(on === "turn" && isTurn)) continue;
      const message = `${strategy} ${intent ?? action} at ${inWords(price, 10)}: ${reason}`;
      this.fire({ time, rule: text, value: action === "entry" ? 1 : -1, message });
    }
  }

  onEvent(event: MarketEvent, closed: readonly Interval[], pipeline: Pipeline): void {
    for (const bar of closed) {
      if (timeframeOf(bar) !== this.timeframe) continue;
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
    // No trade changes these sums, but one may begin a new bar.
    if (this.readsSums && (event.kind !== "trade" || closed.length > 0)) {
      this.latestBar = pipeline.openBars(this.timeframe).at(-1) ?? null;
    }
    for (const { watch, left, right } of this.watched) {
      const alert = watch.update(isKnown ? left(market) : null, right(market), market.time);
      if (alert) this.fire(alert);
    }
    for (const watch of this.occurrences) watch.onEvent(event, market);
  }

  private readonly fire = (alert: Alert): void => {
    if (this.cooldowns.get(alert.rule)?.allows(alert.time)) this.listener.alert?.(alert);
  };

  private watchOver(rule: LevelRule): Watched {
    const isLess = rule.comparison.startsWith("<") || rule.comparison === "crosses below";
    const isMore = rule.comparison.startsWith(">") || rule.comparison === "crosses above";
    const before = this.indicators.length;
    const [left, right] = [this.gauge(rule.left, isLess), this.gauge(rule.right, isMore)].map((gauge, side) =>
      isInMoney(rule) && [rule.left, rule.right][side].kind === "metric" ? inMoney(gauge) : gauge,
    );
    const watch = new LevelWatch(rule);
    if (rule.left.kind === "metric" || rule.right.kind === "metric") return { watch, left, right };
    // Beside a live metric an indicator is only a level, and may come from backfill. Without one it may not.
    const own = this.indicators.slice(before);
    return { watch, left: (market) => (own.some(({ isLive }) => isLive) ? left(market) : null), right };
  }

  private gauge(operand: Operand, watchesForLow: boolean): Gauge {
    if (operand.kind === "number") return () => operand.value;
    if (operand.kind === "metric") return this.metricGauge(operand.name, watchesForLow);
    if (operand.kind === "occurrence") return () => null;
    const feed = new IndicatorFeed(operand.spec, operand.spec.timeframe ?? this.timeframe, (error, time) => {
      const message = `alerts on ${operand.name} are switched off: ${messageOf(error)}`;
      this.listener.notice?.({ time, level: "error", message });
    });
    this.indicators.push(feed);
    return () => (this.awaitsBackfill ? null : (feed.values[operand.output] ?? null));
  }

  private metricGauge(name: string, watchesForLow: boolean): Gauge {
    if (name === "delta" || name === "volume") this.timeframes.push(this.timeframe);
    switch (name) {
      case "price":
        return (market) => (this.isLive ? market.lastPrice : null);
      case "cvd":
        return (market) => (this.isLive && !this.awaitsBackfill ? market.cvd : null);
      case "trade size":
        return () => this.tradeSize;
      case "delta":
        return () => this.bar?.delta ?? null;
      case "volume":
        // Every bar starts with no volume, so a low one is judged only when the bar has closed.
        return () => volumeOf(watchesForLow ? this.closedBar : this.bar);
      default: {
        const feature = findFeature(name);
        return feature ? (feature.now ?? this.sumGauge(feature, watchesForLow)) : () => null;
      }
    }
  }

  private sumGauge(feature: Feature, watchesForLow: boolean): Gauge {
    this.timeframes.push(this.timeframe);
    // Like volume, these only grow.
    if (watchesForLow && feature.name.endsWith("liquidations"))
      return () => this.closedBar && feature.ofBar(this.closedBar);
    this.readsSums = true;
    return () => (this.awaitsBackfill || this.latestBar === null ? null : feature.ofBar(this.latestBar));
  }
}
