// From the equities of a grid's variants to their ranks, and to a walk forward.
import type { ParameterValues } from "../../core/parameters.ts";
import { sum } from "../../core/sum.ts";
import { DAY, HOUR, MINUTE } from "../../core/timeframe.ts";
import type { PaperSetup } from "../../engine/paper/paper-account.ts";
import { Drawdown } from "./equity-curve.ts";
import { ratiosOf } from "./figures.ts";
import type { Coverage, Figures, Verdict } from "./report.ts";
import type { GridPoint, Rank, SweepAxis } from "./sweep-grid.ts";

/** The share of the time that a sweep is ranked on. */
export const IN_SAMPLE = 0.7;
const FEWEST_STEPS = 100;

/** The times at which every variant's equity is noted. */
export interface Schedule {
  /** Ascending, from the first bar that may signal to the end. They hold `split` and `folds`. */
  readonly times: readonly number[];
  readonly split: number;
  /** Where each fold of a walk forward begins. */
  readonly folds: readonly number[];
}

/** One variant's account, at each time of a schedule. */
export interface Course {
  readonly equities: Float64Array;
  readonly trades: Float64Array;
  /** What buying and holding came to, from 1 at the first bar that may signal. */
  readonly held: Float64Array;
  /** Over every close, before the split and after it. A pooled account has only those of the schedule. */
  readonly drawdowns: readonly [number, number] | null;
}

/** With the reason why it has no result worth ranking, in place of one. */
export type Attempt = Course | string;

/** A trade counts where it closes. */
export interface PeriodResult extends Pick<Figures, "sharpe" | "sortino" | "calmar"> {
  readonly returnNet: number;
  readonly maxDrawdown: number;
  readonly trades: number;
  readonly buyAndHold: number;
}

export interface Variant extends GridPoint {
  /** The swept ones alone. */
  readonly parameters: ParameterValues;
}

export interface RankedRow extends Variant {
  readonly inSample: PeriodResult;
  readonly outOfSample: PeriodResult;
}

/** The variant that was best up to `from`, and what it made from there to `to`. */
export interface Fold extends Variant {
  readonly from: number;
  readonly to: number;
  readonly result: PeriodResult;
}

export interface Ranking {
  /** Best first. */
  readonly rows: readonly RankedRow[];
  readonly faulty: readonly (Variant & { readonly fault: string })[];
  readonly folds: readonly Fold[];
}

export interface SweepReport extends Ranking {
  readonly strategy: string;
  readonly axes: readonly SweepAxis[];
  readonly rank: Rank;
  readonly paper: PaperSetup;
  readonly coverage: Coverage;
  /** The first bar on which every variant may signal ends here. */
  readonly start: number;
  readonly split: number;
  /** The winner's, over the whole time. */
  readonly figures: Figures;
  readonly verdicts: readonly Verdict[];
}

export function scheduleOf(start: number, split: number, end: number, foldCount: number): Schedule {
  const step = [DAY, HOUR].find((length) => end - start >= FEWEST_STEPS * length) ?? MINUTE;
  const folds = Array.from({ length: foldCount }, (_, nth) =>
    Math.round(start + ((nth + 1) * (end - start)) / (foldCount + 1)),
  );
  const times = new Set([start, split, end, ...folds]);
  for (let time = Math.ceil(start / step) * step; time < end; time += step) times.add(time);
  return { times: [...times].sort((a, b) => a - b), split, folds };
}

/** One variant on several markets, as one account. */
export function poolAttempts(attempts: readonly Attempt[]): Attempt {
  const courses = attempts.filter((attempt) => typeof attempt !== "string");
  if (courses.length < attempts.length) return attempts.find((attempt) => typeof attempt === "string") ?? "";
  const total = (column: "equities" | "trades" | "held"): Float64Array =>
    courses[0][column].map((_, index) => sum(courses.map((course) => course[column][index])));
  return { equities: total("equities"), trades: total("trades"), held: total("held"), drawdowns: null };
}

/** Ranks by one figure of the time before a cut. What comes after it has no say. */
export class Ranker {
  constructor(
    private readonly schedule: Schedule,
    private readonly rank: Rank,
    private readonly candles: number,
  ) {}

  ranking(variants: readonly Variant[], attempts: readonly Attempt[]): Ranking {
    const { times, split, folds } = this.schedule;
    const [start, end] = [times[0], times[times.length - 1]];
    const tried = variants.map((variant, index) => ({ variant, attempt: attempts[index] }));
    const ran = tried.flatMap(({ variant, attempt }) =>
      typeof attempt === "string" ? [] : { variant, course: attempt },
    );
    const rankedUntil = (cut: number) =>
      ran
        .map((each) => ({
          ...each,
          past: this.period(each.course, start, cut, cut === split ? each.course.drawdowns?.[0] : undefined),
        }))
        .sort((a, b) => this.scoreOf(b.past) - this.scoreOf(a.past) || b.past.returnNet - a.past.returnNet);
    const foldFrom = (from: number, nth: number): Fold => {
      const [[{ variant, course }], to] = [rankedUntil(from), folds[nth + 1] ?? end];
      return { ...variant, from, to, result: this.period(course, from, to) };
    };
    return {
      rows: rankedUntil(split).map(({ variant, course, past }) => ({
        ...variant,
        inSample: past,
        outOfSample: this.period(course, split, end, course.drawdowns?.[1]),
      })),
      faulty: tried.flatMap(({ variant, attempt }) =>
        typeof attempt === "string" ? { ...variant, fault: attempt } : [],
      ),
      folds: ran.length === 0 ? [] : folds.map(foldFrom),
    };
  }

  /** One with no such figure comes after those that have it, and among its like by its return. */
  private scoreOf(result: PeriodResult): number {
    return (this.rank === "return" ? result.returnNet : result[this.rank]) ?? -Number.MAX_VALUE;
  }

  private period({ equities, trades, held }: Course, from: number, to: number, exactDrawdown?: number): PeriodResult {
    const { times } = this.schedule;
    const [first, last] = [times.indexOf(from), times.indexOf(to)];
    const cash = equities[first];
    const closes = {
      times: Float64Array.from(times.slice(first + 1, last + 1)),
      equities: equities.subarray(first + 1, last + 1),
    };
    const drawdown = new Drawdown(cash);
    for (const equity of closes.equities) drawdown.add(0, equity);
    const maxDrawdown = exactDrawdown ?? drawdown.deepest;
    const { sharpe, sortino, calmar } = ratiosOf(closes, { from, cash, candles: this.candles, maxDrawdown });
    return {
      returnNet: cash > 0 ? equities[last] / cash - 1 : 0,
      maxDrawdown,
      trades: trades[last] - trades[first],
      buyAndHold: held[last] / held[first] - 1,
      sharpe,
      sortino,
      calmar,
    };
  }
}

/** What the folds come to, one after another. */
export const chainedReturn = (folds: readonly Fold[], of: "returnNet" | "buyAndHold"): number =>
  folds.reduce((equity, { result }) => equity * (1 + result[of]), 1) - 1;
