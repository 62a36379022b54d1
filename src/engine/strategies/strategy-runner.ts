import type { TradeEvent } from "../../core/events.ts";
import { plainText } from "../../core/plain-text.ts";
import { formatDuration, timeframeOf } from "../../core/timeframe.ts";
import { roughDuration } from "../../core/wording.ts";
import { BookHistory } from "../book/book-history.ts";
import type { LimitOrderBook } from "../book/limit-order-book.ts";
import { type Bar, copyOfBar } from "../flow/bar.ts";
import type { AccountOrders } from "../paper/account-orders.ts";
import type { Holding } from "../paper/paper-account.ts";
import type {
  ExitLevels,
  Fill,
  Latency,
  Notice,
  Signal,
  StrategyReport,
  TraderListener,
  WorkingValues,
} from "../records.ts";
import { type Adjustment, atOnce, checkedValues, type Instruction, instructionOf, Misuse } from "./answer.ts";
import { LatencyMeter } from "./latency-meter.ts";
import type { OtherMarkets } from "./other-markets.ts";
import { Recent } from "./recent.ts";
import type { Answer, Context, Position, Strategy } from "./strategy.ts";
import type { StrategySpec } from "./strategy-spec.ts";
import { type SeenBar, WarmUp } from "./warm-up.ts";

const FAILURES_ALLOWED = 3;
const SIGNALS_KEPT = 100;
const LEVELS_IN_HISTORY = 50;
const NO_VALUES: WorkingValues = Object.freeze({});
const NO_CONTEXT: Context = Object.freeze({ position: null, order: null, markets: Object.freeze({}) });

export interface RunnerSetup {
  readonly orders: AccountOrders;
  readonly leverage: number;
  readonly otherMarkets?: OtherMarkets;
  /** Answers to bars that end before this time are dropped, as those of a warm-up are. */
  readonly signalsFrom?: number;
  readonly now?: () => number;
}

function positionOf({ direction, size, entryPrice, entryTime, stop, target, bars }: Holding, close: number): Position {
  const side = direction === 1 ? "long" : "short";
  return { side, size, entryPrice, entryTime, stop, target, return: direction * (close / entryPrice - 1), bars };
}

/** One strategy on one market: its warm-up, its gaps, and its recovery when it throws. */
export class StrategyRunner {
  /** Its latest signal's confidence while it is long, else null. */
  longWith: number | null = null;
  readonly readsTrades: boolean;

  /** Null once it is switched off. */
  private strategy: Strategy | null = null;
  private readonly warmUp: WarmUp;
  private readonly shortest: number;
  private readonly bookHistory: BookHistory | null;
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
    private readonly setup: RunnerSetup,
  ) {
    this.bookHistory = spec.bookHistory > 0 ? new BookHistory(spec.bookHistory) : null;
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

  /** Ages its position and its order by those of the bars that are its own. */
  countBars(bars: readonly Bar[], time: number): void {
    const { timeframe } = this.spec.needs[0];
    for (const bar of bars) if (timeframeOf(bar) === timeframe) this.setup.orders.countBar(bar.end, bar.close, time);
  }

  /** The bars of any timeframes that end at one time, longer first. */
  onBars(bars: readonly Bar[], book: LimitOrderBook | null): void {
    if (this.unfitBecause !== null) return;
    const { needs } = this.spec;
    for (const bar of bars) if (timeframeOf(bar) === this.shortest) this.handleGap(bar);
    for (const bar of bars) {
      for (let need = needs.length - 1; need >= 0; need--) {
        if (needs[need].timeframe === timeframeOf(bar)) this.runBar(bar, need, book);
      }
    }
  }

  onTrade(trade: TradeEvent): void {
    this.tell(trade.time, (strategy) => strategy.onTrade?.(this.spec.file === null ? trade : { ...trade }));
  }

  onFill(fill: Fill): void {
    if (this.strategy?.onFill) this.tell(fill.time, (strategy) => strategy.onFill?.({ ...fill }));
  }

  onBookUpdate({ bids, asks, mid }: LimitOrderBook, time: number): void {
    this.bookHistory?.push({ time, mid, bids: bids.top(LEVELS_IN_HISTORY), asks: asks.top(LEVELS_IN_HISTORY) });
  }

  /** Says why it cannot run as it is set up. */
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

  report(
    time: number,
    barStart: number | null = null,
    signal: Signal | null = null,
    adjustment: ExitLevels | null = null,
  ): StrategyReport {
    const { strategy, unfitBecause, warmUp, counts } = this;
    const { seen, bars, timeframe } = warmUp.slowest;
    const whenFit = warmUp.isDone ? "running" : "warming";
    return {
      time,
      strategy: this.spec.label,
      mode: strategy === null ? "failed" : unfitBecause === null ? whenFit : "unfit",
      detail: unfitBecause ?? this.lastError,
      barStart,
      action: signal?.action ?? null,
      adjustment,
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
      keptBars: warmUp.keptCount,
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

  private tell(time: number, call: (strategy: Strategy) => unknown): void {
    if (this.strategy === null || this.unfitBecause !== null) return;
    try {
      atOnce(call(this.strategy));
    } catch (error) {
      this.recover(error, time, null);
      this.listener.strategy?.(this.report(time));
    }
  }

  private runBar(bar: Bar, need: number, book: LimitOrderBook | null): void {
    const { strategy, setup } = this;
    if (strategy === null || this.unfitBecause !== null) return;
    const now = this.meter.wantsNext() ? setup.now : undefined;
    const seen = { bar, need, markets: this.marketsAt(bar) };
    let instruction: Instruction | null = null;
    try {
      const began = now?.() ?? 0;
      const answer = this.feed(strategy, seen, bar.backfill ? null : book, !bar.backfill);
      if (now) this.meter.add(now() - began);
      this.warmUp.add(seen);
      if (answer && this.warmUp.isDone && bar.end >= (setup.signalsFrom ?? bar.end)) {
        instruction = instructionOf(answer, bar.close, setup.leverage);
      }
    } catch (error) {
      this.recover(error, bar.end, seen);
    }
    if (need === 0) this.conclude(bar, instruction);
    else if (!this.warmUp.isDone || this.strategy === null) this.listener.strategy?.(this.report(bar.end));
  }

  private marketsAt(bar: Bar): Context["markets"] {
    const names = this.spec.otherMarkets;
    if (names.length === 0) return NO_CONTEXT.markets;
    const bars = names.map((name) => this.setup.otherMarkets?.barAt(name, timeframeOf(bar), bar.end));
    return Object.fromEntries(bars.map((other, index) => [names[index], other ? copyOfBar(other) : null]));
  }

  /** A bar that is not `isPresent` is backfill or a repetition, through which a strategy is flat. */
  private feed(strategy: Strategy, seen: SeenBar, book: LimitOrderBook | null, isPresent: boolean): Answer {
    const bar = this.spec.file === null ? seen.bar : copyOfBar(seen.bar);
    if (seen.need > 0) return void atOnce(strategy.onOtherBar?.(bar, timeframeOf(bar)));
    const ownBook = book && this.bookHistory ? Object.create(book, { history: { value: this.bookHistory } }) : book;
    const answer = atOnce(strategy.onBar(bar, ownBook, this.contextOf(seen, isPresent)));
    if (strategy.values) this.values = checkedValues(strategy.values());
    return answer;
  }

  private contextOf({ bar, markets }: SeenBar, isPresent: boolean): Context {
    // A user's function may take it without declaring it, as `arguments` or a rest parameter.
    if (!this.spec.readsContext && this.spec.file === null) return NO_CONTEXT;
    const { orders } = this.setup;
    const holding = isPresent ? orders.account.holding : null;
    const order = isPresent ? orders.working : null;
    if (holding === null && order === null && markets === NO_CONTEXT.markets) return NO_CONTEXT;
    return { position: holding && positionOf(holding, bar.close), order, markets };
  }

  private conclude(bar: Bar, instruction: Instruction | null): void {
    if (this.warmUp.isDone) this.counts.chances++;
    let signal: Signal | null = null;
    let adjustment: ExitLevels | null = null;
    if (instruction?.action === "adjust") {
      adjustment = { stop: instruction.stop, target: instruction.target };
      if (!bar.backfill) this.setup.orders.adjust(adjustment, bar.end, bar.close);
    } else if (instruction) {
      signal = this.signalOf(instruction, bar);
      this.counts.signals++;
      this.signals.add(signal);
      this.longWith = signal.action === "entry" && signal.intent !== "flat" ? signal.confidence : null;
      this.listener.signal?.(signal);
    }
    this.lastSignal = signal;
    this.listener.strategy?.(this.report(bar.end, bar.start, signal, adjustment));
  }

  private signalOf(decision: Exclude<Instruction, Adjustment>, bar: Bar): Signal {
    const { action: word, trigger } = decision;
    const { lastSignal: last } = this;
    const intent = word === "entry" || word === "exit" ? null : word;
    const isRepeat = last !== null && (last.intent ?? last.action) === word;
    const endsShort = word === "flat" && this.setup.orders.account.holding?.direction === -1;
    return {
      time: bar.end,
      strategy: this.spec.label,
      action: word === "entry" || word === "long" || endsShort ? "entry" : "exit",
      intent,
      price: bar.close,
      confidence: decision.confidence ?? 1,
      reason: this.spec.file === null ? decision.reason : plainText(String(decision.reason)),
      stop: decision.stop ?? null,
      target: decision.target ?? null,
      stopLoss: decision.stopLoss ?? null,
      takeProfit: decision.takeProfit ?? null,
      trailingStop: decision.trailingStop ?? null,
      size: decision.size ?? null,
      limit: decision.limit ?? null,
      expires: decision.expires ?? null,
      streak: isRepeat ? last.streak + 1 : 1,
      backfill: bar.backfill,
      trigger: trigger ? { from: trigger.from, price: trigger.price } : null,
      metadata: decision.metadata ?? this.values,
    };
  }

  private recover(error: unknown, time: number, failedOn: SeenBar | null): void {
    this.lastError = plainText(this.spec.describeError(error));
    if (error instanceof Misuse) {
      this.longWith = null;
      this.setUnfit(`cannot be followed: ${this.lastError.replace(/\.$/, "")}`, time);
      return;
    }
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
    const isLeftOut = failedOn !== null && !kept.includes(failedOn);
    if (isLeftOut && this.replay([...kept, failedOn])) this.warmUp.add(failedOn);
    else if (!this.replay(kept)) this.startCold();
  }

  private replay(bars: readonly SeenBar[]): boolean {
    try {
      const strategy = this.spec.create();
      this.values = NO_VALUES;
      for (const seen of bars) this.feed(strategy, seen, null, false);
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
