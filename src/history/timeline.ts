import type { EventLog } from "../core/event-log.ts";
import type { Instrument } from "../core/instrument.ts";
import { barStart, DAY, MINUTE } from "../core/timeframe.ts";
import type { Market } from "../engine/flow/market.ts";
import type { IndicatorSpec } from "../engine/indicators/indicator.ts";
import { type Observer, Pipeline } from "../engine/pipeline.ts";
import type { Latency } from "../engine/records.ts";
import type { TraderSetup } from "../engine/trader.ts";
import { BarHistory } from "./bar-history.ts";
import { BookSamples } from "./book-samples.ts";
import { Findings } from "./findings.ts";
import { Footprints } from "./footprints.ts";
import type { IndexOptions } from "./index-store.ts";
import { type IndicatorHistory, LocalIndicator, type StartIndicator } from "./indicator-history.ts";
import { MarketIndex } from "./market-index.ts";
import { PastImbalances } from "./past-imbalances.ts";
import { Replayer } from "./replayer.ts";
import type { BarTable } from "./tables.ts";
import { type LogEntry, TraderHistory } from "./trader-history.ts";
import { runHere, type StartTrader, type TraderRun } from "./trader-run.ts";
import { WorkBudget } from "./work-budget.ts";

export interface TimelineOptions extends IndexOptions {
  readonly trader: TraderSetup;
  /** Runs it elsewhere than on this thread. */
  readonly startTrader?: StartTrader;
  /** Works an indicator out elsewhere than on this thread. */
  readonly startIndicator?: StartIndicator;
  /** There is something new to `read`, though the log has not grown. */
  readonly wake?: () => void;
  /** A signal, fill, alert or notice at the edge, and the position of its event. A rerun announces none. */
  readonly onEntry?: (entry: LogEntry, position: number) => void;
  /** A user's indicator has thrown. */
  readonly onWarning?: (message: string) => void;
}

interface Run {
  readonly setup: TraderSetup;
  readonly history: TraderHistory;
  readonly trader: TraderRun;
}

function stop({ trader, history }: Run): void {
  trader.stop();
  history.discard();
}

// A trader in another thread or process always trails the edge a little.
const TRAILING_EVENTS = 2000;
const PREVIEW_LENGTH = 30 * MINUTE;
const GLANCE = DAY;
const LAST_READ = 20_000;
// Enough for even a quiet market to have traded.
const EVENTS_LOOKED_BACK = 4000;

/** Runs a pipeline once over an instrument's log, and keeps what a `Cursor` needs to show any position in it. */
export class Timeline {
  /** At the edge. */
  readonly pipeline: Pipeline;
  readonly past: MarketIndex;
  readonly budget = new WorkBudget();
  readonly bars: BarHistory;
  readonly footprints: Footprints;
  readonly findings: Findings;
  readonly imbalances: PastImbalances;
  readonly bookSamples: BookSamples;
  private readonly followers: { readonly from: number; join(): void }[] = [];
  /** The events of so many ms up to a time, or up to the end, where they can be had without reading all before. */
  excerpt?: (until: number, length: number) => EventLog | null;
  private preview: { readonly time: number; readonly timeline: Timeline | null } | null = null;
  private run: Run;
  private rerun: Run | null = null;
  private replayer: Replayer | null = null;
  /** By key, each with its values on each table of bars. */
  private readonly indicators = new Map<
    string,
    { spec: IndicatorSpec; histories: WeakMap<BarTable, IndicatorHistory> }
  >();

  constructor(
    readonly instrument: Instrument,
    log: EventLog,
    private readonly options: TimelineOptions,
  ) {
    this.pipeline = this.newPipeline();
    this.past = new MarketIndex(log, this.pipeline, options);
    this.past.beforeSkip = () => this.run.trader.beforeSkip?.();
    this.bars = new BarHistory(this.past, options.spill, this.budget);
    this.footprints = new Footprints(this.past, this.budget);
    this.findings = new Findings(this.past, this.budget);
    this.imbalances = new PastImbalances(this.past, this.budget);
    this.bookSamples = new BookSamples(this.past, this.budget);
    this.run = this.newRun(options.trader);
    this.run.trader.advance(Infinity);
  }

  /** At the edge. */
  get market(): Market {
    return this.pipeline.market;
  }

  get traderSetup(): TraderSetup {
    return this.run.setup;
  }

  get traderHistory(): TraderHistory {
    return this.run.history;
  }

  /** The earliest position that has something to show. */
  get first(): number {
    return Math.min(this.edge, Math.max(1, this.past.first));
  }

  /** The position that has been read up to. */
  get edge(): number {
    return this.past.edge;
  }

  /** Where the recording starts. Backfilled candles lie before it. */
  get startTime(): number {
    return Math.max(this.past.recordedFrom ?? this.endTime, this.past.checkpointBefore(this.past.first).time);
  }

  get endTime(): number {
    return this.market.time;
  }

  /** Signals, fills and alerts are known up to this position. */
  get traderPosition(): number {
    return (this.rerun ?? this.run).trader.position;
  }

  /** `traderHistory` is whole up to this position, also while a rerun is on its way to replace it. */
  get historyPosition(): number {
    return this.run.trader.position;
  }

  /** How far the strategies are through the past, from 0 to 1. Null when they are at the edge. */
  get rerunProgress(): number | null {
    const { first, edge } = this.past;
    if (this.rerun === null && edge - this.traderPosition <= TRAILING_EVENTS) return null;
    return Math.max(0, this.traderPosition - first) / Math.max(1, edge - first);
  }

  /** More of the log is unread than a live feed brings between two turns. */
  get isBehind(): boolean {
    return this.past.log.length - this.edge > TRAILING_EVENTS;
  }

  get isCaughtUp(): boolean {
    return this.edge === this.past.log.length && this.rerun === null && this.traderPosition >= this.edge;
  }

  /** Reads on in the log, and then runs the trader, for about so many microseconds. False if there is more to do. */
  read(microseconds = Infinity): boolean {
    const { past } = this;
    const left = past.read(microseconds);
    while (this.followers.length > 0 && past.edge >= this.followers[0].from) this.followers.shift()?.join();
    if (left <= 0) return false;
    // The old one gets no more of the past, since its results are about to be replaced.
    if (this.rerun === null || past.edge - this.run.trader.position <= TRAILING_EVENTS) {
      if (!this.run.trader.advance(left)) return false;
    }
    if (this.rerun === null) return true;
    const isDone = this.rerun.trader.advance(left);
    if (this.rerun && this.rerun.trader.position >= this.run.trader.position) this.handOver(this.rerun);
    return isDone;
  }

  /** Starts to run other strategies and alerts over the past. They take over once `read` has brought them to the edge. */
  setTrader(setup: TraderSetup): void {
    if (this.rerun) stop(this.rerun);
    this.rerun = this.newRun(setup);
  }

  /**
   * Has an observer follow the edge from position `from` on, without the wait for the whole past. Its bars and
   * indicators come from the index, and it gets only the events of the `lookBack` ms before, and a few more.
   * `make` is given the way to ask for the position. Returns the way to stop.
   */
  follow(from: number, lookBack: number, make: (position: () => number) => Observer): () => void {
    let replayer: Replayer | null = new Replayer(this.past, this.newPipeline());
    const observer = make(() => replayer?.position ?? this.edge);
    const join = (): void => {
      if (replayer === null) return;
      this.approach(replayer, observer, from, lookBack, observer.indicators?.length ? Infinity : 0);
      replayer.runTo(this.edge, () => true);
      this.pipeline.observe(observer, replayer.pipeline);
      replayer = null;
    };
    if (this.edge >= from) join();
    else this.followers.push({ from, join });
    return () => {
      replayer = null;
      this.pipeline.unobserve(observer);
    };
  }

  /** Shows an observer the last day of bars up to a position, but only the last few minutes of events. */
  glance(position: number, observer: Observer): void {
    const replayer = new Replayer(this.past, this.newPipeline());
    this.approach(replayer, observer, position, 2 * MINUTE, GLANCE);
    replayer.runTo(position, () => true);
  }

  /** Writes the index up to the log's end, if that is near. Call it before a day's tape is closed. */
  keepIndex(): void {
    this.past.read(LAST_READ);
    this.past.flush();
  }

  close(): void {
    this.past.flush();
    this.rerun?.trader.stop();
    this.run.trader.stop();
  }

  /** The last position whose engine time is at most `time`, or else the first. */
  positionAt(time: number): number {
    return Math.max(this.first, this.past.positionAt(time));
  }

  /** It is shared, and holds that position only until the next call or the next `read`. */
  marketAt(position: number): Market {
    if (position >= this.edge) return this.market;
    this.replayer ??= new Replayer(this.past, this.newPipeline());
    return this.replayer.at(position);
  }

  /**
   * For a time that is far from being read: a timeline of the half hour up to it, from a keyframe. It has the book, the
   * trades and those bars, but nothing that depends on all the past. Null where there is no such way in.
   */
  previewAt(time: number): Timeline | null {
    if (this.preview?.time === time) return this.preview.timeline;
    const log = this.excerpt?.(time, PREVIEW_LENGTH);
    const { market, spill } = this.options;
    const options = { market: { ...market, isExcerpt: true }, spill, trader: { strategies: [] } };
    const timeline = log && log.length > 0 ? new Timeline(this.instrument, log, options) : null;
    timeline?.read();
    this.preview = { time, timeline };
    return timeline;
  }

  get isPreview(): boolean {
    return this.options.market.isExcerpt === true;
  }

  /** At the edge, by the wall clock: it is no part of the past. */
  latency(strategy: string): Latency | null {
    return this.run.trader.latency(strategy);
  }

  indicatorHistory(spec: IndicatorSpec, timeframe: number, bars: BarTable): IndicatorHistory {
    const { spill } = bars;
    const { onWarning: warn = () => {} } = this.options;
    const { startIndicator = (spec, context) => new LocalIndicator(spec, context) } = this.options;
    const known = this.indicators.get(spec.key) ?? { spec, histories: new WeakMap<BarTable, IndicatorHistory>() };
    const history = known.histories.get(bars) ?? startIndicator(known.spec, { timeframe, bars, spill, warn });
    known.histories.set(bars, history);
    this.indicators.set(spec.key, known);
    return history;
  }

  /** From now on, the indicator of this key is worked out by newer code. */
  redefineIndicator(key: string, spec: IndicatorSpec): void {
    this.indicators.set(key, { spec, histories: new WeakMap() });
  }

  /** Sets an observer on a replayer some way before a position, with its open bars and `history` ms of closed ones. */
  private approach(replayer: Replayer, observer: Observer, position: number, lookBack: number, history: number): void {
    const { past } = this;
    const recent = past.checkpointBefore(Math.max(past.first, position - EVENTS_LOOKED_BACK));
    const market = replayer.at(past.checkpointAt(recent.time - lookBack).position);
    const { timeframes = [], indicators = [] } = observer;
    const all = [...timeframes, ...indicators.map(({ timeframe }) => timeframe)];
    const since = Math.min(...all.map((each) => barStart(market.closedUntil, each))) - history;
    const byTheMinute = all.every((timeframe) => timeframe % MINUTE === 0);
    replayer.pipeline.observe(observer);
    for (const row of this.bars.rowsSince(since, market, byTheMinute)) replayer.pipeline.warmUp(row, false);
  }

  private newPipeline(): Pipeline {
    return new Pipeline(this.instrument, this.options.market);
  }

  private newRun(setup: TraderSetup): Run {
    const { past, pipeline, options } = this;
    const { market, spill, wake = () => {}, startTrader = runHere } = options;
    const history = new TraderHistory(spill, (entry, position) => {
      if (history === this.rerun?.history && position > this.run.trader.position) this.handOver(this.rerun);
      if (history === this.run?.history) options.onEntry?.(entry, position);
    });
    const context = { past, pipeline, market, history, wake, secondBars: this.bars.secondBars };
    return { setup, history, trader: startTrader(setup, context) };
  }

  private handOver(rerun: Run): void {
    stop(this.run);
    [this.run, this.rerun] = [rerun, null];
  }
}
