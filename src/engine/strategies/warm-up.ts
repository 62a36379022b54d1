import type { Bar } from "../flow/bar.ts";
import { Recent } from "./recent.ts";
import type { Context } from "./strategy.ts";
import type { BarNeed, StrategySpec } from "./strategy-spec.ts";

interface Progress extends BarNeed {
  seen: number;
  readonly recent: Recent<SeenBar>;
}

/** A bar as a strategy got it: on its own timeframe (0), or on one of its others. */
export interface SeenBar {
  readonly bar: Bar;
  readonly need: number;
  readonly markets: Context["markets"];
}

/** Counts a strategy's bars on each of its timeframes, and keeps the latest for rebuilding it. */
export class WarmUp {
  isDone = false;
  private readonly timeframes: readonly Progress[];

  constructor({ needs, bufferMultiplier }: StrategySpec) {
    // Not spread, for the reason given in `StrategyManager`.
    this.timeframes = needs.map(({ timeframe, bars }) => ({
      timeframe,
      bars,
      seen: 0,
      recent: new Recent(Math.ceil(bars * bufferMultiplier)),
    }));
  }

  add(seenBar: SeenBar): void {
    const each = this.timeframes[seenBar.need];
    each.seen++;
    each.recent.add(seenBar);
    this.isDone ||= this.timeframes.every(({ seen, bars }) => seen >= bars);
  }

  /** The timeframe with the longest still to wait. */
  get slowest(): BarNeed & { readonly seen: number } {
    if (this.isDone) return this.timeframes[0];
    const wait = ({ bars, seen, timeframe }: Progress): number => (bars - seen) * timeframe;
    return this.timeframes.reduce((slowest, each) => (wait(each) > wait(slowest) ? each : slowest));
  }

  /** The kept bars, in the order in which they came. */
  get kept(): SeenBar[] {
    const bars = this.timeframes.flatMap(({ recent }) => recent.list());
    return bars.sort((a, b) => a.bar.end - b.bar.end || a.bar.start - b.bar.start || b.need - a.need);
  }

  get keptCount(): number {
    let count = 0;
    for (const { recent } of this.timeframes) count += recent.length;
    return count;
  }

  restart(): void {
    this.isDone = false;
    for (const each of this.timeframes) {
      each.seen = 0;
      each.recent.clear();
    }
  }
}
