import type { Levels } from "../../../core/events.ts";
import type { BookSide } from "../../../engine/book/book-side.ts";

/** A new snapshot is due when only this part of a full one is left. */
const MARGIN = 0.1;

let scratch = new Float64Array(1024);

/** How far one side of a REST snapshot reaches. Past its last price, a level is known only once it changes. */
export class SnapshotReach {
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
