import type { MarketEvent } from "../core/events.ts";
import { MINUTE } from "../core/timeframe.ts";
import { AlertMonitor } from "./alerts/alert-monitor.ts";
import type { AlertRule } from "./alerts/alert-rule.ts";
import { type Bar, hasCandle, type Interval } from "./flow/bar.ts";
import type { BarRow } from "./flow/bar-row.ts";
import { BarStream } from "./flow/bar-stream.ts";
import type { Market } from "./flow/market.ts";
import { PaperBroker } from "./paper/paper-broker.ts";
import { DEFAULT_PAPER, type PaperSetup } from "./paper/paper-setup.ts";
import type { Latency, Signal, TraderListener } from "./records.ts";
import { type ManagerSetup, StrategyManager, type StrategyStatus } from "./strategies/strategy-manager.ts";

export interface TraderSetup extends ManagerSetup {
  /** What is left out takes its default. */
  readonly paper?: Partial<PaperSetup>;
  readonly alerts?: readonly AlertRule[];
  /** The chart's at the start: alerts on bars and indicators use it. Default 1m. */
  readonly timeframe?: number | null;
}

/** One market's strategies, paper accounts and alerts. It keeps no reference to the market that it is shown. */
export class Trader {
  private readonly manager: StrategyManager;
  private readonly broker: PaperBroker;
  private readonly alerts: AlertMonitor | null;
  private readonly bars: BarStream;
  private time = Number.NEGATIVE_INFINITY;
  private hasBook = false;
  /** The timeframe of the source's candles; null for ticks, and undefined before either. */
  private candles: number | null | undefined;

  constructor(
    setup: TraderSetup,
    private readonly listener: TraderListener,
  ) {
    const { paper, alerts = [], timeframe } = setup;
    this.manager = new StrategyManager(setup, {
      signal: (signal) => this.takeSignal(signal),
      notice: listener.notice?.bind(listener),
      strategy: listener.strategy?.bind(listener),
    });
    this.broker = new PaperBroker(this.manager.labels, { ...DEFAULT_PAPER, ...paper }, listener);
    this.alerts = alerts.length === 0 ? null : new AlertMonitor(alerts, timeframe ?? MINUTE, listener);
    this.bars = new BarStream([...this.manager.timeframes, ...(this.alerts?.timeframes ?? [])]);
  }

  /** Of everything that signals and has an account, in order, with `combined` last where there is one. */
  get labels(): readonly string[] {
    return this.manager.labels;
  }

  /** Before the market takes the event. */
  before(event: MarketEvent, market: Market): void {
    if (event.time >= this.broker.nextDue && event.kind !== "candle") this.broker.catchUp(event.time, market);
  }

  /** After the market has taken it. */
  after(event: MarketEvent, market: Market): void {
    this.time = market.time;
    const closed = this.bars.advance(market);
    if (event.kind === "candle" && !event.backfill && event.time >= event.start + event.timeframe) {
      if (this.candles !== event.timeframe) this.learn(event.timeframe);
      // After a hole in the data, a candle also closes bars from before it, whose orders fill at its open.
      const next = this.takeBars(closed, 0, event.start, market);
      this.broker.takeCandle(event);
      this.takeBars(closed, next, Number.POSITIVE_INFINITY, market);
    } else {
      if (event.kind === "trade") this.broker.takeTrade(event, this.time, this.hasBook);
      else if (event.kind === "book" && !this.hasBook) this.meetBook();
      if (closed.length > 0) this.takeTickBars(closed, market);
      if (event.kind === "trade") this.manager.takeTrade(event);
    }
    this.alerts?.check(event, market, this.bars);
  }

  /** Takes a slice of the past as backfill: it warms strategies and indicators up, and makes no fill or alert. */
  warmUp(slice: BarRow): void {
    const closed = this.bars.add([slice], slice.end).map((bar) => ({ ...bar, backfill: true }));
    this.takeBars(closed, 0, Number.POSITIVE_INFINITY, null);
  }

  /** At the end of a source: values the accounts at its last trade, and tells a strategy that it lacked a book. */
  finish(market: Market): void {
    if (market.counts.trades === 0) return;
    if (this.candles === undefined) this.learn(null);
    this.broker.markAll(market.time);
  }

  latency(strategy: string): Latency | null {
    return this.manager.latency(strategy);
  }

  status(): StrategyStatus[] {
    return this.manager.status();
  }

  private learn(candles: number | null): void {
    this.candles = candles;
    this.manager.learn({ candles, hasBook: this.hasBook }, this.time);
  }

  private meetBook(): void {
    this.hasBook = true;
    if (this.candles !== undefined) this.learn(this.candles);
  }

  private takeTickBars(closed: readonly Interval[], market: Market): void {
    // Only now, since a feed's first trades may come before its first book.
    if (this.candles !== null && closed.some((bar) => bar.trades !== null && !bar.partial)) this.learn(null);
    this.takeBars(closed, 0, Number.POSITIVE_INFINITY, market);
  }

  /** Hands on the bars from index `from` that end by `until`, and returns the index of the first that does not. */
  private takeBars(closed: readonly Interval[], from: number, until: number, market: Market | null): number {
    let next = from;
    while (next < closed.length && closed[next].end <= until) {
      const { end } = closed[next];
      const together: Bar[] = [];
      for (; next < closed.length && closed[next].end === end; next++) {
        const bar = closed[next];
        this.alerts?.takeBar(bar);
        if (hasCandle(bar) && !bar.partial) together.push(bar);
      }
      if (together.length > 0) this.manager.takeBars(together, market?.book.trusted ?? null);
    }
    return next;
  }

  private takeSignal(signal: Signal): void {
    this.listener.signal?.(signal);
    this.broker.place(signal, this.time);
    this.alerts?.takeSignal(signal);
  }
}
