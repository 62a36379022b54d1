import type { TradeEvent } from "../../core/events.ts";
import type { Contents } from "../../core/instrument.ts";
import { formatDuration } from "../../core/timeframe.ts";
import type { LimitOrderBook } from "../book/limit-order-book.ts";
import type { Bar } from "../flow/bar.ts";
import type { Latency, Signal, StrategyReport, TraderListener } from "../records.ts";
import { COMBINED, Combination, type CombineRule } from "./combination.ts";
import { StrategyRunner } from "./strategy-runner.ts";
import { distinctStrategies, type StrategySpec } from "./strategy-spec.ts";

export interface ManagerSetup {
  readonly strategies: readonly StrategySpec[];
  /** With several strategies, it adds the `combined` signal. */
  readonly combine?: CombineRule | null;
  /** A clock in ms. Without one, latency is not measured. */
  readonly now?: () => number;
}

export interface StrategyStatus extends StrategyReport {
  readonly latency: Latency | null;
  /** The last 100, oldest first. */
  readonly recentSignals: readonly Signal[];
}

function whyUnfit({ needs, needsBook, name }: StrategySpec, { candles, book }: Contents): string | null {
  if (needsBook && !book) return `needs an order book, and this source has only ${candles ? "candles" : "trades"}`;
  const missed = candles === null ? -1 : needs.findIndex(({ timeframe }) => timeframe % candles !== 0);
  if (candles === null || missed < 0) return null;
  const [wanted, held] = [needs[missed].timeframe, candles].map(formatDuration);
  const advice = missed === 0 ? `; give it timeframe=${held} or a multiple, as in ${name}:timeframe=${held}` : "";
  return `needs ${wanted} bars, which cannot be made from this source's ${held} candles${advice}`;
}

/** Runs many strategies over one stream of bars, each with its own state. */
export class StrategyManager {
  /** Every timeframe whose bars it wants. */
  readonly timeframes: readonly number[];
  /** Of everything that signals, the combination included. */
  readonly labels: readonly string[];
  private readonly runners: readonly StrategyRunner[];
  private readonly tradeReaders: readonly StrategyRunner[];
  private readonly combination: Combination | null;
  private time = 0;

  constructor(
    { strategies, combine, now }: ManagerSetup,
    private readonly listener: TraderListener,
  ) {
    const specs = distinctStrategies(strategies);
    this.runners = specs.map((spec) => new StrategyRunner(spec, listener, now));
    this.tradeReaders = this.runners.filter(({ readsTrades }) => readsTrades);
    this.combination = combine && specs.length > 1 ? new Combination(combine, this.runners) : null;
    this.timeframes = [...new Set(specs.flatMap(({ needs }) => needs.map(({ timeframe }) => timeframe)))];
    this.labels = [...specs.map(({ label }) => label), ...(this.combination ? [COMBINED] : [])];
  }

  /** Closed bars that end at one time, longer first. */
  onBars(bars: readonly Bar[], book: LimitOrderBook | null = null): void {
    const last = bars[bars.length - 1];
    this.time = last.end;
    for (const runner of this.runners) runner.onBars(bars, book);
    if (this.combination) this.combine(this.combination, last);
  }

  onTrade(trade: TradeEvent): void {
    for (const runner of this.tradeReaders) runner.onTrade(trade);
  }

  switchOff(label: string, reason: string, time: number): void {
    this.runnerOf(label)?.switchOff(reason, time);
  }

  /** Sets aside the strategies that cannot run at all, or not on such a source. */
  checkFit(contents: Contents, time: number): void {
    for (const runner of this.runners) {
      const reason = whyUnfit(runner.spec, contents);
      if (runner.spec.fault !== null) runner.switchOff(runner.spec.fault, time);
      else if (reason !== null) runner.setUnfit(reason, time);
    }
  }

  latency(label: string): Latency | null {
    return this.runnerOf(label)?.latency ?? null;
  }

  status(): StrategyStatus[] {
    return this.runners.map((runner) => ({
      ...runner.report(this.time),
      latency: runner.latency,
      recentSignals: runner.recentSignals,
    }));
  }

  private runnerOf(label: string): StrategyRunner | undefined {
    return this.runners.find(({ spec }) => spec.label === label);
  }

  private combine(combination: Combination, bar: Bar): void {
    const signal = combination.signalAt(bar);
    if (signal) this.listener.signal?.(signal);
    this.listener.strategy?.(combination.report(bar, signal));
  }
}
