import { RecentlyUsed } from "../core/recently-used.ts";
import { Pipeline } from "../engine/pipeline.ts";
import type { MarketIndex } from "./market-index.ts";
import { Replayer } from "./replayer.ts";
import type { WorkBudget } from "./work-budget.ts";

const KEPT = 2048;
const COST_OF_A_BOOK = 1000;

/** OBI at a depth that the index's bars do not have, from the book as it stood at a bar's end. */
export class PastImbalances {
  private replayer: Replayer | null = null;
  private readonly cache = new RecentlyUsed<string, number | null>(KEPT);

  constructor(
    private readonly past: MarketIndex,
    private readonly budget: WorkBudget,
  ) {}

  /** For an end that the edge has passed. Null if the book was not trusted, or the budget ran out. */
  before(end: number, depth: number): number | null {
    const { past } = this;
    const key = `${end} ${depth}`;
    const known = this.cache.get(key);
    if (known !== undefined) return known;
    if (past.checkpointAt(end - 1).time >= end || !this.budget.spend(COST_OF_A_BOOK)) return null;
    this.replayer ??= new Replayer(past, new Pipeline(past.pipeline.instrument));
    return this.cache.set(key, this.replayer.at(past.positionAt(end - 1)).obiAt(depth));
  }
}
