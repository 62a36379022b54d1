import type { Interval } from "./bar.ts";
import type { BarRow } from "./bar-row.ts";
import type { Market } from "./market.ts";
import { Rollup } from "./rollup.ts";

const NONE: readonly Interval[] = [];

/** The bars of some timeframes, as a market closes them. A bar's timeframe is `end - start`. */
export class BarStream {
  private readonly rollups: Rollup[];
  private closedUntil = -Infinity;

  constructor(timeframes: Iterable<number>) {
    this.rollups = [...new Set(timeframes)].map((timeframe) => new Rollup(timeframe));
  }

  /** Call it after each event. Bars come in order of their end, and the longer first where ends are equal. */
  advance({ closedSecondBars, closedUntil }: Market): readonly Interval[] {
    return closedSecondBars.length === 0 && closedUntil === this.closedUntil
      ? NONE
      : this.add(closedSecondBars, closedUntil);
  }

  /** The same for slices from the past. */
  add(slices: readonly BarRow[], closedUntil: number): readonly Interval[] {
    this.closedUntil = closedUntil;
    const closed: BarRow[] = [];
    for (const rollup of this.rollups) {
      for (const slice of slices) rollup.add(slice, closed);
      rollup.closeUntil(closedUntil, closed);
    }
    if (closed.length === 0) return NONE;
    if (closed.length > 1) closed.sort((a, b) => a.end - b.end || b.resolution - a.resolution);
    return closed.map((slice) => slice.toInterval(true));
  }

  /** The bars of one of its timeframes that have not closed, oldest first. */
  open(market: Market, timeframe: number): Interval[] {
    const rollup = this.rollups.find((candidate) => candidate.timeframe === timeframe);
    return rollup?.peek(market.openSecondBars()).map((slice) => slice.toInterval(false)) ?? [];
  }
}
