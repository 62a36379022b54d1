// An index is a row of blocks, and a block a row of steps. A step is about a minute of a busy market: it holds the
// second bars, the volume by price and the findings of its events, and ends in a checkpoint.

import { randomBytes } from "node:crypto";
import type { DerivedRows } from "../core/event-log.ts";
import type { MarketEvent } from "../core/events.ts";
import { barStart, MINUTE } from "../core/timeframe.ts";
import { BAR_CVD_COLUMN, type BarRow } from "../engine/flow/bar-row.ts";
import type { Flow, Market } from "../engine/flow/market.ts";
import { Rollup } from "../engine/flow/rollup.ts";
import { TradedVolume } from "../engine/flow/traded-volume.ts";
import type { Observer, Pipeline } from "../engine/pipeline.ts";
import { encodeFindings, encodeState, encodeTable, encodeVolumes, type IndexState } from "./index-codec.ts";
import { Finder, periodOf } from "./step-findings.ts";

/** Counts are from the start of the block. */
export type Step = readonly [
  events: number,
  time: number,
  /** Of the event after it, or `time` where that was not known. */
  nextTime: number,
  closedUntil: number,
  secondBars: number,
  lastBarEnd: number,
];

/** A block's first or last state, as far as it takes to join it to its neighbours. */
export interface Boundary {
  readonly signature: string;
  /** That of the walls and the perpetual's values. */
  readonly lasting: string;
  /** The time of the first event that those rest on. */
  readonly since: number | null;
  readonly flow: Flow;
}

export interface BlockHeader {
  /** Its parts are kept under this. */
  readonly id: string;
  readonly origin: string;
  readonly start: Boundary;
  end: Boundary;
  readonly steps: Step[];
  /** Up to its last step. */
  events: number;
  minutes: number;
  volume: number;
  /** The repeats among its events, which a rerun from a checkpoint could not tell for itself. */
  readonly repeats: number[];
  /** The time of its first event that is no backfill. */
  recordedFrom: number | null;
  /** That of its last event, by which the tape is known again. */
  lastEventTime: number;
}

/** A kind of derived row and a key. What a trimmed tape no longer needs has a kind of its own. */
type PartName = readonly [kind: string, key: number];

export const PARTS = {
  state: (id: string, step: number): PartName => [`${id} events`, 3 * step],
  volume: (id: string, step: number): PartName => [`${id} events`, 3 * step + 1],
  findings: (id: string, step: number): PartName => [`${id} events`, 3 * step + 2],
  seconds: (id: string, step: number): PartName => [id, step],
  minutes: (id: string): PartName => [id, -1],
  ids: (id: string): PartName => [id, -2],
};

/** A block in one timeline. It may have been made by a run that began elsewhere, and so had other running totals. */
export interface Block {
  readonly header: BlockHeader;
  readonly rows: DerivedRows;
  readonly position: number;
  /** This timeline's, at the block's start. */
  readonly flow: Flow;
  readonly minutesBefore: number;
  /** This run wrote it. */
  readonly isOwn?: boolean;
}

export const endOf = ({ position, header }: Block): number => position + header.events;

export const cvdShiftOf = ({ flow, header }: Block): number => flow.cvd - header.start.flow.cvd;

/** A flow as the block keeps it, with the running totals of this timeline. */
export function rebaseFlow(block: Block, kept: Flow): Flow {
  const [ours, theirs] = [block.flow, block.header.start.flow];
  const counts = { ...kept.counts };
  for (const name of Object.keys(counts) as (keyof typeof counts)[])
    counts[name] += ours.counts[name] - theirs.counts[name];
  const counted = kept.counted.map((bar, at) => {
    const [own, other] = [ours.counted[at], theirs.counted[at]];
    if (bar.start !== other.start) return bar;
    const [volume, buyVolume] = [own.volume - other.volume, own.buyVolume - other.buyVolume];
    return { ...own, volume: bar.volume + volume, buyVolume: bar.buyVolume + buyVolume };
  });
  return { ...kept, cvd: kept.cvd + cvdShiftOf(block), counts, counted };
}

export function rebaseState(block: Block, kept: IndexState): IndexState {
  const minute = kept.minute?.with(BAR_CVD_COLUMN, kept.minute[BAR_CVD_COLUMN] + cvdShiftOf(block)) ?? null;
  return { ...kept, minute, flow: rebaseFlow(block, kept.flow) };
}

export function newHeader(origin: string, start: Boundary): BlockHeader {
  const id = `block ${randomBytes(6).toString("hex")}`;
  const { time } = start.flow;
  return {
    id,
    origin,
    start,
    end: start,
    steps: [],
    events: 0,
    minutes: 0,
    volume: 0,
    repeats: [],
    recordedFrom: null,
    lastEventTime: time,
  };
}

/** Gathers a step's bars and volume from a pipeline, and writes its parts when it is cut. */
export class StepWriter implements Observer {
  /** Of the open step. */
  seconds: BarRow[] = [];
  /** Of the open block: the second bars by the minute, with longer candles as they are. */
  minutes: BarRow[] = [];
  readonly finder: Finder;
  private volumes = new Map<number, TradedVolume>();
  private volume: TradedVolume | null = null;
  private volumeFrom = -Infinity;
  private readonly minute = new Rollup(MINUTE);
  private closedUntil = -Infinity;
  private since: number | null = null;

  constructor(positionNow: () => number) {
    this.finder = new Finder(positionNow);
  }

  onEvent(event: MarketEvent, closed: unknown, pipeline: Pipeline): void {
    const { closedSecondBars, closedUntil, sweeps } = pipeline.market;
    this.finder.onEvent(event, closed, pipeline);
    this.since ??= event.time;
    if (event.kind === "trade") {
      // A late trade counts in the oldest second that is still open.
      const time = Math.max(event.time, closedUntil);
      if (this.volume === null || time < this.volumeFrom || time >= this.volumeFrom + MINUTE) {
        this.volumeFrom = barStart(time, MINUTE);
        this.volume = this.volumes.get(this.volumeFrom) ?? new TradedVolume();
        this.volumes.set(this.volumeFrom, this.volume);
      }
      this.volume.addTrade(event, sweeps.sizeBefore);
    }
    if (closedSecondBars.length === 0 && closedUntil === this.closedUntil) return;
    this.closedUntil = closedUntil;
    for (const row of closedSecondBars) {
      this.seconds.push(row);
      this.minute.add(row, this.minutes);
      if (MINUTE % row.resolution === 0) continue;
      this.minute.closeUntil(row.end, this.minutes);
      this.minutes.push(row);
    }
    this.minute.closeUntil(closedUntil, this.minutes);
  }

  save(market: Market): IndexState {
    return { ...market.save(), minute: this.minute.save(), moves: this.finder.moveFinder.save(), since: this.since };
  }

  restore(market: Market, state: IndexState, position: number): void {
    market.restore(state);
    this.minute.restore(state.minute);
    this.finder.moveFinder.restore(state.moves);
    this.finder.begin(market, position);
    this.since = state.since;
  }

  /** Ends a step, so many events into the block. Returns the state there. */
  cut({ header, rows, position }: Block, events: number, market: Market, nextTime = market.time): IndexState {
    const { id, steps } = header;
    const [, , , , secondBars = 0, lastBarEnd = header.start.flow.closedUntil] = steps.at(-1) ?? [];
    const state = this.save(market);
    rows.write?.(...PARTS.state(id, steps.length), encodeState(state));
    rows.write?.(...PARTS.volume(id, steps.length), encodeVolumes(this.volumes));
    rows.write?.(...PARTS.seconds(id, steps.length), encodeTable(this.seconds.map(({ row }) => row)));
    rows.write?.(...PARTS.findings(id, steps.length), encodeFindings(this.finder.thinned(periodOf(market)), position));
    this.finder.begin(market, position + events);
    const { time, closedUntil } = market;
    steps.push([
      events,
      time,
      nextTime,
      closedUntil,
      secondBars + this.seconds.length,
      this.seconds.at(-1)?.end ?? lastBarEnd,
    ]);
    header.events = events;
    for (const row of this.seconds) if (!row.isBackfill) header.volume += row.volume;
    header.minutes = this.minutes.length;
    [this.seconds, this.volumes, this.volume] = [[], new Map(), null];
    return state;
  }

  writeMinutes({ header, rows }: Block): void {
    rows.write?.(...PARTS.minutes(header.id), encodeTable(this.minutes.slice(0, header.minutes).map(({ row }) => row)));
  }
}
