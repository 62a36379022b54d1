import type { ParameterValues } from "../../core/parameters.ts";
import { formatDuration } from "../../core/timeframe.ts";
import { counted } from "../../core/wording.ts";
import type { PaperSetup } from "../../engine/paper/paper-account.ts";
import type { AccountReport, StrategyReport } from "../../engine/records.ts";
import type { StrategySpec } from "../../engine/strategies/strategy-spec.ts";
import { Trader } from "../../engine/trader.ts";
import type { Coverage } from "./report.ts";
import type { GridPoint, SweepAxis } from "./sweep-grid.ts";

/** The share of the time that a sweep is ranked on. */
export const IN_SAMPLE = 0.7;

/** A trade counts where it closes. */
export interface PeriodResult {
  readonly returnNet: number;
  readonly maxDrawdown: number;
  readonly trades: number;
  readonly buyAndHold: number;
}

export interface SweepResult {
  readonly inSample: PeriodResult;
  readonly outOfSample: PeriodResult;
  /** Why it has no result worth ranking. */
  readonly fault: string | null;
}

export interface SweepRow extends GridPoint, SweepResult {
  /** The swept ones alone. */
  readonly parameters: ParameterValues;
}

export interface SweepReport {
  readonly strategy: string;
  readonly axes: readonly SweepAxis[];
  readonly paper: PaperSetup;
  readonly coverage: Coverage;
  readonly split: number;
  /** Best first. */
  readonly rows: readonly SweepRow[];
}

class Period {
  equity: number;
  price: number;
  trades = 0;
  private peak: number;
  private maxDrawdown = 0;

  constructor(
    private readonly opening: number,
    private readonly firstPrice: number,
  ) {
    this.price = firstPrice;
    this.equity = opening;
    this.peak = opening;
  }

  add(equity: number, price: number): void {
    this.price = price;
    this.equity = equity;
    this.peak = Math.max(this.peak, equity);
    this.maxDrawdown = Math.max(this.maxDrawdown, 1 - equity / this.peak);
  }

  get result(): PeriodResult {
    const { equity, opening, maxDrawdown, trades } = this;
    return {
      returnNet: opening > 0 ? equity / opening - 1 : 0,
      maxDrawdown,
      trades,
      buyAndHold: this.price / this.firstPrice - 1,
    };
  }
}

/** One account, cut in two at a time. It runs on through the cut, with its position and its warm indicators. */
class SplitAccount {
  private readonly before: Period;
  private after: Period | null = null;

  constructor(
    cash: number,
    firstPrice: number,
    private readonly split: number,
  ) {
    this.before = new Period(cash, firstPrice);
  }

  add({ isClose, time, equity, price, trades }: AccountReport): void {
    if (!isClose) return;
    if (time > this.split) this.after ??= new Period(this.before.equity, this.before.price);
    const period = this.after ?? this.before;
    period.add(equity, price);
    period.trades = trades - (this.after ? this.before.trades : 0);
  }

  get results(): Omit<SweepResult, "fault"> {
    return { inSample: this.before.result, outOfSample: (this.after ?? new Period(1, 1)).result };
  }
}

function faultOf({ mode, detail, signals, warmUp, timeframe }: StrategyReport): string | null {
  if (mode === "warming" && signals === 0) return `needs ${counted(warmUp, "bar")} of ${formatDuration(timeframe)}`;
  return mode === "failed" || mode === "unfit" ? detail : null;
}

export interface SweepSetup {
  readonly paper: PaperSetup;
  readonly firstPrice: number;
  readonly split: number;
}

/** Some points of a grid on one trader, so that they share the work of building the market and its bars. */
export class SweepRun {
  /** To be set on a pipeline. */
  readonly trader: Trader;
  private readonly accounts: ReadonlyMap<string, SplitAccount>;

  constructor(specs: readonly StrategySpec[], { paper, firstPrice, split }: SweepSetup) {
    const strategies = specs.map((spec, index) => ({ ...spec, label: String(index) }));
    this.accounts = new Map(strategies.map(({ label }) => [label, new SplitAccount(paper.cash, firstPrice, split)]));
    this.trader = new Trader(
      { strategies, paper },
      { account: (report) => this.accounts.get(report.strategy)?.add(report) },
    );
  }

  /** In the order of the specs, once the pipeline has ended. */
  results(): SweepResult[] {
    const reports = this.trader.status();
    return [...this.accounts.values()].map(({ results }, index) => ({ ...results, fault: faultOf(reports[index]) }));
  }
}

/** By the in-sample return alone. The rest of the time has no say. */
export function ranked(rows: readonly SweepRow[]): SweepRow[] {
  const isFaulty = (row: SweepRow): number => Number(row.fault !== null);
  return rows.toSorted((a, b) => isFaulty(a) - isFaulty(b) || b.inSample.returnNet - a.inSample.returnNet);
}
