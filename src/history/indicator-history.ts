import { messageOf } from "../core/user-error.ts";
import type { Interval } from "../engine/flow/bar.ts";
import { IndicatorFeed, type IndicatorValues } from "../engine/indicator-feed.ts";
import type { IndicatorSpec } from "../engine/indicators/indicator.ts";
import type { Spill } from "./spill.ts";
import { type BarTable, NumberTable } from "./tables.ts";
import type { WorkBudget } from "./work-budget.ts";

const COST_OF_A_BAR = 1;
const BARS_BETWEEN_COPIES = 128;

/** An indicator on its way through the closed bars of one timeframe. It can try an open bar after any of them. */
export class IndicatorWalk {
  private count = 0;
  private readonly feed: IndicatorFeed;
  /** An indicator cannot go back, so a peek in the past starts from the copy before it, or else afresh. */
  private readonly copies: (IndicatorFeed | null)[] = [];
  private peeker: { readonly feed: IndicatorFeed; count: number } | null = null;

  constructor(
    private readonly spec: IndicatorSpec,
    private readonly timeframe: number,
    private readonly onError: (error: unknown) => void,
  ) {
    this.feed = this.newFeed();
  }

  /** The array may be reused for the next. */
  add(bar: Interval): IndicatorValues {
    if (this.count++ % BARS_BETWEEN_COPIES === 0) this.copies.push(this.feed.copy());
    this.feed.add(bar);
    return this.feed.values;
  }

  /** What the bar after the first `count` would give. Null if `barAt` held back a bar: ask again to go on from there. */
  peek(count: number, open: Interval, barAt: (index: number) => Interval | null): IndicatorValues | null {
    if (count === this.count) return this.feed.peek(open);
    const nearest = Math.floor(count / BARS_BETWEEN_COPIES);
    const copy = this.copies[nearest];
    const start = copy ? nearest * BARS_BETWEEN_COPIES : 0;
    if (!this.peeker || this.peeker.count > count || this.peeker.count < start) {
      this.peeker = { feed: copy?.copy() ?? this.newFeed(), count: start };
    }
    const { peeker } = this;
    for (; peeker.count < count; peeker.count++) {
      const bar = barAt(peeker.count);
      if (bar === null) return null;
      peeker.feed.add(bar);
    }
    return peeker.feed.peek(open);
  }

  private newFeed(): IndicatorFeed {
    return new IndicatorFeed(this.spec, this.timeframe, this.onError);
  }
}

export interface IndicatorContext {
  readonly timeframe: number;
  readonly bars: BarTable;
  readonly spill: Spill;
  warn(message: string): void;
}

/** One indicator's values after each closed bar of one timeframe, worked out as far as they have been asked for. */
export abstract class IndicatorHistory {
  protected readonly values: NumberTable;
  protected readonly nothing: IndicatorValues;
  protected hasFailed = false;

  constructor(
    protected readonly spec: IndicatorSpec,
    protected readonly context: IndicatorContext,
  ) {
    this.values = new NumberTable(spec.outputs.length, context.spill);
    this.nothing = spec.outputs.map(() => null);
  }

  /** Works out the first `count` bars. False if the budget ran out first. */
  abstract reach(count: number, budget: WorkBudget): boolean;

  /** What the bar after the first `count` would give, were it to close now. */
  abstract peek(count: number, open: Interval, budget: WorkBudget): IndicatorValues;

  /** After `count` bars. An interval with no candle repeats the values before it. */
  after(count: number): IndicatorValues {
    if (count === 0 || count > this.values.length) return this.nothing;
    return this.values.row(count - 1).map((value) => (Number.isNaN(value) ? null : value));
  }

  protected fail(why: string): void {
    if (!this.hasFailed) this.context.warn(`${this.spec.label}: ${why}`);
    this.hasFailed = true;
  }
}

export type StartIndicator = (spec: IndicatorSpec, context: IndicatorContext) => IndicatorHistory;

/** On this thread. */
export class LocalIndicator extends IndicatorHistory {
  private readonly walk = new IndicatorWalk(this.spec, this.context.timeframe, (error) => this.fail(messageOf(error)));

  reach(count: number, budget: WorkBudget): boolean {
    const { values } = this;
    while (!this.hasFailed && values.length < count) {
      const bar = this.barAt(values.length, budget);
      if (bar === null) return false;
      values.push(this.walk.add(bar));
    }
    return true;
  }

  peek(count: number, open: Interval, budget: WorkBudget): IndicatorValues {
    return (!this.hasFailed && this.walk.peek(count, open, (index) => this.barAt(index, budget))) || this.nothing;
  }

  private barAt(index: number, budget: WorkBudget): Interval | null {
    return budget.spend(COST_OF_A_BAR) ? this.context.bars.at(index).toInterval(true) : null;
  }
}
