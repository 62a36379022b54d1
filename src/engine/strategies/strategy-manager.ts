import type { TradeEvent } from "../../core/events.ts";
import type { Contents } from "../../core/instrument.ts";
import { formatDuration } from "../../core/timeframe.ts";
import type { LimitOrderBook } from "../book/limit-order-book.ts";
import type { Bar } from "../flow/bar.ts";
import { DEFAULT_PAPER, type PaperSetup } from "../paper/paper-account.ts";
import { PaperBroker } from "../paper/paper-broker.ts";
import type { Fill, Latency, Signal, StrategyReport, TraderListener } from "../records.ts";
import { COMBINED, Combination, type CombineRule } from "./combination.ts";
import { type RunnerSetup, StrategyRunner } from "./strategy-runner.ts";
import { distinctStrategies, type StrategySpec } from "./strategy-spec.ts";

export interface ManagerSetup extends Pick<RunnerSetup, "otherMarkets" | "signalsFrom"> {
  readonly strategies: readonly StrategySpec[];
  /** With several strategies, it adds the `combined` signal. */
  readonly combine?: CombineRule | null;
  /** What is left out takes its default. */
  readonly paper?: Partial<PaperSetup>;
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

/** Runs many strategies over one stream of bars, each with its own state and paper account. */
export class StrategyManager {
  /** Every timeframe whose bars it wants. */
  readonly timeframes: readonly number[];
  /** Of everything that signals, the combination included. */
  readonly labels: readonly string[];
  readonly broker: PaperBroker;
  private readonly runners: readonly StrategyRunner[];
  private readonly tradeReaders: readonly StrategyRunner[];
  private readonly bookReaders: readonly StrategyRunner[];
  private readonly combination: Combination | null;
  private time = 0;

  constructor(
    { strategies, combine, paper: chosen, otherMarkets, signalsFrom, now }: ManagerSetup,
    private readonly listener: TraderListener,
  ) {
    const specs = distinctStrategies(strategies);
    const rule = specs.length > 1 ? combine : null;
    const paper = { ...DEFAULT_PAPER, ...chosen };
    this.labels = [...specs.map(({ label }) => label), ...(rule ? [COMBINED] : [])];
    const fill = (filled: Fill): void => {
      listener.fill?.(filled);
      this.runnerOf(filled.strategy)?.onFill(filled);
    };
    this.broker = new PaperBroker(this.labels, paper, { fill, account: listener.account });
    this.runners = specs.map((spec) => {
      const orders = this.broker.ordersOf(spec.label);
      // V8 gives each spread with added keys a shape of its own, which would slow every bar once there are many runs.
      return new StrategyRunner(spec, listener, { orders, leverage: paper.leverage, otherMarkets, signalsFrom, now });
    });
    this.bookReaders = this.runners.filter(({ spec }) => spec.bookHistory > 0);
    this.tradeReaders = this.runners.filter(({ readsTrades }) => readsTrades);
    this.combination = rule ? new Combination(rule, this.runners) : null;
    this.timeframes = [...new Set(specs.flatMap(({ needs }) => needs.map(({ timeframe }) => timeframe)))];
  }

  /** Positions grow a bar older, and orders expire. It comes before `onBars`, and before fills of any later time. */
  countBars(bars: readonly Bar[], time: number): void {
    for (const runner of this.runners) runner.countBars(bars, time);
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

  onBookUpdate(book: LimitOrderBook, time: number): void {
    for (const runner of this.bookReaders) runner.onBookUpdate(book, time);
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
