import type { Levels } from "../../../core/events.ts";
import { LimitOrderBook } from "../../../engine/book/limit-order-book.ts";
import type { BookUpdate, Spelling } from "../messages.ts";
import { SnapshotReach } from "./snapshot-reach.ts";

/** The book as the venue sent it, in its units and spelling, kept so that each update can be checked. */
export class MirrorBook {
  readonly levels = new LimitOrderBook({ depth: Infinity });
  private readonly spellings = { bids: new Map<number, Spelling>(), asks: new Map<number, Spelling>() };
  private reach: Record<"bids" | "asks", SnapshotReach> | null = null;

  /** Whether the price has come near the end of what the last REST snapshot showed. */
  get isNearEdge(): boolean {
    return this.reach !== null && (this.reach.bids.isNearEdge || this.reach.asks.isNearEdge);
  }

  /**
   * Starts from a REST snapshot of at most `limit` levels a side, and the updates since. Of later updates, only the
   * changes within its reach are kept.
   */
  restart(snapshot: BookUpdate, limit: number, since: readonly BookUpdate[]): void {
    const { levels } = this;
    levels.applySnapshot(snapshot.bids, snapshot.asks, 0);
    this.reach = { bids: new SnapshotReach(levels.bids, 1, limit), asks: new SnapshotReach(levels.asks, -1, limit) };
    for (const { bids, asks } of since) levels.applyDelta(bids, asks, 0);
  }

  /** Applies an update, and returns it with a deletion added for each level that it pushed past `depth`. */
  apply(update: BookUpdate, depth: number): BookUpdate {
    const { levels, reach } = this;
    if (update.isSnapshot) {
      levels.applySnapshot(update.bids, update.asks, 0);
    } else {
      levels.bids.update(reach ? reach.bids.within(update.bids) : update.bids);
      levels.asks.update(reach ? reach.asks.within(update.asks) : update.asks);
    }
    if (update.checksum) this.noteSpellings(update, update.checksum);
    if (levels.bids.length <= depth && levels.asks.length <= depth) return update;
    return { ...update, bids: this.cut("bids", update, depth), asks: this.cut("asks", update, depth) };
  }

  /** A side's best levels as they were written. */
  spelt(side: "bids" | "asks", count: number): Spelling[] {
    const spellings = this.spellings[side];
    return this.levels[side].top(count).map(([price, size]) => spellings.get(price) ?? [`${price}`, `${size}`]);
  }

  private noteSpellings(update: BookUpdate, written: Record<"bids" | "asks", readonly Spelling[]>): void {
    for (const side of ["bids", "asks"] as const) {
      const spellings = this.spellings[side];
      if (update.isSnapshot) spellings.clear();
      written[side].forEach((spelling, index) => {
        const price = update[side][2 * index];
        if (update[side][2 * index + 1] === 0) spellings.delete(price);
        else spellings.set(price, spelling);
      });
    }
  }

  private cut(side: "bids" | "asks", update: BookUpdate, depth: number): Levels {
    const levels = this.levels[side];
    const deletions: number[] = [];
    for (let rank = depth; rank < levels.length; rank++) {
      deletions.push(levels.priceAt(rank), 0);
      this.spellings[side].delete(levels.priceAt(rank));
    }
    levels.truncate(depth);
    if (update.isSnapshot) return levels.toLevels();
    const changes = new Float64Array(update[side].length + deletions.length);
    changes.set(update[side]);
    changes.set(deletions, update[side].length);
    return changes;
  }
}
