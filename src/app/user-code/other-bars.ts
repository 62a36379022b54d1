// The bars of a strategy's `otherMarkets`, from the timelines beside its own.
import type { MarketEvent } from "../../core/events.ts";
import { barEnd, barStart } from "../../core/timeframe.ts";
import { type Bar, hasCandle } from "../../engine/flow/bar.ts";
import type { BarRow } from "../../engine/flow/bar-row.ts";
import { Rollup } from "../../engine/flow/rollup.ts";
import type { StrategySpec } from "../../engine/strategies/strategy-spec.ts";
import type { Timeline } from "../../history/timeline.ts";
import { listOfNames, otherMarketAmong, timeframesFor, whyNoBars } from "../other-market-needs.ts";

const ROWS_AT_ONCE = 2000;

/** The markets of one run. */
export interface Neighbours {
  readonly all: readonly Timeline[];
  /** Some that were asked for are not there yet. */
  expectsMarkets(): boolean;
  /** Its log may get more events. */
  mayGrow(instrument: string): boolean;
}

export const NO_NEIGHBOURS: Neighbours = { all: [], expectsMarkets: () => false, mayGrow: () => false };

export type NamedBar = readonly [name: string, bar: Bar];

/** Rolls one other market's second bars up, as far as it is asked to. */
class Follower {
  /** Every bar that ends by this time has been given. */
  known = 0;
  private rowsRead = 0;
  private readonly rollups: readonly Rollup[];

  constructor(
    readonly typed: string,
    private readonly timeline: Timeline,
    private readonly timeframes: readonly number[],
    private readonly neighbours: Neighbours,
  ) {
    this.rollups = timeframes.map((timeframe) => new Rollup(timeframe));
  }

  /** Whether every bar that this event can close on the strategy's own market is known of this one. */
  covers({ kind, time }: Pick<MarketEvent, "kind" | "time">): boolean {
    if (time <= this.known) return true;
    // A file's candles may lie off the grid.
    return kind !== "candle" && this.timeframes.every((each) => time < barEnd(barStart(this.known, each), each));
  }

  /** False if it stopped only to keep the turn short. */
  readUntil(time: number, bars: NamedBar[]): boolean {
    const { timeline, neighbours, rollups } = this;
    if (!neighbours.all.includes(timeline)) this.known = Infinity;
    const { counts, closedUntil } = timeline.market;
    const closed: BarRow[] = [];
    for (let left = ROWS_AT_ONCE; left > 0 && this.known < time && this.rowsRead < counts.secondBars; left--) {
      const row = timeline.bars.secondBars.at(this.rowsRead++);
      for (const rollup of rollups) rollup.add(row, closed);
      this.known = Math.max(this.known, row.end);
    }
    const isAtEdge = this.rowsRead >= counts.secondBars;
    for (const rollup of rollups) rollup.closeUntil(isAtEdge ? closedUntil : this.known, closed);
    if (isAtEdge) {
      const hasEnded = timeline.edge === timeline.past.log.length && !neighbours.mayGrow(timeline.instrument.name);
      this.known = Math.max(this.known, hasEnded ? Infinity : closedUntil);
    }
    for (const bar of closed.map((row) => row.toInterval(true))) {
      if (hasCandle(bar) && !bar.partial) bars.push([this.typed, bar]);
    }
    return isAtEdge || this.known >= time;
  }
}

/**
 * Holds a trader back until the other markets have closed the bars that its next event may ask for. So it sees the same
 * bars whichever market's data came first, and a live run gives what its tape replays.
 */
export class OtherBars {
  /** Why a strategy cannot run, by its label. */
  readonly faults = new Map<string, string>();
  /** The names that no market answers to. */
  readonly missing: string[] = [];
  private readonly followers: Follower[] = [];
  private unsent: NamedBar[] = [];

  constructor(strategies: readonly StrategySpec[], neighbours: Neighbours) {
    const { all } = neighbours;
    const names = all.map(({ instrument }) => instrument.name);
    for (const typed of new Set(strategies.flatMap(({ otherMarkets }) => otherMarkets))) {
      const timeframes = timeframesFor(typed, strategies);
      const { name, fault } = otherMarketAmong(typed, names);
      const timeline = all.find(({ instrument }) => instrument.name === name);
      const why = timeline
        ? whyNoBars(timeline.instrument, timeframes)
        : (fault ??
          `names ${typed} in otherMarkets, but only ${listOfNames(names)} can be read. Add it to the markets`);
      if (!timeline && fault === null) this.missing.push(typed);
      if (timeline && why === null) this.followers.push(new Follower(typed, timeline, timeframes, neighbours));
      for (const { label, otherMarkets } of strategies) {
        if (why !== null && otherMarkets.includes(typed)) this.faults.set(label, `it ${why}`);
      }
    }
  }

  /** False if there is more to read at once. */
  readUntil(time: number): boolean {
    return this.followers.map((follower) => follower.readUntil(time, this.unsent)).every(Boolean);
  }

  /** The market that an event has to wait for, if any. */
  awaitedBy(event: Pick<MarketEvent, "kind" | "time">): string | undefined {
    return this.followers.find((follower) => !follower.covers(event))?.typed;
  }

  /** Those read since the last call. */
  takeBars(): NamedBar[] {
    const bars = this.unsent;
    this.unsent = [];
    return bars;
  }
}
