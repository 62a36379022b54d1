// What happened in one step of an index: its sweeps, walls, moves, liquidations and gaps.

import type { LiquidationEvent, MarketEvent } from "../core/events.ts";
import { HOUR } from "../core/timeframe.ts";
import type { Market } from "../engine/flow/market.ts";
import { changeOf, type Move, Moves } from "../engine/flow/moves.ts";
import type { Sweep } from "../engine/flow/sweeps.ts";
import type { Wall } from "../engine/flow/walls.ts";
import type { Observer, Pipeline } from "../engine/pipeline.ts";
import { decodeJson, encodeJson } from "./index-codec.ts";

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
  const weights = new Map<number, number[]>();
  for (const { record } of all) {
    const key = Math.floor(record.time / period);
    if (!weights.get(key)?.push(weightOf(record))) weights.set(key, [weightOf(record)]);
  }
  const least = new Map([...weights].map(([key, each]) => [key, Float64Array.from(each).sort().at(-count) ?? 0]));
  let leftOut = -1;
  const kept = all.filter(({ record }) => {
    const isKept = weightOf(record) >= (least.get(Math.floor(record.time / period)) ?? 0);
    if (!isKept) leftOut = Math.max(leftOut, weightOf(record));
    return isKept;
  });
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

  /** With the largest sweeps and moves alone, and positions counted from `origin`. */
  encode(origin: number, period: number): Uint8Array {
    const sweeps = largestOf(this.sweeps, ({ notional }) => notional, SWEEPS_KEPT, period);
    const moves = largestOf(this.moves, (move) => Math.abs(changeOf(move)), MOVES_KEPT, period);
    const lists = [sweeps.kept, this.walls, moves.kept, this.liquidations, this.gaps];
    const packed = lists.map((list) =>
      list.map(({ record, known, position }) => [record, known - origin, known - position]),
    );
    return encodeJson([sweeps.leftOut, ...packed]);
  }

  private found<Record>(record: Record): Found<Record> {
    const known = this.positionNow();
    return { record, known, position: known };
  }
}

type Packed<Record> = readonly (readonly [record: Record, known: number, earlier: number])[];

export function decodeFindings(bytes: Uint8Array, origin: number): StepFindings {
  const [leftOut, sweeps, walls, moves, liquidations, gaps] =
    decodeJson<[number, Packed<Sweep>, Packed<Wall>, Packed<Move>, Packed<Liquidation>, Packed<Gap>]>(bytes);
  const unpack = <Record>(list: Packed<Record>): Found<Record>[] =>
    list.map((each) => ({ record: each[0], known: origin + each[1], position: origin + each[1] - each[2] }));
  return {
    sweeps: unpack(sweeps),
    leftOut,
    walls: unpack(walls),
    moves: unpack(moves),
    liquidations: unpack(liquidations),
    gaps: unpack(gaps),
  };
}
