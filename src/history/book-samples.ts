import type { Levels } from "../core/events.ts";
import type { Instrument } from "../core/instrument.ts";
import { RecentlyUsed } from "../core/recently-used.ts";
import type { BookStatus } from "../engine/book/tracked-book.ts";
import type { Market } from "../engine/flow/market.ts";
import { Pipeline } from "../engine/pipeline.ts";
import type { RecordedPast } from "./recorded-past.ts";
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

/** Past books, rebuilt from the log for the times that are asked for. Asking oldest first is cheapest. */
export class BookSamples {
  private readonly replayer: Replayer;
  private readonly cache = new RecentlyUsed<number, BookSample>(KEPT);

  constructor(
    instrument: Instrument,
    private readonly past: RecordedPast,
    private readonly budget: WorkBudget,
  ) {
    this.replayer = new Replayer(past, new Pipeline(instrument, { obiDepth: 1 }));
  }

  /** For a time before the edge's. Null if the budget ran out, or the log no longer reaches back so far. */
  at(time: number): BookSample | null {
    const cached = this.cache.get(time);
    if (cached) return cached;
    if (this.past.checkpointBefore(this.past.first).time > time || !this.budget.spend(COST_OF_A_SAMPLE)) return null;
    return this.cache.set(time, sampleBook(this.replayer.at(this.past.positionAt(time))));
  }
}
