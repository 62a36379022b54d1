import { setFlagsFromString } from "node:v8";
import type { EventLog } from "../core/event-log.ts";
import { contentsOf, type Instrument } from "../core/instrument.ts";
import { suggestName } from "../core/nearest.ts";
import { UserError } from "../core/user-error.ts";
import { type AlertRule, appliesTo, whyIdle, whyStray } from "../engine/alerts/alert-rule.ts";
import { marketOfAlert } from "../engine/alerts/parse-alert.ts";
import type { Alert } from "../engine/records.ts";
import type { TraderSetup } from "../engine/trader.ts";
import { DiskSpill } from "../history/spill.ts";
import { Timeline } from "../history/timeline.ts";
import type { LogEntry } from "../history/trader-history.ts";
import type { StartTrader } from "../history/trader-run.ts";
import { IndexCache } from "../tape/index-cache.ts";
import type { SessionListener } from "../tui/app/session.ts";
import type { Settings } from "./settings.ts";
import type { TraderPlan } from "./trader-plan.ts";
import { ChartSandbox } from "./user-code/chart-sandbox.ts";
import { neverWaitForIndicators } from "./user-code/describe-indicator.ts";

// Scrubbing turns decoded chunks into garbage quickly, and on a large machine V8 lets the heap grow fourfold first.
setFlagsFromString("--heap-growing-percent=30");
// A step of the index holds its bars and sweeps for a while, from which V8 would conclude that all such are long-lived.
setFlagsFromString("--no-allocation-site-pretenuring");

// Work is only estimated, and cold code or a strategy takes several times as long, so the clock ends a turn.
const MS_A_TURN = 4;
const MICROSECONDS_A_ROUND = 1000;

/** The timelines of one run. They read their logs in turns short enough that keys and sockets are served between. */
export class Timelines {
  /** Those that are ready for a screen, in order. */
  shown: readonly Timeline[] = [];
  /**
   * Where the index of what they read is kept: on the tape that is being recorded, in the cache, or not at all. With
   * `theirs`, another process keeps it.
   */
  indexing: "tape" | "cache" | "theirs" | "none" = "none";
  /** Called when the plan has changed. */
  onRerun = (): void => {};
  /** A live run says here since when each rule has been set. */
  armAlerts = (_instrument: Instrument, rules: readonly AlertRule[]): readonly AlertRule[] => rules;
  /** Whether a market's log may get more events. A strategy that reads it as another market waits for them. */
  mayGrow = (_instrument: string): boolean => false;
  readonly userIndicators = new ChartSandbox(() => this.isClosed || this.changed());
  private readonly byName = new Map<string, Timeline>();
  private readonly spill = new DiskSpill();
  private readonly cache = new IndexCache();
  private readonly behind = new Set<Timeline>();
  private nextTurn: NodeJS.Immediate | null = null;
  private isClosed = false;
  private expected = 0;
  private readonly listeners = new Set<SessionListener>();
  private readonly waiting = new Set<() => void>();
  private readonly ending = new AbortController();
  private readonly unheard: string[] = [];

  constructor(
    readonly settings: Settings,
    readonly plan: TraderPlan,
    private readonly startTrader: StartTrader = plan.startTrader,
  ) {
    plan.onFault = (message) => this.say(message);
    plan.neighbours = this;
  }

  get all(): Timeline[] {
    return [...this.byName.values()];
  }

  /** Aborted when the run cannot go on, with the error as its reason. */
  get failed(): AbortSignal {
    return this.ending.signal;
  }

  get(instrument: string): Timeline | undefined {
    return this.byName.get(instrument);
  }

  expectsMarkets(): boolean {
    return this.expected > 0;
  }

  /** Until this work is done, a strategy's other market that is not here may yet come. */
  expecting<Result>(work: Promise<Result>): Promise<Result> {
    this.expected++;
    return work.finally(() => this.expected--);
  }

  /** Throws a UserError for a name that none has. */
  named(instruments: readonly string[]): Timeline[] {
    return [...new Set(instruments)].map((name) => {
      const timeline = this.byName.get(name);
      if (timeline === undefined)
        throw new UserError(`${name} is not open. ${suggestName(name, [...this.byName.keys()])}`);
      return timeline;
    });
  }

  add(
    instrument: Instrument,
    log: EventLog,
    onEntry?: (entry: LogEntry, position: number) => void,
    trader = this.traderFor(instrument),
  ): Timeline {
    neverWaitForIndicators();
    const timeline = new Timeline(instrument, log, {
      market: this.settings.market,
      trader,
      spill: this.spill,
      writesTape: this.indexing === "tape" ? "often" : undefined,
      cache: this.indexing === "none" ? undefined : this.indexing === "theirs" ? this.cache.keptOf : this.cache.rowsOf,
      startTrader: this.startTrader,
      startIndicator: this.userIndicators.start,
      wake: () => this.wake(instrument.name),
      onEntry,
      onWarning: (message) => this.say(message),
    });
    this.byName.set(instrument.name, timeline);
    this.wake(instrument.name);
    if (this.plan.hasMissed(instrument.name)) setImmediate(() => this.isClosed || this.rerun());
    return timeline;
  }

  /** A screen needs at least one to be left. */
  remove(timeline: Timeline): void {
    const { name } = timeline.instrument;
    if (this.byName.get(name) === timeline) this.byName.delete(name);
    this.behind.delete(timeline);
    this.shown = this.shown.filter((other) => other !== timeline);
    timeline.close();
  }

  show(timeline: Timeline): void {
    if (!this.shown.includes(timeline)) this.shown = [...this.shown, timeline];
  }

  showFirst(timeline: Timeline): void {
    this.shown = [...new Set([timeline, ...this.shown])];
  }

  /** The instrument's log has grown. */
  wake(instrument: string): void {
    const timeline = this.byName.get(instrument);
    if (timeline === undefined || this.isClosed) return;
    this.behind.add(timeline);
    this.nextTurn ??= setImmediate(() => this.turn());
  }

  /** The least of the shown ones', from 0 to 1, on the way to `goalOf` or through a rerun. Null if all are there. */
  progress(goalOf: (timeline: Timeline) => number): number | null {
    const parts = this.shown.flatMap((timeline) => {
      const { rerunProgress, traderPosition, past } = timeline;
      return rerunProgress ?? (traderPosition < goalOf(timeline) ? traderPosition / past.log.length : []);
    });
    return parts.length === 0 ? null : parts.reduce((least, part) => Math.min(least, part));
  }

  /** Runs the plan, as it is now, over every past. */
  rerun(): void {
    for (const timeline of this.byName.values()) {
      timeline.setTrader(this.traderFor(timeline.instrument));
      this.wake(timeline.instrument.name);
    }
    this.onRerun();
  }

  subscribe(listener: SessionListener): () => void {
    this.listeners.add(listener);
    for (const text of this.unheard.splice(0)) listener.message(text);
    return () => this.listeners.delete(listener);
  }

  /** For the status line. */
  say(text: string): void {
    if (this.listeners.size === 0) this.unheard.push(text);
    for (const listener of this.listeners) listener.message(text);
  }

  /** Warns of those of these alerts that name a market which is not here. */
  sayStrayAlerts(texts: readonly string[] = [], instruments = [...this.byName.keys()]): void {
    for (const text of texts) {
      const why = whyStray({ text, market: marketOfAlert(text) }, instruments);
      if (why) this.say(why);
    }
  }

  /** What was said while no one was subscribed. */
  drainUnheard(): string[] {
    return this.unheard.splice(0);
  }

  ring(instrument: string, alert: Alert): void {
    for (const listener of this.listeners) listener.alert(instrument, alert);
  }

  /** Resolves once the condition holds, and rejects if the run fails first. */
  until(condition: () => boolean): Promise<void> {
    return new Promise((resolve, reject) => {
      const check = (): void => {
        if (!this.failed.aborted && !condition()) return;
        this.waiting.delete(check);
        if (this.failed.aborted) reject(this.failed.reason);
        else resolve();
      };
      this.waiting.add(check);
      check();
    });
  }

  changed(): void {
    for (const check of this.waiting) check();
    for (const listener of this.listeners) listener.change();
  }

  fail(error: unknown): void {
    this.ending.abort(error);
    this.changed();
  }

  close(): void {
    this.isClosed = true;
    if (this.nextTurn) clearImmediate(this.nextTurn);
    for (const timeline of this.byName.values()) timeline.close();
    this.userIndicators.close();
    this.spill.close();
    this.cache.close();
  }

  private turn(): void {
    const end = performance.now() + MS_A_TURN;
    try {
      do {
        const share = MICROSECONDS_A_ROUND / this.behind.size;
        for (const timeline of this.behind) if (timeline.read(share)) this.behind.delete(timeline);
      } while (this.behind.size > 0 && performance.now() < end);
    } catch (error) {
      this.fail(error);
      return;
    }
    this.nextTurn = this.behind.size > 0 ? setImmediate(() => this.turn()) : null;
    this.changed();
  }

  private traderFor(instrument: Instrument): TraderSetup {
    const setup = this.plan.setupFor(contentsOf(instrument));
    const rules = (setup.alerts ?? []).filter((rule) => appliesTo(rule, instrument.name));
    const [idle] = rules.flatMap((rule) => whyIdle(rule, instrument) ?? []);
    if (idle) this.say(idle);
    return { ...setup, alerts: this.armAlerts(instrument, rules) };
  }
}
