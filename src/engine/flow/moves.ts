import { SECOND } from "../../core/timeframe.ts";
import type { BarRow } from "./bar-row.ts";

const LONGEST_MOVE = 5 * SECOND;
const PAUSE_THAT_ENDS_A_MOVE = 2 * SECOND;

/** A run of the price one way: within five seconds, or in a source of candles from one's open to its close. */
export interface Move {
  readonly time: number;
  readonly end: number;
  readonly from: number;
  readonly to: number;
}

export interface MovesState {
  readonly seconds: readonly (readonly [start: number, high: number, low: number])[];
  readonly growing: Move | null;
}

/** As a fraction, up or down. */
export const changeOf = ({ from, to }: Move): number => to / from - 1;

/** Cuts the second bars into moves that do not overlap. */
export class Moves {
  /** The largest since the last one ended. */
  growing: Move | null = null;
  private seconds: MovesState["seconds"][number][] = [];

  constructor(private readonly onMove: (move: Move) => void) {}

  add(bar: BarRow): void {
    if (!bar.hasCandle || bar.isBackfill) return;
    const { start, end, open, high, low, close } = bar;
    if (bar.resolution > SECOND) {
      if (open > 0 && close !== open) this.onMove({ time: start, end, from: open, to: close });
      return;
    }
    this.closeUntil(start);
    const { seconds } = this;
    while (seconds.length > 0 && end - seconds[0][0] > LONGEST_MOVE) seconds.shift();
    this.consider(start, end, open, high);
    this.consider(start, end, open, low);
    // Newest first, so that of two equal moves the quicker stands.
    for (let at = seconds.length - 1; at >= 0; at--) {
      const earlier = seconds[at];
      if (high > earlier[2]) this.consider(earlier[0], end, earlier[2], high);
      if (low < earlier[1]) this.consider(earlier[0], end, earlier[1], low);
    }
    seconds.push([start, high, low]);
  }

  closeUntil(time: number): void {
    const { growing } = this;
    if (growing === null || time - growing.end < PAUSE_THAT_ENDS_A_MOVE) return;
    this.seconds = this.seconds.filter(([start]) => start >= growing.end);
    this.growing = null;
    this.onMove(growing);
  }

  save(): MovesState {
    return { seconds: [...this.seconds], growing: this.growing };
  }

  restore({ seconds, growing }: MovesState): void {
    [this.seconds, this.growing] = [[...seconds], growing];
  }

  private consider(time: number, end: number, from: number, to: number): void {
    const least = this.growing ? Math.abs(changeOf(this.growing)) : 0;
    if (from > 0 && Math.abs(to / from - 1) > least) this.growing = { time, end, from, to };
  }
}
