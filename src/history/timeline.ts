import type { EventLog } from "../core/event-log.ts";
import { isBackfill } from "../core/events.ts";
import type { Instrument } from "../core/instrument.ts";
import type { Market, MarketOptions } from "../engine/flow/market.ts";
import type { IndicatorSpec } from "../engine/indicators/indicator.ts";
import { Pipeline } from "../engine/pipeline.ts";
import type { Latency } from "../engine/records.ts";
import type { TraderSetup } from "../engine/trader.ts";
import { BarHistory } from "./bar-history.ts";
import { BookSamples } from "./book-samples.ts";
import { Footprints } from "./footprints.ts";
import { IndicatorHistory } from "./indicator-history.ts";
import { RecordedPast, workOf } from "./recorded-past.ts";
import { Replayer } from "./replayer.ts";
import type { Spill } from "./spill.ts";
import type { BarTable } from "./tables.ts";
import type { LogEntry, TraderHistory } from "./trader-history.ts";
import { TraderRun } from "./trader-run.ts";
import { WorkBudget } from "./work-budget.ts";

export interface TimelineOptions {
  readonly market: MarketOptions;
  readonly trader: TraderSetup;
  readonly spill: Spill;
  /** A signal, fill, alert or notice at the edge, and the position of its event. A rerun announces none. */
  readonly onEntry?: (entry: LogEntry, position: number) => void;
  /** A user's indicator has thrown. */
  readonly onWarning?: (message: string) => void;
}

/** Runs a pipeline once over an instrument's log, and keeps what a `Cursor` needs to show any position in it. */
export class Timeline {
  /** At the edge. */
  readonly pipeline: Pipeline;
  readonly past: RecordedPast;
  readonly budget = new WorkBudget();
  readonly bars: BarHistory;
  readonly footprints: Footprints;
  readonly bookSamples: BookSamples;
  private run: TraderRun;
  private rerun: TraderRun | null = null;
  private readonly replayer: Replayer;
  /** By key, each with its values by timeframe. */
  private readonly indicators = new Map<string, { spec: IndicatorSpec; histories: Map<number, IndicatorHistory> }>();
  /** Of the first event that is not backfill. */
  private recordedFrom: number | null = null;

  constructor(
    readonly instrument: Instrument,
    log: EventLog,
    private readonly options: TimelineOptions,
  ) {
    this.pipeline = this.newPipeline();
    this.past = new RecordedPast(log, this.market, options.spill);
    this.bars = new BarHistory(options.spill, this.budget);
    this.pipeline.observe(this.bars).observe(this.past);
    this.footprints = new Footprints(instrument, this.past, this.budget);
    this.bookSamples = new BookSamples(instrument, this.past, this.budget);
    this.replayer = new Replayer(this.past, this.newPipeline());
    this.run = this.newRun(options.trader);
    this.run.catchUp(Infinity);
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
    return Math.max(this.recordedFrom ?? this.endTime, this.past.checkpointBefore(this.past.first).time);
  }

  get endTime(): number {
    return this.market.time;
  }

  /** How far a rerun of the trader is, from 0 to 1. Null when there is none. */
  get rerunProgress(): number | null {
    return this.rerun?.progress ?? null;
  }

  get isCaughtUp(): boolean {
    return this.edge === this.past.log.length && this.rerun === null;
  }

  /** Reads on in the log, and then in a rerun, for about so many microseconds. */
  read(microseconds = Infinity): void {
    const { past, pipeline } = this;
    let left = microseconds;
    past.scan(past.edge, past.log.length, (event) => {
      if (left <= 0) return false;
      left -= workOf(event);
      if (this.recordedFrom === null && !isBackfill(event)) this.recordedFrom = event.time;
      pipeline.apply(event);
      return true;
    });
    if (left > 0 && this.rerun?.catchUp(left)) {
      this.run.stop();
      [this.run, this.rerun] = [this.rerun, null];
    }
  }

  /** Starts to run other strategies and alerts over the past. They take over once `read` has brought them to the edge. */
  setTrader(setup: TraderSetup): void {
    this.rerun?.stop();
    this.rerun = this.newRun(setup);
  }

  /** The last position whose engine time is at most `time`, or else the first. */
  positionAt(time: number): number {
    return Math.max(this.first, this.past.positionAt(time));
  }

  /** It is shared, and holds that position only until the next call or the next `read`. */
  marketAt(position: number): Market {
    return position >= this.edge ? this.market : this.replayer.at(position);
  }

  /** At the edge, by the wall clock: it is no part of the past. */
  latency(strategy: string): Latency | null {
    return this.run.trader.latency(strategy);
  }

  indicatorHistory(spec: IndicatorSpec, timeframe: number, bars: BarTable): IndicatorHistory {
    const { spill, onWarning = () => {} } = this.options;
    const known = this.indicators.get(spec.key) ?? { spec, histories: new Map<number, IndicatorHistory>() };
    const history =
      known.histories.get(timeframe) ?? new IndicatorHistory(known.spec, timeframe, bars, spill, onWarning);
    known.histories.set(timeframe, history);
    this.indicators.set(spec.key, known);
    return history;
  }

  /** From now on, the indicator of this key is worked out by newer code. */
  redefineIndicator(key: string, spec: IndicatorSpec): void {
    this.indicators.set(key, { spec, histories: new Map() });
  }

  private newPipeline(): Pipeline {
    return new Pipeline(this.instrument, this.options.market);
  }

  private newRun(setup: TraderSetup): TraderRun {
    const { past, pipeline, options } = this;
    const context = { past, pipeline, spill: options.spill, secondBars: this.bars.secondBars };
    const run = new TraderRun(setup, { ...context, newPipeline: () => this.newPipeline() }, (entry, position) => {
      if (run === this.run) options.onEntry?.(entry, position);
    });
    return run;
  }
}
