import type { Levels } from "../core/events.ts";
import { RecentlyUsed } from "../core/recently-used.ts";
import type { BookStatus } from "../engine/book/tracked-book.ts";
import type { Market } from "../engine/flow/market.ts";
import { Pipeline } from "../engine/pipeline.ts";
import type { MarketIndex } from "./market-index.ts";
import { Replayer } from "./replayer.ts";
import type { WorkBudget } from "./work-budget.ts";

// A little more than the widest screen's columns, and more levels than a heatmap's rows can span.
const KEPT = 400;
const LEVELS_A_SIDE = 1000;
const COST_OF_A_SAMPLE = 1000;

/** The book at one moment, best prices first. */
export interface BookSample {
  readonly status: BookStatus;
  readonly mid: number | null;
  readonly bids: Levels;
  readonly asks: Levels;
}

export function sampleBook({ book: { status, levels } }: Market): BookSample {
  return {
    status,
    mid: levels.mid,
    bids: levels.bids.toLevels(LEVELS_A_SIDE),
    asks: levels.asks.toLevels(LEVELS_A_SIDE),
  };
}

/** Past books, rebuilt for the times that are asked for. Asking oldest first is cheapest. */
export class BookSamples {
  private replayer: Replayer | null = null;
  private readonly cache = new RecentlyUsed<number, BookSample>(KEPT);

  constructor(
    private readonly past: MarketIndex,
    private readonly budget: WorkBudget,
  ) {}

  /** For a time before the edge's. Null if the budget ran out, or the log no longer reaches back so far. */
  at(time: number): BookSample | null {
    const { past } = this;
    const cached = this.cache.get(time);
    if (cached) return cached;
    const checkpoint = past.checkpointAt(time);
    if (checkpoint.time > time || !this.budget.spend(COST_OF_A_SAMPLE)) return null;
    this.replayer ??= new Replayer(past, new Pipeline(past.pipeline.instrument, { obiDepth: 1 }));
    return this.cache.set(time, sampleBook(this.replayer.at(past.positionAt(time))));
  }
}
