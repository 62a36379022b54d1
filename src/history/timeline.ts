import type { EventLog } from "../core/event-log.ts";
import type { MarketEvent } from "../core/events.ts";
import type { Instrument } from "../core/instrument.ts";
import { Engine } from "../engine/engine.ts";
import { Market, type MarketOptions } from "../engine/flow/market.ts";
import type { IndicatorSpec } from "../engine/indicators/indicator.ts";
import type { Alert, Latency } from "../engine/records.ts";
import { Trader, type TraderSetup } from "../engine/trader.ts";
import { BarHistory } from "./bar-history.ts";
import { BookSamples } from "./book-samples.ts";
import { Footprints } from "./footprints.ts";
import { IndicatorHistory } from "./indicator-history.ts";
import { RecordedPast, workOf } from "./recorded-past.ts";
import { Replayer } from "./replayer.ts";
import type { BarTable } from "./storage/bar-table.ts";
import type { Spill } from "./storage/spill.ts";
import { TraderHistory } from "./trader-history.ts";
import { TraderRerun } from "./trader-rerun.ts";
import { WorkBudget } from "./work-budget.ts";

export interface TimelineOptions {
  readonly market: MarketOptions;
  readonly trader: TraderSetup;
  readonly spill: Spill;
  /** An alert at the edge, with the position at which it became known. A rerun announces none. */
  readonly onAlert?: (alert: Alert, position: number) => void;
  /** A user's indicator has thrown. */
  readonly onWarning?: (message: string) => void;
}

/** Runs the engine once over an instrument's log, and keeps what a `Cursor` needs to show any position in it. */
export class Timeline {
  /** At the edge. */
  readonly market: Market;
  readonly past: RecordedPast;
  readonly budget = new WorkBudget();
  readonly bars: BarHistory;
  readonly footprints: Footprints;
  readonly bookSamples: BookSamples;
  traderSetup: TraderSetup;
  traderHistory: TraderHistory;
  private engine: Engine;
  private rerun: { readonly run: TraderRerun; readonly setup: TraderSetup } | null = null;
  private readonly replayer: Replayer;
  /** By key, each with its values by timeframe. */
  private readonly indicators = new Map<string, { spec: IndicatorSpec; tracks: Map<number, IndicatorHistory> }>();
  /** Of the first event that is not backfill. */
  private recordedFrom: number | null = null;

  constructor(
    readonly instrument: Instrument,
    log: EventLog,
    private readonly options: TimelineOptions,
  ) {
    this.market = new Market(options.market);
    this.past = new RecordedPast(log, this.market, options.spill);
    this.bars = new BarHistory(options.spill, this.budget);
    this.footprints = new Footprints(this.past, this.budget);
    this.bookSamples = new BookSamples(this.past, this.budget);
    this.replayer = new Replayer(this.past, options.market);
    this.traderSetup = options.trader;
    this.traderHistory = this.newTraderHistory();
    this.engine = new Engine(this.market, new Trader(options.trader, this.traderHistory));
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
    return this.rerun?.run.progress ?? null;
  }

  get isCaughtUp(): boolean {
    return this.edge === this.past.log.length && this.rerun === null;
  }

  /** Reads on in the log, and then in a rerun, for about so many microseconds. */
  read(microseconds = Infinity): void {
    const { past } = this;
    let left = microseconds;
    past.scan(past.edge, past.log.length, (event) => {
      if (left <= 0) return false;
      left -= workOf(event);
      this.apply(event);
      return true;
    });
    if (this.rerun && left > 0 && this.rerun.run.run(left)) {
      const { run, setup } = this.rerun;
      this.traderHistory.discard();
      this.traderSetup = setup;
      this.traderHistory = run.history;
      this.engine = new Engine(this.market, run.trader);
      this.rerun = null;
    }
  }

  /** Starts to run other strategies and alerts over the past. They take over once `read` has brought them to the edge. */
  setTrader(setup: TraderSetup): void {
    this.rerun?.run.history.discard();
    const history = this.newTraderHistory();
    const run = new TraderRerun(
      new Trader(setup, history),
      history,
      this.past,
      this.bars.secondBars,
      this.options.market,
    );
    this.rerun = { run, setup };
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
    return this.engine.trader.latency(strategy);
  }

  indicatorHistory(spec: IndicatorSpec, timeframe: number, bars: BarTable): IndicatorHistory {
    const { spill, onWarning = () => {} } = this.options;
    const known = this.indicators.get(spec.key) ?? { spec, tracks: new Map<number, IndicatorHistory>() };
    const track = known.tracks.get(timeframe) ?? new IndicatorHistory(known.spec, bars, spill, onWarning);
    known.tracks.set(timeframe, track);
    this.indicators.set(spec.key, known);
    return track;
  }

  /** From now on, the indicator of this key is worked out by newer code. */
  redefineIndicator(key: string, spec: IndicatorSpec): void {
    this.indicators.set(key, { spec, tracks: new Map() });
  }

  private apply(event: MarketEvent): void {
    if (this.recordedFrom === null && !(event.kind === "candle" && event.backfill)) this.recordedFrom = event.time;
    this.traderHistory.position = this.edge + 1;
    const counted = this.engine.apply(event);
    this.bars.record(this.market);
    this.past.record(event, counted);
  }

  private newTraderHistory(): TraderHistory {
    const history: TraderHistory = new TraderHistory(this.options.spill, (alert) => {
      if (history === this.traderHistory) this.options.onAlert?.(alert, history.position);
    });
    return history;
  }
}
