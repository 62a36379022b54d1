import { messageOf } from "../core/user-error.ts";
import type { Interval } from "../engine/flow/bar.ts";
import { IndicatorFeed, type IndicatorValues } from "../engine/indicator-feed.ts";
import type { IndicatorSpec } from "../engine/indicators/indicator.ts";
import type { Spill } from "./spill.ts";
import { type BarTable, NumberTable } from "./tables.ts";
import type { WorkBudget } from "./work-budget.ts";

const COST_OF_A_BAR = 1;
const BARS_BETWEEN_COPIES = 128;

/** One indicator's values after each closed bar of one timeframe, worked out as far as they have been asked for. */
export class IndicatorHistory {
  private readonly values: NumberTable;
  private readonly feed: IndicatorFeed;
  /** An indicator cannot go back, so a peek in the past starts from the copy before it, or else afresh. */
  private readonly copies: (IndicatorFeed | null)[] = [];
  private peeker: { readonly feed: IndicatorFeed; count: number } | null = null;
  private hasFailed = false;

  constructor(
    private readonly spec: IndicatorSpec,
    private readonly timeframe: number,
    private readonly bars: BarTable,
    spill: Spill,
    private readonly warn: (message: string) => void,
  ) {
    this.values = new NumberTable(spec.outputs.length, spill);
    this.feed = this.newFeed();
  }

  /** Works out the first `count` bars. False if the budget ran out first. */
  reach(count: number, budget: WorkBudget): boolean {
    const { values, feed } = this;
    while (!this.hasFailed && values.length < count && budget.spend(COST_OF_A_BAR)) {
      if (values.length % BARS_BETWEEN_COPIES === 0) this.copies.push(feed.copy());
      feed.add(this.bars.at(values.length).toInterval(true));
      values.push(feed.values);
    }
    return this.hasFailed || values.length >= count;
  }

  /** After `count` bars. An interval with no candle repeats the values before it. */
  after(count: number): IndicatorValues {
    if (count === 0 || count > this.values.length) return this.feed.nothing;
    return this.values.row(count - 1).map((value) => (Number.isNaN(value) ? null : value));
  }

  /** What the bar after the first `count` would give, were it to close now. */
  peek(count: number, open: Interval, budget: WorkBudget): IndicatorValues {
    return (!this.hasFailed && this.feedAfter(count, budget)?.peek(open)) || this.feed.nothing;
  }

  private feedAfter(count: number, budget: WorkBudget): IndicatorFeed | null {
    if (count === this.values.length) return this.feed;
    const nearest = Math.floor(count / BARS_BETWEEN_COPIES);
    const copy = this.copies[nearest];
    const start = copy ? nearest * BARS_BETWEEN_COPIES : 0;
    if (!this.peeker || this.peeker.count > count || this.peeker.count < start) {
      this.peeker = { feed: copy?.copy() ?? this.newFeed(), count: start };
    }
    const { peeker } = this;
    while (peeker.count < count && budget.spend(COST_OF_A_BAR)) {
      peeker.feed.add(this.bars.at(peeker.count++).toInterval(true));
    }
    return peeker.count === count ? peeker.feed : null;
  }

  private newFeed(): IndicatorFeed {
    return new IndicatorFeed(this.spec, this.timeframe, (error) => {
      if (!this.hasFailed) this.warn(`${this.spec.label}: ${messageOf(error)}`);
      this.hasFailed = true;
    });
  }
}
