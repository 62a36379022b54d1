import type { MarketEvent } from "../core/events.ts";
import { contentsOf } from "../core/instrument.ts";
import { MINUTE } from "../core/timeframe.ts";
import { AlertMonitor } from "./alerts/alert-monitor.ts";
import type { AlertRule } from "./alerts/alert-rule.ts";
import type { LimitOrderBook } from "./book/limit-order-book.ts";
import { readOnlyBook } from "./book/read-only-book.ts";
import { type Bar, hasCandle, type Interval } from "./flow/bar.ts";
import type { IndicatorFeed } from "./indicator-feed.ts";
import { DEFAULT_PAPER, type PaperSetup } from "./paper/paper-account.ts";
import { PaperBroker } from "./paper/paper-broker.ts";
import type { Observer, Pipeline } from "./pipeline.ts";
import type { Latency, Signal, TraderListener } from "./records.ts";
import { type ManagerSetup, StrategyManager, type StrategyStatus } from "./strategies/strategy-manager.ts";

export interface TraderSetup extends ManagerSetup {
  /** What is left out takes its default. */
  readonly paper?: Partial<PaperSetup>;
  readonly alerts?: readonly AlertRule[];
  /** The chart's at the start: alerts on bars and indicators use it. Default 1m. */
  readonly timeframe?: number | null;
}

/** One market's strategies, paper accounts and alerts. */
export class Trader implements Observer {
  readonly timeframes: readonly number[];
  readonly indicators: readonly IndicatorFeed[];
  private readonly manager: StrategyManager;
  private readonly broker: PaperBroker;
  private readonly alerts: AlertMonitor | null;
  private time = Number.NEGATIVE_INFINITY;
  private hasBegun = false;
  /** Until a book has come, orders fill at the price of the next trade. */
  private hasBook = false;

  constructor(
    setup: TraderSetup,
    private readonly listener: TraderListener,
  ) {
    const { paper, alerts = [], timeframe } = setup;
    this.manager = new StrategyManager(setup, {
      signal: (signal) => this.onSignal(signal),
      notice: listener.notice?.bind(listener),
      strategy: listener.strategy?.bind(listener),
    });
    this.broker = new PaperBroker(this.manager.labels, { ...DEFAULT_PAPER, ...paper }, listener);
    this.alerts = alerts.length === 0 ? null : new AlertMonitor(alerts, timeframe ?? MINUTE, listener);
    this.timeframes = [...this.manager.timeframes, ...(this.alerts?.timeframes ?? [])];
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
    let next = 0;
    if (event.kind === "candle" && !event.backfill && event.time >= event.start + event.timeframe) {
      // After a hole in the data, a candle also closes bars from before it, whose orders fill at its open.
      next = this.runBars(closed, 0, event.start, book.trusted);
      this.broker.onCandle(event);
    } else if (event.kind === "trade") this.broker.onTrade(event, time, this.hasBook);
    else if (event.kind === "book") this.hasBook = true;
    if (next < closed.length) this.runBars(closed, next, Infinity, book.trusted);
    if (event.kind === "trade") this.manager.onTrade(event);
    this.alerts?.onEvent(event, closed, pipeline);
  }

  /** Values the accounts at the last trade. */
  onEnd({ market }: Pipeline): void {
    this.broker.markAll(market.time);
  }

  onWarmUp(closed: readonly Interval[]): void {
    this.runBars(closed, 0, Infinity, null);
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

  /** Runs the bars from index `from` that end by `until`, and returns the index of the first that does not. */
  private runBars(closed: readonly Interval[], from: number, until: number, book: LimitOrderBook | null): number {
    const { manager } = this;
    let next = from;
    while (next < closed.length && closed[next].end <= until) {
      const { end } = closed[next];
      const together: Bar[] = [];
      for (; next < closed.length && closed[next].end === end; next++) {
        const bar = closed[next];
        if (hasCandle(bar) && !bar.partial && manager.timeframes.includes(end - bar.start)) together.push(bar);
      }
      if (together.length > 0) manager.onBars(together, book && readOnlyBook(book));
    }
    return next;
  }

  private onSignal(signal: Signal): void {
    this.listener.signal?.(signal);
    this.broker.place(signal, this.time);
    this.alerts?.onSignal(signal);
  }
}
