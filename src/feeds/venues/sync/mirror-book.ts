import type { Levels } from "../../../core/events.ts";
import type { BookSide } from "../../../engine/book/book-side.ts";
import { LimitOrderBook } from "../../../engine/book/limit-order-book.ts";
import type { BookUpdate, RawLevel } from "../messages.ts";

/** A new snapshot is due when only this part of a full one is left. */
const MARGIN = 0.1;

let scratch = new Float64Array(1024);

/** How far one side of a REST snapshot reaches. Past its last price, a level is known only once it changes. */
class SnapshotReach {
  private readonly edge: number;
  private readonly isFull: boolean;
  private readonly needed: number;

  /** `side` is fresh from a snapshot of at most `limit` levels. `sign` is 1 for bids and −1 for asks. */
  constructor(
    private readonly side: BookSide,
    private readonly sign: 1 | -1,
    limit: number,
  ) {
    this.edge = side.length > 0 ? side.priceAt(side.length - 1) : 0;
    this.isFull = side.length >= limit;
    this.needed = this.isFull ? limit * MARGIN : Math.min(1, side.length);
  }

  get isNearEdge(): boolean {
    const { side, sign, needed } = this;
    return needed > 0 && (side.length < needed || sign * side.priceAt(needed - 1) < sign * this.edge);
  }

  /** The changes that matter to a check: most of a busy book's lie past the edge. Good until the next call. */
  within(levels: Levels): Levels {
    if (!this.isFull) return levels;
    if (levels.length > scratch.length) scratch = new Float64Array(levels.length);
    const { sign, edge } = this;
    let length = 0;
    for (let at = 0; at < levels.length; at += 2) {
      if (sign * levels[at] < sign * edge) continue;
      scratch[length++] = levels[at];
      scratch[length++] = levels[at + 1];
    }
    return scratch.subarray(0, length);
  }
}

function extended(numbers: Float64Array, length: number): Float64Array {
  const longer = new Float64Array(length);
  longer.set(numbers);
  return longer;
}

/** The book as the venue sent it, in its units and spelling, kept so that each update can be checked. */
export class MirrorBook {
  readonly levels = new LimitOrderBook({ depth: Infinity });
  private readonly rawLevels = { bids: new Map<number, RawLevel>(), asks: new Map<number, RawLevel>() };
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
    if (update.checksum) this.keepRawLevels(update, update.checksum);
    if (levels.bids.length <= depth && levels.asks.length <= depth) return update;
    const [bids, asks] = [this.cut("bids", update, depth), this.cut("asks", update, depth)];
    // A snapshot that is cut is written afresh, in an order that its counts may not have.
    const counts = update.isSnapshot ? undefined : update.orders;
    const orders = counts && {
      bids: extended(counts.bids, bids.length / 2),
      asks: extended(counts.asks, asks.length / 2),
    };
    return { ...update, bids, asks, orders };
  }

  /** A side's best levels as they were written. */
  topRawLevels(side: "bids" | "asks", count: number): RawLevel[] {
    const rawLevels = this.rawLevels[side];
    return this.levels[side].top(count).map(([price, size]) => rawLevels.get(price) ?? [`${price}`, `${size}`]);
  }

  private keepRawLevels(update: BookUpdate, written: Record<"bids" | "asks", readonly RawLevel[]>): void {
    for (const side of ["bids", "asks"] as const) {
      const rawLevels = this.rawLevels[side];
      if (update.isSnapshot) rawLevels.clear();
      written[side].forEach((raw, index) => {
        const price = update[side][2 * index];
        if (update[side][2 * index + 1] === 0) rawLevels.delete(price);
        else rawLevels.set(price, raw);
      });
    }
  }

  private cut(side: "bids" | "asks", update: BookUpdate, depth: number): Levels {
    const levels = this.levels[side];
    const deletions: number[] = [];
    for (let rank = depth; rank < levels.length; rank++) {
      deletions.push(levels.priceAt(rank), 0);
      this.rawLevels[side].delete(levels.priceAt(rank));
    }
    levels.truncate(depth);
    if (update.isSnapshot) return levels.toLevels();
    const changes = extended(update[side], update[side].length + deletions.length);
    changes.set(deletions, update[side].length);
    return changes;
  }
}
