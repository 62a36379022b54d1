import type { Levels } from "../core/events.ts";
import { RecentlyUsed } from "../core/recently-used.ts";
import type { BookSide } from "../engine/book/book-side.ts";
import type { BookStatus } from "../engine/book/tracked-book.ts";
import type { Market } from "../engine/flow/market.ts";
import { Pipeline } from "../engine/pipeline.ts";
import type { MarketIndex } from "./market-index.ts";
import { Replayer } from "./replayer.ts";
import type { WorkBudget } from "./work-budget.ts";

// A little more than the widest screen's columns.
const KEPT = 400;
const EXACT_LEVELS = 2000;
// Levels past those are summed into round steps of at most this share of their distance from the best price. That
// bounds a sample's memory, and is finer than any heatmap that has both them and the price in sight.
const FAR_STEP = 0.01;
const COST_OF_A_SAMPLE = 1000;

/** The book at one moment, best prices first. */
export interface BookSample {
  readonly status: BookStatus;
  readonly mid: number | null;
  readonly bids: Levels;
  readonly asks: Levels;
  /** The prices between which the whole book is known. */
  readonly lowest: number;
  readonly highest: number;
}

function sampleSide(side: BookSide): Levels {
  if (side.length <= EXACT_LEVELS) return side.toLevels();
  const levels = new Float64Array(2 * side.length);
  levels.set(side.toLevels(EXACT_LEVELS));
  const best = side.priceAt(0);
  let [end, step] = [2 * EXACT_LEVELS, 0];
  for (let rank = EXACT_LEVELS; rank < side.length; rank++) {
    const most = FAR_STEP * Math.abs(side.priceAt(rank) - best);
    if (most >= 10 * step) step = 10 ** Math.floor(Math.log10(most));
    const price = Math.floor(side.priceAt(rank) / step + 1e-6) * step;
    if (levels[end - 2] !== price) {
      levels[end] = price;
      end += 2;
    }
    levels[end - 1] += side.sizeAt(rank);
  }
  return levels.slice(0, end);
}

export function sampleBook({ book: { status, levels } }: Market): BookSample {
  const [bids, asks] = [sampleSide(levels.bids), sampleSide(levels.asks)];
  return { status, mid: levels.mid, bids, asks, lowest: bids.at(-2) ?? Infinity, highest: asks.at(-2) ?? 0 };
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
