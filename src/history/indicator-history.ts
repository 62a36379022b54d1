import { messageOf } from "../core/user-error.ts";
import { type Bar, hasCandle } from "../engine/flow/bar.ts";
import type { IndicatorColumns, IndicatorSpec } from "../engine/indicators/indicator.ts";
import type { BarTable } from "./storage/bar-table.ts";
import { NumberTable } from "./storage/number-table.ts";
import type { Spill } from "./storage/spill.ts";
import type { WorkBudget } from "./work-budget.ts";

const COST_OF_A_BAR = 1;
const BARS_BETWEEN_COPIES = 128;

export type IndicatorValues = readonly (number | null)[];

/** One indicator's values after each closed bar of one timeframe, worked out as far as they have been asked for. */
export class IndicatorHistory {
  private readonly values: NumberTable;
  private readonly nothing: IndicatorValues;
  private last: IndicatorValues;
  /** Null once it has thrown. */
  private indicator: IndicatorColumns | null = null;
  /** An indicator cannot go back, so a peek in the past starts from the copy before it, or else afresh. */
  private readonly copies: (IndicatorColumns | null)[] = [];
  private peeker: { readonly indicator: IndicatorColumns; count: number } | null = null;

  constructor(
    private readonly spec: IndicatorSpec,
    private readonly bars: BarTable,
    spill: Spill,
    private readonly warn: (message: string) => void,
  ) {
    this.values = new NumberTable(spec.outputs.length, spill);
    this.nothing = spec.outputs.map(() => null);
    this.last = this.nothing;
    this.guard(() => {
      this.indicator = spec.create();
    });
  }

  /** Works out the first `count` bars. False if the budget ran out first. */
  reach(count: number, budget: WorkBudget): boolean {
    const { values } = this;
    this.guard(() => {
      while (this.indicator && values.length < count && budget.spend(COST_OF_A_BAR)) {
        if (values.length % BARS_BETWEEN_COPIES === 0) this.copies.push(this.indicator.copy());
        this.last = this.feed(this.indicator, values.length)?.slice() ?? this.last;
        values.push(this.last);
      }
    });
    return this.indicator === null || values.length >= count;
  }

  /** After `count` bars. An interval with no candle repeats the values before it. */
  after(count: number): IndicatorValues {
    if (count === 0 || count > this.values.length) return this.nothing;
    return this.values.row(count - 1).map((value) => (Number.isNaN(value) ? null : value));
  }

  /** What the bar after the first `count` would give, were it to close now. */
  peek(count: number, open: Bar, budget: WorkBudget): IndicatorValues {
    if (this.indicator === null) return this.nothing;
    return this.guard(() => this.indicatorAfter(count, budget)?.peek(open).slice()) ?? this.nothing;
  }

  private indicatorAfter(count: number, budget: WorkBudget): IndicatorColumns | null {
    if (count === this.values.length) return this.indicator;
    const nearest = Math.floor(count / BARS_BETWEEN_COPIES);
    const copy = this.copies[nearest];
    const start = copy ? nearest * BARS_BETWEEN_COPIES : 0;
    if (!this.peeker || this.peeker.count > count || this.peeker.count < start) {
      this.peeker = { indicator: copy?.copy() ?? this.spec.create(), count: start };
    }
    const { peeker } = this;
    while (peeker.count < count && budget.spend(COST_OF_A_BAR)) this.feed(peeker.indicator, peeker.count++);
    return peeker.count === count ? peeker.indicator : null;
  }

  private feed(indicator: IndicatorColumns, index: number): IndicatorValues | null {
    const bar = this.bars.at(index).toInterval(true);
    return hasCandle(bar) ? indicator.update(bar) : null;
  }

  /** A user's indicator that throws is switched off, and the screen goes on. */
  private guard<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      if (this.indicator !== null || this.values.length === 0) this.warn(`${this.spec.label}: ${messageOf(error)}`);
      this.indicator = null;
      return undefined;
    }
  }
}
