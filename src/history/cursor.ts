import type { MarketEvent } from "../core/events.ts";
import type { Instrument } from "../core/instrument.ts";
import { countAtMost } from "../core/sorted.ts";
import { HOUR } from "../core/timeframe.ts";
import { hasCandle } from "../engine/flow/bar.ts";
import type { Market } from "../engine/flow/market.ts";
import type { Sweep } from "../engine/flow/sweeps.ts";
import type { Wall } from "../engine/flow/walls.ts";
import type { IndicatorValues } from "../engine/indicator-feed.ts";
import type { IndicatorSpec } from "../engine/indicators/indicator.ts";
import type { AccountReport, Fill, Signal, StrategyReport } from "../engine/records.ts";
import { type BookSample, sampleBook } from "./book-samples.ts";
import { type Column, chartColumns, indicatorValues } from "./chart-columns.ts";
import type { RecentQuery, SweepQuery } from "./findings.ts";
import type { Footprint } from "./footprints.ts";
import type { Liquidation } from "./step-findings.ts";
import type { Timeline } from "./timeline.ts";
import type { EquityPoint, LogEntry, Marker } from "./trader-history.ts";

/** `repeats` is the length so far of the run that a signal begins, and 1 for all else. */
export type LogLine = LogEntry & { readonly repeats: number };

function takeWhile<Item>(items: Iterable<Item>, goesOn: (item: Item, taken: number) => boolean): Item[] {
  const taken: Item[] = [];
  for (const item of items) {
    if (!goesOn(item, taken.length)) break;
    taken.push(item);
  }
  return taken;
}

/**
 * All that was known at one position of a timeline, and nothing from after it. Under a limit on the timeline's budget,
 * columns, indicator values, footprints, past books, sweeps, walls and liquidations can be missing until a later frame.
 */
export class Cursor {
  constructor(
    readonly timeline: Timeline,
    private readonly wanted: number,
  ) {}

  /** A position that has been trimmed away gives the earliest that is left. */
  get position(): number {
    return Math.min(this.timeline.edge, Math.max(this.timeline.first, this.wanted));
  }

  get instrument(): Instrument {
    return this.timeline.instrument;
  }

  /** Read it at once: the object is shared with the timeline's other cursors. */
  get market(): Market {
    return this.timeline.marketAt(this.position);
  }

  get time(): number {
    return this.market.time;
  }

  /** The last `count` steps of the time axis, oldest first; fewer where the data starts. */
  columns(timeframe: number, count: number): Column[] {
    return chartColumns(this.timeline.bars, this.market, timeframe, count);
  }

  /** The first price traded since a time, by the bars that an hour can be made of. */
  openSince(time: number): number | null {
    const { market } = this;
    for (const rows of [this.timeline.bars.rowsSince(time, market, true), market.openSecondBars()]) {
      for (const row of rows) {
        const bar = row.start >= time && HOUR % row.resolution === 0 ? row.toInterval(true) : null;
        if (bar && hasCandle(bar)) return bar.open;
      }
    }
    return null;
  }

  /** The first open interest that is known since a time, which is the one at that time where there was any. */
  openInterestAt(time: number): number | null {
    const { market } = this;
    if (market.perp?.value("openInterest") == null) return null;
    for (const row of this.timeline.bars.rowsSince(time, market, true)) {
      if (row.firstOpenInterest !== null) return row.firstOpenInterest;
    }
    return market.perp.value("openInterest");
  }

  /** Newest first, with those that are still growing. To scroll back, ask for more. */
  sweeps(query: SweepQuery): Sweep[] {
    const { count, since = -Infinity, leastNotional = 0 } = query;
    const open = this.market.sweeps.save().filter(({ time, notional }) => time >= since && notional >= leastNotional);
    return [...open.reverse(), ...this.timeline.findings.sweeps(this.position, query)].slice(0, count);
  }

  /** Those that stand, and those that have ended since a time, in no order. `market.walls.size` is the size in force. */
  walls(since: number): Wall[] {
    const open = this.market.walls.open.flatMap((wall) => ((wall.end ?? Infinity) >= since ? { ...wall } : []));
    return open.concat(this.timeline.findings.walls(this.position, since));
  }

  /** Newest first. */
  liquidations(query: RecentQuery): Liquidation[] {
    return this.timeline.findings.liquidations(this.position, query);
  }

  /** For each of those columns, a value for each of the spec's outputs. */
  indicator(spec: IndicatorSpec, columns: readonly Column[]): IndicatorValues[] {
    return indicatorValues(this.timeline, this.market, spec, columns);
  }

  /** The trades of the bar [start, end), by price and by size. */
  footprint(start: number, end: number): Footprint | null {
    return this.timeline.footprints.at(this.position, start, end);
  }

  /** The book at an earlier time, or for a later one the book now. A past one is the same object while it is cached. */
  bookAt(time: number): BookSample | null {
    return time >= this.time ? sampleBook(this.market) : this.timeline.bookSamples.at(time);
  }

  /** The events of the last so many milliseconds, oldest first. */
  recentEvents(duration: number): MarketEvent[] {
    const { past } = this.timeline;
    const events: MarketEvent[] = [];
    past.scan(past.positionAt(this.time - duration), this.position, (event) => events.push(event) > 0);
    return events;
  }

  /** Newest first. A signal that repeats on successive bars is one line. */
  log(count: number): LogLine[] {
    const lines: LogLine[] = [];
    const runs = new Map<string, number>();
    for (const entry of this.timeline.traderHistory.log.knownAt(this.position)) {
      if (lines.length >= count) break;
      let repeats = 1;
      if (entry.kind === "signal") {
        const { strategy, streak } = entry.record;
        repeats = runs.get(strategy) ?? streak;
        if (streak > 1) {
          runs.set(strategy, repeats);
          continue;
        }
        runs.delete(strategy);
      }
      lines.push({ ...entry, repeats });
    }
    return lines;
  }

  /** The first signal of each run, newest first, back to a time and at most `count`. */
  signalsSince(time: number, count = 1000): Signal[] {
    const signals = this.timeline.traderHistory.signals.knownAt(this.position);
    return takeWhile(signals, (signal, taken) => signal.time >= time && taken < count);
  }

  /** Oldest first. */
  markers(): readonly Marker[] {
    const { markers } = this.timeline.traderHistory;
    return markers.slice(
      0,
      countAtMost(markers.length, (index) => markers[index].position, this.position),
    );
  }

  strategies(): StrategyReport[] {
    return this.timeline.traderHistory.strategiesAt(this.position);
  }

  /** By a strategy's label, or `combined`. */
  account(strategy: string): AccountReport | null {
    return this.timeline.traderHistory.accountAt(strategy, this.position);
  }

  /** Newest first. */
  fills(strategy: string, count: number): Fill[] {
    return takeWhile(this.timeline.traderHistory.fillsAt(strategy, this.position), (_, taken) => taken < count);
  }

  /** At most `points`, evenly spread from the first to the latest. */
  equity(strategy: string, points: number): EquityPoint[] {
    return this.timeline.traderHistory.equityAt(strategy, this.position, points);
  }
}
