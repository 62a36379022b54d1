import type { Levels } from "../../core/events.ts";

export type Level = readonly [price: number, size: number];

// Past this many changes, one merge beats a search for each.
const BULK_LEVELS = 512;
// A call to copyWithin costs about as much as moving this many numbers by hand.
const SHORT_MOVE = 24;
// Most changes lie within this many levels of the one before.
const FIRST_STRIDE = 15;

// Scratch for one update: where in the array each edit is, and where among the update's levels its own is.
const editPlaces = new Int32Array(BULK_LEVELS);
const editSources = new Int32Array(BULK_LEVELS);
const REMOVAL = -1;
const NO_PRICES: readonly number[] = [];

const isValid = (price: number, size: number): boolean => price > 0 && price < Infinity && size >= 0 && size < Infinity;

/**
 * One side of a book, read by rank: 0 is the best price.
 *
 * It is one sorted array of (key, size) pairs with the best last, because most changes are near the best price and so
 * move little. An ask's key is its negated price, which lets both sides sort the same way.
 */
export class BookSide {
  /** An update notes where it sets or replaces a size of at least this. */
  largeSize = Infinity;
  /** The prices that the last update noted. Null if it was too wide to note them, so that any level may have changed. */
  largeChanges: readonly number[] | null = null;
  private pairs = new Float64Array(8);
  private count = 0;

  constructor(
    private readonly sign: 1 | -1,
    private readonly shownDepth: number,
  ) {}

  /** The number of levels shown. */
  get length(): number {
    return Math.min(this.count, this.shownDepth);
  }

  priceAt(rank: number): number {
    return this.sign * this.pairs[2 * (this.count - 1 - rank)];
  }

  sizeAt(rank: number): number {
    return this.pairs[2 * (this.count - 1 - rank) + 1];
  }

  /** The size resting at exactly this price. */
  sizeOf(price: number): number {
    const index = this.search(this.sign * price, this.count);
    return index < this.count && this.pairs[2 * index] === this.sign * price ? this.pairs[2 * index + 1] : 0;
  }

  /** How many levels are at this price or better. */
  countWithin(price: number): number {
    return Math.min(this.count - this.search(this.sign * price, this.count), this.shownDepth);
  }

  /** The summed size of the best `depth` levels. */
  volume(depth = Infinity): number {
    const { pairs, count } = this;
    const last = 2 * (count - Math.min(depth, this.length));
    let sum = 0;
    for (let at = 2 * count - 1; at > last; at -= 2) sum += pairs[at];
    return sum;
  }

  /** This side's part of OFI: the size that has joined its best price since that was as given, less what has left. */
  flowSince(price: number | null, size: number | null): number {
    if (price === null || size === null || this.count === 0) return 0;
    const gain = this.sign * (this.priceAt(0) - price);
    return (gain >= 0 ? this.sizeAt(0) : 0) - (gain <= 0 ? size : 0);
  }

  top(depth = Infinity): Level[] {
    return Array.from({ length: Math.min(depth, this.length) }, (_, rank) => [this.priceAt(rank), this.sizeAt(rank)]);
  }

  /** The best `depth` levels, best first, as an event carries them. */
  toLevels(depth = Infinity): Levels {
    const levels = new Float64Array(2 * Math.min(depth, this.length));
    for (let rank = 0; 2 * rank < levels.length; rank++) {
      levels[2 * rank] = this.priceAt(rank);
      levels[2 * rank + 1] = this.sizeAt(rank);
    }
    return levels;
  }

  /** Sets each level in turn, and returns how many were skipped as invalid. */
  update(levels: Levels): number {
    if (levels.length > 2 * BULK_LEVELS) return this.merge(levels);
    const { sign, largeSize } = this;
    let largeChanges: number[] | undefined;
    let skipped = 0;
    let edits = 0;
    let index = this.count;
    let previous = Infinity;
    for (let at = 0; at < levels.length; at += 2) {
      const key = sign * levels[at];
      const size = levels[at + 1];
      if (!isValid(levels[at], size)) {
        skipped++;
        continue;
      }
      if (key >= previous) {
        this.applyEdits(edits, levels);
        edits = 0;
        index = this.count;
      }
      previous = key;
      index = this.search(key, index);
      const exists = index < this.count && this.pairs[2 * index] === key;
      if (size >= largeSize || (exists && this.pairs[2 * index + 1] >= largeSize)) {
        largeChanges ??= [];
        largeChanges.push(levels[at]);
      }
      if (exists && size > 0) this.pairs[2 * index + 1] = size;
      else if (exists || size > 0) {
        editPlaces[edits] = 2 * index;
        editSources[edits++] = exists ? REMOVAL : at;
      }
    }
    this.applyEdits(edits, levels);
    this.largeChanges = largeChanges ?? NO_PRICES;
    return skipped;
  }

  replace(levels: Levels): number {
    this.count = 0;
    this.largeChanges = null;
    return this.copyIfBestFirst(levels) ? 0 : this.merge(levels);
  }

  /** Drops the levels at this price or better, and returns how many there were. */
  dropThrough(price: number): number {
    const before = this.count;
    this.count = this.search(this.sign * price, before);
    return before - this.count;
  }

  /** Keeps the best `depth` levels. */
  truncate(depth: number): void {
    if (this.count <= depth) return;
    this.pairs.copyWithin(0, 2 * (this.count - depth), 2 * this.count);
    this.count = depth;
  }

  /**
   * The index of the first key that is not below `key`. Venues list changes from the best price outwards, so it
   * gallops down from `near`, where the previous change was.
   */
  private search(key: number, near: number): number {
    const { pairs, count } = this;
    let high = near < count && pairs[2 * near] >= key ? near : count;
    let low = high - FIRST_STRIDE;
    for (let stride = 8 * FIRST_STRIDE; low > 0 && pairs[2 * low] >= key; stride *= 8) {
      high = low;
      low -= stride;
    }
    low = Math.max(low, 0);
    // A binary search by masks, since a branch here is mispredicted every other time.
    for (let left = high - low; left > 0; left >>= 1) {
      const half = left >> 1;
      low += (left - half) & -Number(pairs[2 * (low + half)] < key);
    }
    return low;
  }

  /** Adds and removes levels, given best first, so that the stretch between two of them moves once at most. */
  private applyEdits(edits: number, levels: Levels): void {
    const end = 2 * this.count;
    if (end + 2 * edits > this.pairs.length) {
      const grown = new Float64Array(2 * (end + 2 * edits));
      grown.set(this.pairs);
      this.pairs = grown;
    }
    // What moves down goes first and from below, and what moves up from above, so that nothing is written over.
    let shift = 0;
    for (let edit = edits - 1; edit >= 0; edit--) {
      const isRemoval = editSources[edit] === REMOVAL;
      shift += isRemoval ? -2 : 2;
      if (shift < 0) this.move(editPlaces[edit] + (isRemoval ? 2 : 0), edit > 0 ? editPlaces[edit - 1] : end, shift);
    }
    this.count += shift / 2;
    for (let edit = 0; edit < edits; edit++) {
      const source = editSources[edit];
      const place = editPlaces[edit];
      if (shift > 0) this.move(place + (source === REMOVAL ? 2 : 0), edit > 0 ? editPlaces[edit - 1] : end, shift);
      shift += source === REMOVAL ? 2 : -2;
      if (source === REMOVAL) continue;
      this.pairs[place + shift] = this.sign * levels[source];
      this.pairs[place + shift + 1] = levels[source + 1];
    }
  }

  private move(from: number, to: number, by: number): void {
    const { pairs } = this;
    if (to - from > SHORT_MOVE) pairs.copyWithin(from + by, from, to);
    else if (by > 0) for (let at = to - 1; at >= from; at--) pairs[at + by] = pairs[at];
    else for (let at = from; at < to; at++) pairs[at + by] = pairs[at];
  }

  /** Nearly every snapshot is clean and runs from the best price outwards, and so needs only turning round. */
  private copyIfBestFirst(levels: Levels): boolean {
    const { sign, pairs } = this;
    if (levels.length > pairs.length) return false;
    for (let at = levels.length - 2, write = 0; at >= 0; at -= 2, write += 2) {
      const key = sign * levels[at];
      const size = levels[at + 1];
      if (size === 0 || !isValid(levels[at], size) || (write > 0 && key <= pairs[write - 2])) return false;
      pairs[write] = key;
      pairs[write + 1] = size;
    }
    this.count = levels.length / 2;
    return true;
  }

  private merge(levels: Levels): number {
    const { sign } = this;
    const changes: number[] = [];
    this.largeChanges = null;
    for (let at = levels.length - 2; at >= 0; at -= 2) if (isValid(levels[at], levels[at + 1])) changes.push(at);
    const isSorted = changes.every((at, i) => i === 0 || sign * levels[changes[i - 1]] <= sign * levels[at]);
    // Stable, so of two changes to one price the later still comes first, and wins.
    if (!isSorted) changes.sort((a, b) => sign * (levels[a] - levels[b]));

    const old = this.pairs.slice(0, 2 * this.count);
    const room = old.length + 2 * changes.length;
    if (room > this.pairs.length) this.pairs = new Float64Array(2 * room);
    const { pairs } = this;
    let read = 0;
    let write = 0;
    let previous = Number.NaN;
    for (const at of changes) {
      const key = sign * levels[at];
      if (key === previous) continue;
      previous = key;
      while (read < old.length && old[read] < key) {
        pairs[write++] = old[read++];
        pairs[write++] = old[read++];
      }
      if (read < old.length && old[read] === key) read += 2;
      if (levels[at + 1] === 0) continue;
      pairs[write++] = key;
      pairs[write++] = levels[at + 1];
    }
    while (read < old.length) pairs[write++] = old[read++];
    this.count = write / 2;
    return levels.length / 2 - changes.length;
  }
}
