// The two readings of a sweep: one to learn when each variant is warm, and one to run them all from the same bar.
import { formatDuration } from "../../core/timeframe.ts";
import { counted } from "../../core/wording.ts";
import type { PaperAccount } from "../../engine/paper/paper-account.ts";
import type { Pipeline } from "../../engine/pipeline.ts";
import type { StrategyReport } from "../../engine/records.ts";
import { type StrategyDescription, type StrategySpec, standIn } from "../../engine/strategies/strategy-spec.ts";
import { Trader, type TraderSetup } from "../../engine/trader.ts";
import { Drawdown } from "./equity-curve.ts";
import type { Attempt, Course, Schedule } from "./sweep.ts";

/** Finds the first bar on which each variant may signal, without running any of their code. */
export class Readiness {
  private readonly trader: Trader;
  /** Variants with the same needs share a label. */
  private readonly labels: readonly string[];
  private readonly readyAt = new Map<string, number>();

  constructor(variants: readonly StrategyDescription[], pipeline: Pipeline) {
    this.labels = variants.map(({ needs, maxGap, fault }) => JSON.stringify([needs, maxGap, fault]));
    const byLabel = new Map(variants.map((variant, index) => [this.labels[index], variant]));
    const strategies = [...byLabel].map(([label, variant]) =>
      standIn({ ...variant, label, bookHistory: 0 }, () => ({ onBar: () => null })),
    );
    const strategy = ({ mode, strategy: label, time }: StrategyReport): void => {
      if (mode !== "running" || this.readyAt.has(label)) return;
      if (this.readyAt.set(label, time).size === byLabel.size) pipeline.unobserve(this.trader);
    };
    this.trader = new Trader({ strategies }, { strategy });
    pipeline.observe(this.trader);
  }

  /** For each variant, the end of that bar, or else why there is none. */
  results(): (number | string)[] {
    const reports = new Map(this.trader.status().map((report) => [report.strategy, report]));
    return this.labels.map((label) => {
      const { mode, detail, warmUp, timeframe } = reports.get(label) as StrategyReport;
      return (
        this.readyAt.get(label) ??
        (mode === "warming" ? `needs ${counted(warmUp, "bar")} of ${formatDuration(timeframe)}` : detail)
      );
    });
  }
}

export interface SweepSetup extends Pick<TraderSetup, "paper" | "otherMarkets"> {
  readonly schedule: Schedule;
  readonly cash: number;
  readonly signalsFrom: number;
  readonly firstPrice: number;
}

/** Notes an account at the times of a schedule. It runs on through them, with its position and its warm indicators. */
class CourseRecorder {
  private readonly course: Omit<Course, "drawdowns">;
  private noted = 0;
  private readonly last: { equity: number; trades: number; price: number };
  private startPrice: number;
  private readonly before: Drawdown;
  private after: Drawdown | null = null;

  constructor(
    private readonly account: PaperAccount,
    private readonly setup: SweepSetup,
  ) {
    account.onMark = (time, equity, price) => this.add(time, equity, price);
    const column = (): Float64Array => new Float64Array(setup.schedule.times.length);
    this.course = { equities: column(), trades: column(), held: column() };
    this.last = { equity: setup.cash, trades: 0, price: setup.firstPrice };
    this.startPrice = setup.firstPrice;
    this.before = new Drawdown(setup.cash);
  }

  private add(time: number, equity: number, price: number): void {
    this.noteBefore(time);
    if (time <= this.setup.signalsFrom) this.startPrice = price;
    if (time > this.setup.schedule.split) this.after ??= new Drawdown(this.last.equity);
    (this.after ?? this.before).add(time, equity);
    this.last.equity = equity;
    this.last.price = price;
    this.last.trades = this.account.trades;
  }

  finish(): Course {
    this.noteBefore(Infinity);
    return { ...this.course, drawdowns: [this.before.deepest, this.after?.deepest ?? 0] };
  }

  private noteBefore(time: number): void {
    const { times } = this.setup.schedule;
    for (; this.noted < times.length && times[this.noted] < time; this.noted++) {
      this.course.equities[this.noted] = this.last.equity;
      this.course.trades[this.noted] = this.last.trades;
      this.course.held[this.noted] = this.last.price / this.startPrice;
    }
  }
}

/** Some points of a grid on one trader, so that they share the work of building the market and its bars. */
export class SweepRun {
  private readonly trader: Trader;
  private readonly recorders: readonly CourseRecorder[];

  constructor(specs: readonly StrategySpec[], setup: SweepSetup, pipeline: Pipeline) {
    const { paper, otherMarkets, signalsFrom } = setup;
    const strategies = specs.map((spec, index) => ({ ...spec, label: String(index) }));
    this.trader = new Trader({ strategies, paper, otherMarkets, signalsFrom }, {});
    this.recorders = strategies.map(
      ({ label }) => new CourseRecorder(this.trader.broker.ordersOf(label).account, setup),
    );
    pipeline.observe(this.trader);
  }

  /** In the order of the specs, once the pipeline has ended. */
  results(): Attempt[] {
    const reports = this.trader.status();
    return this.recorders.map((recorder, index) => {
      const { mode, detail } = reports[index];
      return mode === "failed" || mode === "unfit" ? detail : recorder.finish();
    });
  }
}
