import type { MarketEvent } from "../core/events.ts";
import { contentsOf } from "../core/instrument.ts";
import { barEnd, MINUTE, timeframeOf } from "../core/timeframe.ts";
import { AlertMonitor } from "./alerts/alert-monitor.ts";
import type { AlertRule } from "./alerts/alert-rule.ts";
import type { LimitOrderBook } from "./book/limit-order-book.ts";
import { readOnlyBook } from "./book/read-only-book.ts";
import { type Bar, hasCandle, type Interval } from "./flow/bar.ts";
import type { IndicatorFeed } from "./indicator-feed.ts";
import type { PaperBroker } from "./paper/paper-broker.ts";
import type { Observer, Pipeline } from "./pipeline.ts";
import type { Latency, Signal, TraderListener } from "./records.ts";
import { type ManagerSetup, StrategyManager, type StrategyStatus } from "./strategies/strategy-manager.ts";

type Groups = readonly (readonly Bar[])[];

const NO_BARS: Groups = [];

export interface TraderSetup extends ManagerSetup {
  readonly alerts?: readonly AlertRule[];
  /** The chart's at the start: alerts on bars and indicators use it. Default 1m. */
  readonly timeframe?: number | null;
}

/** One market's strategies, paper accounts and alerts. */
export class Trader implements Observer {
  readonly timeframes: readonly number[];
  readonly obiDepths: readonly number[];
  readonly indicators: readonly IndicatorFeed[];
  readonly broker: PaperBroker;
  private readonly manager: StrategyManager;
  private readonly alerts: AlertMonitor | null;
  private time = Number.NEGATIVE_INFINITY;
  private hasBegun = false;

  constructor(
    setup: TraderSetup,
    private readonly listener: TraderListener,
  ) {
    const { alerts = [], timeframe } = setup;
    this.manager = new StrategyManager(setup, {
      signal: (signal) => this.onSignal(signal),
      notice: listener.notice?.bind(listener),
      strategy: listener.strategy?.bind(listener),
      fill: listener.fill?.bind(listener),
      account: listener.account?.bind(listener),
    });
    this.broker = this.manager.broker;
    this.alerts = alerts.length === 0 ? null : new AlertMonitor(alerts, timeframe ?? MINUTE, listener);
    this.timeframes = [...this.manager.timeframes, ...(this.alerts?.timeframes ?? [])];
    this.obiDepths = setup.strategies.flatMap(({ obiDepths }) => obiDepths);
    this.indicators = this.alerts?.indicators ?? [];
  }

  /** Of everything that signals and has an account, in order, with `combined` last where there is one. */
  get labels(): readonly string[] {
    return this.manager.labels;
  }

  /** An order that falls due between two events meets the book as it stood before the second. */
  beforeEvent(event: MarketEvent, { market, instrument }: Pipeline): void {
    if (!this.hasBegun) this.manager.checkFit(contentsOf(instrument), event.time);
    this.hasBegun = true;
    if (event.time >= this.broker.nextDue && event.kind !== "candle") this.broker.catchUp(event.time, market);
  }

  onEvent(event: MarketEvent, closed: readonly Interval[], pipeline: Pipeline): void {
    const { time, book } = pipeline.market;
    this.time = time;
    const { manager, broker } = this;
    const groups = closed.length === 0 ? NO_BARS : this.barsAmong(closed);
    if (event.kind === "candle" && !event.backfill && event.time >= barEnd(event.start, event.timeframe)) {
      // After a hole in the data, a candle also closes bars from before it, whose orders fill at its open.
      let next = 0;
      for (; next < groups.length && groups[next][0].end <= event.start; next++)
        this.runBars(groups[next], book.trusted);
      broker.onCandle(event);
      for (; next < groups.length; next++) this.runBars(groups[next], book.trusted);
    } else {
      // The summed book of several venues may be crossed, and nobody could trade on it.
      const isMerged = pipeline.instrument.members !== undefined;
      for (const bars of groups) manager.countBars(bars, time);
      if (event.kind === "trade")
        broker.onTrade(isMerged ? { ...event, price: event.mergedPrice ?? event.price } : event, time);
      else if (event.kind === "ticker") broker.onTicker(event);
      else if (event.kind === "book") {
        const { trusted } = book;
        if (!isMerged) broker.onBook(trusted, time);
        if (trusted && event.mode !== "keyframe") manager.onBookUpdate(trusted, event.time);
      }
      for (const bars of groups) manager.onBars(bars, book.trusted && readOnlyBook(book.levels));
      if (event.kind === "trade") manager.onTrade(event);
    }
    this.alerts?.onEvent(event, closed, pipeline);
  }

  /** Values the accounts at the last trade. */
  onEnd({ market }: Pipeline): void {
    this.broker.markAll(market.time);
  }

  onWarmUp(closed: readonly Interval[]): void {
    for (const bars of this.barsAmong(closed)) this.manager.onBars(bars, null);
  }

  switchOff(strategy: string, reason: string, time: number): void {
    this.manager.switchOff(strategy, reason, time);
  }

  latency(strategy: string): Latency | null {
    return this.manager.latency(strategy);
  }

  status(): StrategyStatus[] {
    return this.manager.status();
  }

  /** Those that its strategies may see, in groups that end at one time. */
  private barsAmong(closed: readonly Interval[]): Groups {
    if (closed.length === 1) return this.isShown(closed[0]) ? [closed as readonly Bar[]] : NO_BARS;
    const groups: Bar[][] = [];
    for (const bar of closed) {
      if (!this.isShown(bar)) continue;
      if (groups.length > 0 && groups[groups.length - 1][0].end === bar.end) groups[groups.length - 1].push(bar);
      else groups.push([bar]);
    }
    return groups;
  }

  private isShown(bar: Interval): bar is Bar {
    const own = timeframeOf(bar);
    return hasCandle(bar) && !bar.partial && this.manager.timeframes.some((timeframe) => timeframe === own);
  }

  private runBars(bars: readonly Bar[], book: LimitOrderBook | null): void {
    this.manager.countBars(bars, bars[0].end);
    this.manager.onBars(bars, book && readOnlyBook(book));
  }

  private onSignal(signal: Signal): void {
    this.listener.signal?.(signal);
    this.broker.place(signal, this.time);
    this.alerts?.onSignal(signal);
  }
}
