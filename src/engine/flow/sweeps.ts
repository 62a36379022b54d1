import type { TradeEvent, TradeSide } from "../../core/events.ts";

const LONGEST_PAUSE = 5;
const LONGEST_SWEEP = 100;

/** Trades of one side in so quick a run that they are likely one taker's order. */
export interface Sweep {
  /** Of its first trade. */
  readonly time: number;
  /** Of its latest. */
  readonly end: number;
  readonly side: TradeSide | null;
  readonly size: number;
  /** In the quote asset. */
  readonly notional: number;
  readonly fills: number;
  readonly firstPrice: number;
  readonly lastPrice: number;
  /** On a merged market: the instrument on which it happened. */
  readonly member?: string;
}

type GrowingSweep = { -readonly [Key in keyof Sweep]: Sweep[Key] };

const isOver = ({ time, end }: Sweep, now: number): boolean => now - end > LONGEST_PAUSE || now - time > LONGEST_SWEEP;

/** Groups trades into sweeps. They end in the order in which they began. */
export class Sweeps {
  /** Those that the last event ended. The array is reused; the sweeps never change again. */
  readonly ended: Sweep[] = [];
  /** Which of the open ones the last trade went to, and the size that it had before. */
  joined = 0;
  sizeBefore = 0;
  private growing: GrowingSweep[] = [];

  /** Oldest first. They may still grow, in place. */
  get open(): readonly Sweep[] {
    return this.growing;
  }

  /** Ends those that no trade of this time can join. */
  endBefore(time: number): void {
    const { growing, ended } = this;
    if (ended.length > 0) ended.length = 0;
    while (growing.length > 0 && isOver(growing[0], time)) {
      ended.push(growing[0]);
      growing.shift();
    }
  }

  add({ time, price, size, side, member }: TradeEvent): void {
    const { growing } = this;
    let at = side === null ? -1 : growing.length - 1;
    while (at >= 0 && (growing[at].side !== side || growing[at].member !== member)) at--;
    if (at < 0 || isOver(growing[at], time)) {
      this.sizeBefore = 0;
      const notional = price * size;
      const sweep = { time, end: time, side, size, notional, fills: 1, firstPrice: price, lastPrice: price };
      this.joined = growing.push(member === undefined ? sweep : { ...sweep, member }) - 1;
      return;
    }
    const sweep = growing[at];
    this.joined = at;
    this.sizeBefore = sweep.size;
    if (time > sweep.end) sweep.end = time;
    sweep.size += size;
    sweep.notional += price * size;
    sweep.fills++;
    sweep.lastPrice = price;
  }

  save(): Sweep[] {
    return this.growing.map((sweep) => ({ ...sweep }));
  }

  restore(open: readonly Sweep[]): void {
    this.growing = open.map((sweep) => ({ ...sweep }));
    this.ended.length = 0;
  }
}
