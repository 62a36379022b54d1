import type { TradeEvent } from "../../core/events.ts";
import { plainText } from "../../core/plain-text.ts";
import { formatDuration } from "../../core/timeframe.ts";
import { roughDuration } from "../../core/wording.ts";
import type { LimitOrderBook } from "../book/limit-order-book.ts";
import { type Bar, copyOfBar } from "../flow/bar.ts";
import type { Action, Latency, Notice, Signal, StrategyReport, TraderListener, WorkingValues } from "../records.ts";
import { atOnce, checkedValues, decisionOf } from "./answer.ts";
import { LatencyMeter } from "./latency-meter.ts";
import { Recent } from "./recent.ts";
import type { Answer, Decision, Strategy } from "./strategy.ts";
import type { StrategySpec } from "./strategy-spec.ts";
import { type SeenBar, WarmUp } from "./warm-up.ts";

const FAILURES_ALLOWED = 3;
const SIGNALS_KEPT = 100;
const NO_VALUES: WorkingValues = Object.freeze({});

/** One strategy on one market: its warm-up, its gaps, and its recovery when it throws. */
export class StrategyRunner {
  /** Its latest signal's confidence while it is long, else null. */
  longWith: number | null = null;
  readonly readsTrades: boolean;

  /** Null once it is switched off. */
  private strategy: Strategy | null = null;
  private readonly warmUp: WarmUp;
  private readonly shortest: number;
  private readonly meter = new LatencyMeter();
  private readonly signals = new Recent<Signal>(SIGNALS_KEPT);
  private readonly counts = { chances: 0, signals: 0, gaps: 0, errors: 0, recoveries: 0 };
  private values = NO_VALUES;
  private lastEnd = Number.POSITIVE_INFINITY;
  private lastSignal: Signal | null = null;
  private lastError = "";
  private unfitBecause: string | null = null;

  constructor(
    readonly spec: StrategySpec,
    private readonly listener: TraderListener,
    private readonly now?: () => number,
  ) {
    this.warmUp = new WarmUp(spec);
    this.shortest = Math.min(...spec.needs.map(({ timeframe }) => timeframe));
    this.startCold();
    this.readsTrades = this.strategy?.onTrade !== undefined;
  }

  get latency(): Latency | null {
    return this.meter.latency;
  }

  get recentSignals(): Signal[] {
    return this.signals.list();
  }

  /** The bars of any timeframes that end at one time, longer first. */
  onBars(bars: readonly Bar[], book: LimitOrderBook | null): void {
    if (this.unfitBecause !== null) return;
    const { needs } = this.spec;
    for (const bar of bars) if (bar.end - bar.start === this.shortest) this.handleGap(bar);
    for (const bar of bars) {
      for (let need = needs.length - 1; need >= 0; need--) {
        if (needs[need].timeframe === bar.end - bar.start) this.runBar(bar, need, book);
      }
    }
  }

  onTrade(trade: TradeEvent): void {
    try {
      atOnce(this.strategy?.onTrade?.(this.spec.file === null ? trade : { ...trade }));
    } catch (error) {
      this.recover(error, trade.time, null);
      this.listener.strategy?.(this.report(trade.time));
    }
  }

  /** Says why the source cannot feed it. */
  setUnfit(reason: string, time: number): void {
    if (this.strategy === null) return;
    this.unfitBecause = reason;
    this.notify(time, "error", reason);
    this.listener.strategy?.(this.report(time));
  }

  /** For good, whatever its count of errors. */
  switchOff(reason: string, time: number): void {
    this.strategy = null;
    this.longWith = null;
    this.lastError = reason;
    this.notify(time, "error", `is switched off: ${reason}`);
    this.listener.strategy?.(this.report(time));
  }

  report(time: number, barStart: number | null = null, action: Action | null = null): StrategyReport {
    const { strategy, unfitBecause, warmUp, counts } = this;
    const { seen, bars, timeframe } = warmUp.slowest;
    const whenFit = warmUp.isDone ? "running" : "warming";
    return {
      time,
      strategy: this.spec.label,
      mode: strategy === null ? "failed" : unfitBecause === null ? whenFit : "unfit",
      detail: unfitBecause ?? this.lastError,
      barStart,
      action,
      bars: seen,
      warmUp: bars,
      timeframe,
      long: this.longWith !== null,
      values: this.values,
      signals: counts.signals,
      signalRate: counts.chances === 0 ? 0 : counts.signals / counts.chances,
      gaps: counts.gaps,
      errors: counts.errors,
      recoveries: counts.recoveries,
    };
  }

  private handleGap(bar: Bar): void {
    const gap = bar.start - this.lastEnd;
    this.lastEnd = bar.end;
    if (gap <= this.spec.maxGap || this.strategy === null) return;
    this.counts.gaps++;
    this.startCold();
    const missing = `had no ${formatDuration(this.shortest)} bar for ${roughDuration(gap)}`;
    this.notify(bar.end, "warning", `${missing}, so it is warming up again`);
  }

  private runBar(bar: Bar, need: number, book: LimitOrderBook | null): void {
    const { strategy } = this;
    if (strategy === null) return;
    const now = this.meter.wantsNext() ? this.now : undefined;
    let decision: Decision | null = null;
    try {
      const began = now?.() ?? 0;
      const answer = this.feed(strategy, bar, need, bar.backfill ? null : book);
      if (now) this.meter.add(now() - began);
      this.warmUp.add(bar, need);
      if (this.warmUp.isDone) decision = decisionOf(answer);
    } catch (error) {
      this.recover(error, bar.end, { bar, need });
    }
    if (need === 0) this.conclude(bar, decision);
    else if (!this.warmUp.isDone || this.strategy === null) this.listener.strategy?.(this.report(bar.end));
  }

  private feed(strategy: Strategy, shared: Bar, need: number, book: LimitOrderBook | null): Answer {
    const bar = this.spec.file === null ? shared : copyOfBar(shared);
    if (need > 0) return void atOnce(strategy.onOtherBar?.(bar, bar.end - bar.start));
    const answer = atOnce(strategy.onBar(bar, book));
    if (strategy.values) this.values = checkedValues(strategy.values());
    return answer;
  }

  private conclude(bar: Bar, decision: Decision | null): void {
    if (this.warmUp.isDone) this.counts.chances++;
    const signal = decision && this.signalOf(decision, bar);
    this.lastSignal = signal;
    if (signal) {
      this.counts.signals++;
      this.signals.add(signal);
      this.longWith = signal.action === "entry" ? signal.confidence : null;
      this.listener.signal?.(signal);
    }
    this.listener.strategy?.(this.report(bar.end, bar.start, signal?.action));
  }

  private signalOf(decision: Decision, bar: Bar): Signal {
    const { action, trigger } = decision;
    return {
      time: bar.end,
      strategy: this.spec.label,
      action,
      price: bar.close,
      confidence: decision.confidence ?? 1,
      reason: this.spec.file === null ? decision.reason : plainText(String(decision.reason)),
      stop: decision.stop ?? null,
      target: decision.target ?? null,
      stopLoss: decision.stopLoss ?? null,
      streak: this.lastSignal?.action === action ? this.lastSignal.streak + 1 : 1,
      backfill: bar.backfill,
      trigger: trigger ? { from: trigger.from, price: trigger.price } : null,
      metadata: decision.metadata ?? this.values,
    };
  }

  private recover(error: unknown, time: number, failedOn: SeenBar | null): void {
    this.lastError = plainText(this.spec.describeError(error));
    if (++this.counts.errors >= FAILURES_ALLOWED) this.strategy = null;
    else this.rebuild(failedOn);
    if (this.strategy === null) {
      this.longWith = null;
      this.notify(time, "error", `is switched off after ${this.counts.errors} errors: ${this.lastError}`);
    } else {
      this.counts.recoveries++;
      this.notify(time, "warning", `was rebuilt after an error: ${this.lastError}`);
    }
  }

  /** With the bar that it failed on if that passes this time, else without it, else from nothing. */
  private rebuild(failedOn: SeenBar | null): void {
    const { kept } = this.warmUp;
    const isLeftOut =
      failedOn !== null && !kept.some(({ bar, need }) => bar === failedOn.bar && need === failedOn.need);
    if (isLeftOut && this.replay([...kept, failedOn])) this.warmUp.add(failedOn.bar, failedOn.need);
    else if (!this.replay(kept)) this.startCold();
  }

  private replay(bars: readonly SeenBar[]): boolean {
    try {
      const strategy = this.spec.create();
      this.values = NO_VALUES;
      for (const { bar, need } of bars) this.feed(strategy, bar, need, null);
      this.strategy = strategy;
      return true;
    } catch (error) {
      this.lastError = plainText(this.spec.describeError(error));
      return false;
    }
  }

  private startCold(): void {
    this.warmUp.restart();
    this.lastSignal = null;
    if (!this.replay([])) this.strategy = null;
  }

  private notify(time: number, level: Notice["level"], what: string): void {
    this.listener.notice?.({ time, level, message: `${this.spec.label} ${what}` });
  }
}
