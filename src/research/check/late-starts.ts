import { type MarketEvent, startTimeOf } from "../../core/events.ts";
import { barStart } from "../../core/timeframe.ts";
import { counted, inWords, percent } from "../../core/wording.ts";
import type { MarketOptions } from "../../engine/flow/market.ts";
import { type Observer, Pipeline } from "../../engine/pipeline.ts";
import type { Signal, StrategyReport } from "../../engine/records.ts";
import type { StrategySpec } from "../../engine/strategies/strategy-spec.ts";
import { Trader, type TraderSetup } from "../../engine/trader.ts";
import type { Finding } from "./report.ts";

// Reruns start 2, 6, 18, 54… bars in. That covers a source of any length, and needs no second reading of it.
const FIRST_OFFSET = 2;
const GROWTH = 3;
const AT_ONCE = 2;
/** The start matters most just after the warm-up, and a longer comparison would only dilute that. */
const BARS_COMPARED = 1000;
const NEGLIGIBLE = 0.01;
const SERIOUS = 0.1;

const keyOf = ({ strategy, time, action, intent }: Signal): string => `${time} ${intent ?? action} ${strategy}`;

/** The same for two accounts that hold the same position and wait for the same order. */
function stanceOf({ broker }: Trader, strategy: string): string {
  const { account, working } = broker.ordersOf(strategy);
  return [account.holding?.direction, account.holding?.entryTime, working?.time].join();
}

/** The strategies started cold part of the way in, as `--from` would start them. */
class LateRun {
  /** Each signal of either run since this one warmed up, and whether both gave it. */
  readonly signals = new Map<string, boolean>();
  barsCompared = 0;
  private readonly warmSince = new Map<string, number>();
  private readonly awaited = new Set<string>();

  private readonly strategies: readonly StrategySpec[];
  private readonly trader: Trader;

  constructor(
    setup: TraderSetup,
    readonly pipeline: Pipeline,
    private readonly original: Trader,
  ) {
    const listener = {
      signal: (signal: Signal): void => this.onSignal(signal),
      strategy: (report: StrategyReport): void => this.onReport(report),
    };
    this.strategies = setup.strategies;
    this.trader = new Trader(setup, listener);
    pipeline.observe(this.trader);
  }

  get isDone(): boolean {
    return this.barsCompared >= BARS_COMPARED * this.strategies.length;
  }

  /** A signal of the run from the true start. */
  noteOriginal(signal: Signal): void {
    if (signal.time >= (this.warmSince.get(signal.strategy) ?? Infinity)) this.note(signal);
  }

  /**
   * A strategy that reads its position starts flat where the original may not be, and rightly answers otherwise. It is
   * compared from the time that the two accounts first stand alike. Call it after both have had an event.
   */
  findAccord(time: number): void {
    for (const label of this.awaited) {
      if (stanceOf(this.trader, label) !== stanceOf(this.original, label)) continue;
      this.warmSince.set(label, time + 1);
      this.awaited.delete(label);
    }
  }

  private readsContext(label: string): boolean {
    return this.strategies.some((spec) => spec.label === label && spec.readsContext);
  }

  private onSignal(signal: Signal): void {
    if (this.warmSince.has(signal.strategy) || !this.readsContext(signal.strategy)) this.note(signal);
  }

  private note(signal: Signal): void {
    const key = keyOf(signal);
    this.signals.set(key, this.signals.has(key));
  }

  private onReport({ mode, strategy, time }: StrategyReport): void {
    if (mode !== "running") return;
    if (!this.warmSince.has(strategy)) {
      if (this.readsContext(strategy)) this.awaited.add(strategy);
      else this.warmSince.set(strategy, time);
    }
    this.barsCompared++;
  }
}

/** Finds out whether signals depend on where the data starts. */
export class LateStarts implements Observer {
  private runs: LateRun[] = [];
  private readonly timeframe: number;
  private origin: number | null = null;
  private offset = FIRST_OFFSET;
  private nextStart = Number.NEGATIVE_INFINITY;
  private readonly totals = { starts: 0, signals: 0, differing: 0 };

  constructor(
    private readonly setup: TraderSetup,
    private readonly original: Trader,
    private readonly options?: MarketOptions,
  ) {
    this.timeframe = Math.max(...setup.strategies.flatMap(({ needs }) => needs.map(({ timeframe }) => timeframe)));
  }

  beforeEvent(event: MarketEvent, original: Pipeline): void {
    const time = startTimeOf(event);
    if (time >= this.nextStart) this.start(time, original);
    if (this.runs.length === 0) return;
    if (this.runs[0].isDone) this.retireOldest();
    for (const run of this.runs) {
      run.findAccord(original.market.closedUntil);
      run.pipeline.reapply(event);
    }
  }

  noteOriginal(signal: Signal): void {
    for (const run of this.runs) run.noteOriginal(signal);
  }

  finish(): Finding {
    while (this.runs.length > 0) this.retireOldest();
    const { starts, signals, differing } = this.totals;
    if (starts === 0) return { result: "n/a", evidence: "There is too little data to warm up from a later start." };
    if (signals === 0) return { result: "n/a", evidence: "There is no signal to compare." };
    const share = differing / signals;
    const count = `${inWords(differing)} of ${counted(signals, "signal")}${differing > 0 ? ` (${percent(share)})` : ""}`;
    const evidence = `${count} differ over ${counted(starts, "later start")}`;
    if (share <= NEGLIGIBLE) return { result: "pass", evidence: `${evidence}.` };
    // One signal at the very edge of each warm-up proves little, however few there are.
    const result = share > SERIOUS && differing > starts ? "fail" : "warn";
    return { result, evidence: `${evidence}; it remembers more than its warm-up.` };
  }

  private start(time: number, { instrument, market }: Pipeline): void {
    const isFirstEvent = this.origin === null;
    this.origin ??= barStart(time, this.timeframe);
    while (this.origin + this.offset * this.timeframe <= time) this.offset *= GROWTH;
    this.nextStart = this.origin + this.offset * this.timeframe;
    if (isFirstEvent) return;
    if (this.runs.length === AT_ONCE) this.retireOldest();
    const run = new LateRun(this.setup, new Pipeline(instrument, this.options), this.original);
    const keyframe = market.book.keyframe(instrument.name, time);
    if (keyframe) run.pipeline.reapply(keyframe);
    this.runs.push(run);
  }

  private retireOldest(): void {
    const [run, ...younger] = this.runs;
    this.runs = younger;
    if (run.barsCompared > 0) this.totals.starts++;
    this.totals.signals += run.signals.size;
    for (const isShared of run.signals.values()) if (!isShared) this.totals.differing++;
  }
}
