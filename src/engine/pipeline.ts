import type { MarketEvent } from "../core/events.ts";
import type { Instrument } from "../core/instrument.ts";
import { SECOND, timeframeOf } from "../core/timeframe.ts";
import { OrderbookManager } from "./book/orderbook-manager.ts";
import type { Interval } from "./flow/bar.ts";
import type { BarRow } from "./flow/bar-row.ts";
import { Market, type MarketOptions } from "./flow/market.ts";
import { RecentIds } from "./flow/recent-ids.ts";
import { Rollup } from "./flow/rollup.ts";
import type { IndicatorFeed } from "./indicator-feed.ts";
import { obiDepthOf } from "./indicators/feature-indicators.ts";

/** Whatever follows a pipeline. The hooks run in the order in which they stand here. */
export interface Observer {
  /** The bars that it wants built. It is shown other observers' too: `timeframeOf` tells them apart. */
  readonly timeframes?: readonly number[];
  /** The pipeline keeps these up to date. */
  readonly indicators?: readonly IndicatorFeed[];
  /** The depths N for which it wants `obi_N` on bars, besides 1 and 10. Bars from an index do not have them. */
  readonly obiDepths?: readonly number[];
  /** In place of all that follows, for a trade that came before or a candle of a time that has closed. */
  onRepeat?(event: MarketEvent): void;
  /** The market is still as it was. */
  beforeEvent?(event: MarketEvent, pipeline: Pipeline): void;
  /** Closed bars that end at one time, longer first. The indicators have had them. */
  onBars?(bars: readonly Interval[], pipeline: Pipeline): void;
  /** The market has had the event. `closed` is every bar that it closed; `market.sweeps` and `walls` say what it ended. */
  onEvent?(event: MarketEvent, closed: readonly Interval[], pipeline: Pipeline): void;
  /** In place of `onEvent`, for bars that `warmUp` closed. */
  onWarmUp?(closed: readonly Interval[]): void;
  /** The source has ended. */
  onEnd?(pipeline: Pipeline): void;
}

type Having<Hook extends keyof Observer> = Required<Pick<Observer, Hook>>;

const NONE: readonly Interval[] = [];
// A bar closes up to this long after its end. One that has waited longer, for a backfill, is too old to act on.
const TIME_TO_CLOSE = 2 * SECOND;

/** One instrument's book, bars and indicators. Every number, live, replayed, exported or checked, comes from one. */
export class Pipeline {
  readonly market: Market;
  readonly ids = new RecentIds();
  private observers: readonly Observer[] = [];
  private rollups: Rollup[] = [];
  private indicators: readonly IndicatorFeed[] = [];
  // Sorted by hook beforehand, since they are called for millions of events.
  private before: readonly Having<"beforeEvent">[] = [];
  private barReaders: readonly Having<"onBars">[] = [];
  private after: readonly Having<"onEvent">[] = [];
  private closedUntil = -Infinity;
  /** Empty between events. It is kept, since a new list for each candle costs more than rolling the candle up. */
  private readonly ended: BarRow[] = [];

  constructor(
    readonly instrument: Instrument,
    options?: MarketOptions,
    books = new OrderbookManager(),
  ) {
    this.market = new Market(books.track(instrument.name), instrument, options);
  }

  /** An observer that has followed another pipeline up to this same event brings its open bars `from` there. */
  observe(observer: Observer, from?: Pipeline): this {
    this.rollups.unshift(...(from?.rollups ?? []));
    this.setObservers([...this.observers, observer]);
    return this;
  }

  unobserve(observer: Observer): void {
    this.setObservers(this.observers.filter((other) => other !== observer));
  }

  /** False for a repeat, which changes nothing. */
  apply(event: MarketEvent): boolean {
    const isRepeat =
      event.kind === "trade"
        ? event.id !== null && this.ids.isRepeat(event.id, event.time, event.size)
        : event.kind === "candle" && event.time <= this.market.closedUntil;
    if (isRepeat) for (const observer of this.observers) observer.onRepeat?.(event);
    else this.reapply(event);
    return !isRepeat;
  }

  /** For an event that is known to be no repeat, because a pipeline has had it before. */
  reapply(event: MarketEvent): void {
    const { market } = this;
    for (const observer of this.before) observer.beforeEvent(event, this);
    const { awaitsBackfill } = market;
    market.apply(event);
    const { closedSecondBars, closedUntil } = market;
    const hasClosed = this.rollups.length > 0 && (closedSecondBars.length > 0 || closedUntil !== this.closedUntil);
    const pastUntil = awaitsBackfill ? market.time - TIME_TO_CLOSE : -Infinity;
    const closed = hasClosed ? this.rollUp(closedSecondBars, closedUntil, pastUntil) : NONE;
    for (const observer of this.after) observer.onEvent(event, closed, this);
  }

  /** Warms indicators and strategies up on a bar from before the events, by default as backfill. */
  warmUp(row: BarRow, asBackfill = true): void {
    const closed = this.rollUp([row], row.end, asBackfill ? Infinity : -Infinity);
    for (const observer of this.observers) observer.onWarmUp?.(closed);
  }

  end(): void {
    for (const observer of this.observers) observer.onEnd?.(this);
  }

  /** Those of an observed timeframe, oldest first. */
  openBars(timeframe: number): Interval[] {
    const rollup = this.rollups.find((each) => each.timeframe === timeframe);
    return rollup?.peek(this.market.openSecondBars()).map((row) => row.toInterval(false)) ?? [];
  }

  private setObservers(observers: readonly Observer[]): void {
    const having = <Hook extends keyof Observer>(hook: Hook): Having<Hook>[] =>
      observers.filter((observer): observer is Having<Hook> => observer[hook] !== undefined);
    this.observers = observers;
    [this.before, this.barReaders, this.after] = [having("beforeEvent"), having("onBars"), having("onEvent")];
    this.indicators = observers.flatMap(({ indicators = [] }) => indicators);
    const plotted = this.indicators.flatMap(({ spec }) => obiDepthOf(spec) ?? []);
    this.market.obiDepths = [...new Set([...plotted, ...observers.flatMap(({ obiDepths = [] }) => obiDepths)])];
    const timeframes = new Set(observers.flatMap(({ timeframes = [] }) => timeframes));
    for (const { timeframe } of this.indicators) timeframes.add(timeframe);
    this.rollups = [...timeframes].map(
      (timeframe) => this.rollups.find((rollup) => rollup.timeframe === timeframe) ?? new Rollup(timeframe),
    );
  }

  /** Bars that end before `pastUntil` count as backfill. */
  private rollUp(rows: readonly BarRow[], closedUntil: number, pastUntil: number): readonly Interval[] {
    this.closedUntil = closedUntil;
    const { ended } = this;
    for (const rollup of this.rollups) {
      for (const row of rows) rollup.add(row, ended);
      rollup.closeUntil(closedUntil, ended);
    }
    if (ended.length === 0) return NONE;
    if (ended.length > 1) ended.sort((a, b) => a.end - b.end || b.resolution - a.resolution);
    const closed = ended.map((row) =>
      row.end < pastUntil ? { ...row.toInterval(true), backfill: true } : row.toInterval(true),
    );
    // Setting its length would give up its room.
    while (ended.length > 0) ended.pop();
    if (this.indicators.length + this.barReaders.length > 0) this.announce(closed);
    return closed;
  }

  private announce(closed: readonly Interval[]): void {
    for (let from = 0, to = 0; from < closed.length; from = to) {
      for (; to < closed.length && closed[to].end === closed[from].end; to++) {
        const bar = closed[to];
        for (const feed of this.indicators) if (feed.timeframe === timeframeOf(bar)) feed.add(bar);
      }
      const together = to - from === closed.length ? closed : closed.slice(from, to);
      for (const observer of this.barReaders) observer.onBars(together, this);
    }
  }
}

/** A pipeline for each instrument of a source, made at its first event, with their books in one manager. */
export class Pipelines {
  private readonly books = new OrderbookManager();
  private readonly byName = new Map<string, Pipeline>();

  constructor(
    private readonly instruments: ReadonlyMap<string, Instrument>,
    private readonly options: MarketOptions | undefined,
    private readonly observersOf: (instrument: Instrument) => readonly Observer[],
  ) {}

  apply(events: Iterable<MarketEvent>): void {
    let pipeline: Pipeline | undefined;
    for (const event of events) {
      if (pipeline?.instrument.name !== event.instrument) pipeline = this.of(event.instrument);
      pipeline.apply(event);
    }
  }

  end(): void {
    for (const pipeline of this.byName.values()) pipeline.end();
  }

  private of(name: string): Pipeline {
    let pipeline = this.byName.get(name);
    if (pipeline === undefined) {
      pipeline = new Pipeline(this.instruments.get(name) ?? { name }, this.options, this.books);
      for (const observer of this.observersOf(pipeline.instrument)) pipeline.observe(observer);
      this.byName.set(name, pipeline);
    }
    return pipeline;
  }
}
