import { pool, type Stake } from "./equity-curve.ts";
import { curveOf, pooledFigures } from "./figures.ts";
import type { BasketReport, CheckReport } from "./report.ts";

/** Several checks as one account. Each run's closes are folded in at once, so that a long basket keeps only one curve. */
export class Basket {
  private readonly runs: CheckReport[] = [];
  private readonly early = new Map<number, readonly [CheckReport, Stake]>();
  private stake: Stake | null = null;

  /** In any order. The sums are always made in that of `index`, so that their rounding repeats. */
  add(index: number, report: CheckReport, stake: Stake): void {
    this.early.set(index, [report, stake]);
    for (let next = this.early.get(this.runs.length); next; next = this.early.get(this.runs.length)) {
      this.early.delete(this.runs.length);
      this.runs.push(next[0]);
      this.stake = this.stake === null ? next[1] : pool(this.stake, next[1]);
    }
  }

  get report(): BasketReport {
    const { runs, stake } = this;
    if (stake === null) throw new Error("The basket is empty.");
    const from = Math.min(...runs.map(({ coverage }) => coverage.from));
    return { runs, pooled: { figures: pooledFigures(runs, stake), curve: curveOf(stake, from) } };
  }
}
