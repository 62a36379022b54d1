// What happened in one step of an index: its sweeps, walls, moves, liquidations and gaps.

import type { LiquidationEvent, MarketEvent } from "../core/events.ts";
import { HOUR } from "../core/timeframe.ts";
import type { Market } from "../engine/flow/market.ts";
import { changeOf, type Move, Moves } from "../engine/flow/moves.ts";
import type { Sweep } from "../engine/flow/sweeps.ts";
import type { Wall } from "../engine/flow/walls.ts";
import type { Observer, Pipeline } from "../engine/pipeline.ts";

export type Liquidation = Pick<LiquidationEvent, "time" | "side" | "price" | "size" | "member">;

export interface Gap {
  readonly time: number;
  readonly cause: string;
}

export interface Found<Record> {
  readonly record: Record;
  /** The first position at which it is known to be over. */
  readonly known: number;
  /** The best place to see it from. For a sweep, that is just after its last trade. */
  readonly position: number;
}

/** Each list is in the order in which its entries became known. */
export interface StepFindings {
  readonly sweeps: readonly Found<Sweep>[];
  /** Sweeps of this notional or less may have been left out. It is −1 if none were. */
  readonly leftOut: number;
  readonly walls: readonly Found<Wall>[];
  readonly moves: readonly Found<Move>[];
  readonly liquidations: readonly Found<Liquidation>[];
  readonly gaps: readonly Found<Gap>[];
}

// These are for each period, so that the largest of a period are the same wherever its steps were cut.
const SWEEPS_KEPT = 32;
export const MOVES_KEPT = 5;
const CANDLES_IN_A_PERIOD = 720;

/** The stretch of time whose largest moments are listed. */
export const periodOf = ({ candleTimeframe }: Market): number =>
  Math.max(HOUR, CANDLES_IN_A_PERIOD * (candleTimeframe ?? 0));

/** The heaviest `count` of each period, in their order, and the weight of the heaviest that is left out. */
function largestOf<Record extends { readonly time: number }>(
  all: readonly Found<Record>[],
  weightOf: (record: Record) => number,
  count: number,
  period: number,
): { kept: Found<Record>[]; leftOut: number } {
  const kept: Found<Record>[] = [];
  let leftOut = -1;
  const periodAt = (at: number): number => Math.floor(all[at].record.time / period);
  for (let from = 0, to = 0; from < all.length; from = to) {
    while (to < all.length && periodAt(to) === periodAt(from)) to++;
    const weights = new Float64Array(to - from);
    for (let at = from; at < to; at++) weights[at - from] = weightOf(all[at].record);
    const least = weights.toSorted().at(-count) ?? 0;
    for (let at = from; at < to; at++) {
      if (weights[at - from] >= least) kept.push(all[at]);
      else leftOut = Math.max(leftOut, weights[at - from]);
    }
  }
  return { kept, leftOut };
}

/** Gathers all the findings of a step from a pipeline. */
export class Finder implements Observer, StepFindings {
  sweeps: Found<Sweep>[] = [];
  readonly leftOut = -1;
  walls: Found<Wall>[] = [];
  moves: Found<Move>[] = [];
  liquidations: Found<Liquidation>[] = [];
  gaps: Found<Gap>[] = [];
  readonly moveFinder = new Moves((move) => this.moves.push(this.found(move)));
  /** The position after the latest trade of each open sweep, in the order of `market.sweeps.open`. */
  private lastTrades: number[] = [];

  /** `positionNow` counts the event that the pipeline is telling of. */
  constructor(private readonly positionNow: () => number) {}

  /** Starts a step, with the market as it is there. */
  begin({ sweeps }: Market, position: number): void {
    [this.sweeps, this.walls, this.moves, this.liquidations, this.gaps] = [[], [], [], [], []];
    this.lastTrades = sweeps.open.map(() => position);
  }

  onEvent(event: MarketEvent, _: unknown, { market }: Pipeline): void {
    const { sweeps, walls, closedSecondBars } = market;
    for (const record of sweeps.ended) {
      const known = this.positionNow();
      this.sweeps.push({ record, known, position: this.lastTrades.shift() ?? known });
    }
    for (const wall of walls.ended) this.walls.push(this.found(wall));
    for (const bar of closedSecondBars) this.moveFinder.add(bar);
    this.moveFinder.closeUntil(market.closedUntil);
    if (event.kind === "trade") this.lastTrades[sweeps.joined] = this.positionNow();
    else if (event.kind === "liquidation") {
      const { time, side, price, size, member } = event;
      this.liquidations.push(this.found({ time, side, price, size, ...(member && { member }) }));
    } else if (event.kind === "status" && event.status !== "connected") {
      this.gaps.push(this.found({ time: event.time, cause: event.detail || event.status }));
    }
  }

  /** What would be found were the source to end here. */
  unfinished({ sweeps, walls }: Market, position: number): StepFindings {
    const here = <Record>(record: Record): Found<Record> => ({ record: { ...record }, known: position, position });
    const { growing } = this.moveFinder;
    return {
      sweeps: sweeps.open.map((sweep, at) => ({ ...here(sweep), position: this.lastTrades[at] })),
      leftOut: -1,
      walls: walls.open.filter(({ end }) => end !== null).map(here),
      moves: growing ? [here(growing)] : [],
      liquidations: [],
      gaps: [],
    };
  }

  /** With the largest sweeps and moves alone. */
  thinned(period: number): StepFindings {
    const { kept: sweeps, leftOut } = largestOf(this.sweeps, ({ notional }) => notional, SWEEPS_KEPT, period);
    const { kept: moves } = largestOf(this.moves, (move) => Math.abs(changeOf(move)), MOVES_KEPT, period);
    return { sweeps, leftOut, walls: this.walls, moves, liquidations: this.liquidations, gaps: this.gaps };
  }

  private found<Record>(record: Record): Found<Record> {
    const known = this.positionNow();
    return { record, known, position: known };
  }
}
