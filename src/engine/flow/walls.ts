import type { BookEvent, TradeEvent } from "../../core/events.ts";
import { barStart, MINUTE } from "../../core/timeframe.ts";
import type { LimitOrderBook, Side } from "../book/limit-order-book.ts";
import type { TrackedBook } from "../book/tracked-book.ts";

/** `unknown`: the book was lost, or the wall passed out of the feed's depth. */
export type WallOutcome = "resting" | "eaten" | "pulled" | "unknown";

/** A level of the book, from when it reached the wall size until it fell under half of that. */
export interface Wall {
  readonly time: number;
  /** Null while it stands. */
  readonly end: number | null;
  readonly side: Side;
  readonly price: number;
  readonly peakSize: number;
  /** The takers' volume against it. */
  readonly traded: number;
  readonly outcome: WallOutcome;
  /** The wall size when it began. */
  readonly leastSize: number;
}

type ChangingWall = { -readonly [Key in keyof Wall]: Wall[Key] };

export interface WallsState {
  readonly standing: readonly Wall[];
  readonly settling: readonly Wall[];
  /** What the book suggested for the wall size in each of the last minutes, oldest first. */
  readonly sizes: readonly number[];
  readonly nextSample: number | null;
  /** How many of the present size have been pulled since the last sample. */
  readonly pulled: number;
}

// The trades that took a wall can be stamped a little later than the update that shows it gone.
const TRADES_COUNT_FOR = 250;
const LEVELS_SAMPLED = 200;
const SAMPLES_KEPT = 15;
// More than this in a minute are market makers moving their quotes.
const MOST_PULLED = 10;
const SIDES = ["bid", "ask"] as const;

export const wallNotional = ({ price, peakSize }: Wall): number => price * peakSize;

/** By start, then bids first, then by price. */
export const byWallStart = (a: Wall, b: Wall): number =>
  a.time - b.time || b.side.localeCompare(a.side) || a.price - b.price || (a.end ?? Infinity) - (b.end ?? Infinity);

const isAgainst = ({ side, price, time }: TradeEvent, wall: Wall): boolean =>
  price === wall.price && side === (wall.side === "bid" ? "sell" : "buy") && time >= wall.time;

function judge(wall: ChangingWall): void {
  if (wall.outcome !== "unknown") wall.outcome = wall.traded >= wall.peakSize / 2 ? "eaten" : "pulled";
}

/** To 1, 2 or 5 times a power of ten. */
function roundedUp(least: number): number | null {
  const power = Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((digit) => Number(`${digit}e${power}`)).find((size) => size >= least) ?? null;
}

/**
 * 40 times the mean size of the levels near the price, rounded up. A feed of a few levels shows only
 * where the large ones gather, so there the multiple is smaller. Null for a book with too few levels to tell.
 */
function suggestedSize({ bids, asks }: LimitOrderBook): number | null {
  let [count, total, largest] = [0, 0, 0];
  for (const side of [bids, asks]) {
    for (let rank = 0; rank < Math.min(side.length, LEVELS_SAMPLED); rank++, count++) {
      total += side.sizeAt(rank);
      largest = Math.max(largest, side.sizeAt(rank));
    }
  }
  if (count < 2) return null;
  // Without the largest, which may be a wall.
  const mean = (total - largest) / (count - 1);
  return roundedUp(mean * Math.min(40, Math.max(6, count / 8)));
}

/** The standing walls of one side. */
class SideWalls {
  readonly byPrice = new Map<number, ChangingWall>();
  /** A trade at a better price than this meets none of them. */
  nearest = Number.NaN;
  /** The side's count of levels before the update. */
  depth = 0;

  constructor(readonly side: Side) {}

  findNearest(): void {
    let nearest = this.side === "bid" ? 0 : Infinity;
    for (const price of this.byPrice.keys()) if (price > nearest === (this.side === "bid")) nearest = price;
    this.nearest = nearest;
  }
}

/** Follows the large levels of a book, at any depth, and says what became of each. */
export class Walls {
  /** Those whose outcome the last event settled. The array is reused; the walls never change again. */
  readonly ended: Wall[] = [];
  /** The wall size now. Null until there is a book to choose it from. */
  size: number | null;
  private readonly bids = new SideWalls("bid");
  private readonly asks = new SideWalls("ask");
  /** Gone from the book, oldest first. Trades that come late still count. */
  private settling: ChangingWall[] = [];
  private sizes: number[] = [];
  private nextSample: number | null = null;
  private pulled = 0;
  private crossedLevels = 0;
  private hasChanged = false;

  /** With no `fixedSize`, the size is the median of what the book suggested in the last quarter of an hour. */
  constructor(
    private readonly book: TrackedBook,
    private readonly recentTrades: (since: number) => readonly TradeEvent[],
    private readonly fixedSize: number | null,
  ) {
    this.size = fixedSize;
    this.settleChanges();
  }

  /** They change in place. */
  get standing(): Wall[] {
    return [...this.bids.byPrice.values(), ...this.asks.byPrice.values()];
  }

  /** Those that stand, and those that have just gone, with their outcome so far. They change in place. */
  get open(): Wall[] {
    return [...this.settling, ...this.standing];
  }

  /** Settles those that no trade of this time counts against. */
  endBefore(time: number): void {
    const { settling, ended } = this;
    if (ended.length > 0) ended.length = 0;
    while (settling.length > 0 && time - (settling[0].end ?? 0) > TRADES_COUNT_FOR) {
      ended.push(settling[0]);
      settling.shift();
    }
  }

  addTrade(trade: TradeEvent): void {
    const { price, side, size, time } = trade;
    if (side === "sell" ? price <= this.bids.nearest : price >= this.asks.nearest) {
      const wall = (side === "sell" ? this.bids : this.asks).byPrice.get(price);
      if (wall && isAgainst(trade, wall)) wall.traded += size;
    }
    for (const wall of this.settling) {
      if (!isAgainst(trade, wall) || time - (wall.end ?? 0) > TRADES_COUNT_FOR) continue;
      wall.traded += size;
      judge(wall);
    }
  }

  /** After the book has had the event. */
  addBook(event: BookEvent): void {
    const { status, crossedLevels } = this.book;
    if (status === "syncing" || status === "stale") return;
    const isResized = this.fixedSize === null && this.chooseSize(event.time);
    const looksAtAll = isResized || crossedLevels !== this.crossedLevels;
    this.crossedLevels = crossedLevels;
    this.follow(this.bids, event, looksAtAll);
    this.follow(this.asks, event, looksAtAll);
    if (this.hasChanged || isResized) this.settleChanges();
  }

  loseBook(time: number): void {
    for (const walls of [this.bids, this.asks]) {
      for (const wall of walls.byPrice.values()) this.finish(walls, wall, time, true);
    }
    this.settleChanges();
  }

  save(): WallsState {
    const copies = (walls: readonly Wall[]): Wall[] => walls.map((wall) => ({ ...wall }));
    const { nextSample, sizes, pulled } = this;
    return { standing: copies(this.standing), settling: copies(this.settling), sizes: [...sizes], nextSample, pulled };
  }

  /** After the book has been restored. */
  restore({ standing, settling, sizes, nextSample, pulled }: WallsState): void {
    for (const walls of [this.bids, this.asks]) {
      walls.byPrice.clear();
      walls.depth = this.book.levels.side(walls.side).length;
      for (const wall of standing) if (wall.side === walls.side) walls.byPrice.set(wall.price, { ...wall });
    }
    this.settling = settling.map((wall) => ({ ...wall }));
    this.sizes = [...sizes];
    this.nextSample = nextSample;
    this.pulled = pulled;
    this.size = this.fixedSize ?? this.medianSize;
    this.crossedLevels = this.book.crossedLevels;
    this.ended.length = 0;
    this.settleChanges();
  }

  private get medianSize(): number | null {
    return this.sizes.toSorted((a, b) => a - b)[this.sizes.length >> 1] ?? null;
  }

  /** True if it has changed. */
  private chooseSize(time: number): boolean {
    const before = this.size;
    const isCrowded = before !== null && this.pulled > MOST_PULLED;
    if (!isCrowded && time < (this.nextSample ?? 0)) return false;
    const suggested = isCrowded ? roundedUp(1.5 * before) : suggestedSize(this.book.levels);
    if (suggested === null) return false;
    if (isCrowded) this.sizes = new Array(SAMPLES_KEPT).fill(suggested);
    else if (this.sizes.push(suggested) > SAMPLES_KEPT) this.sizes.shift();
    this.nextSample = barStart(time, MINUTE) + MINUTE;
    this.pulled = 0;
    this.size = this.medianSize;
    return this.size !== before;
  }

  private follow(walls: SideWalls, event: BookEvent, looksAtAll: boolean): void {
    const levels = this.book.levels.side(walls.side);
    const { largeChanges } = levels;
    if (largeChanges !== null && !looksAtAll) {
      for (const price of largeChanges) this.followLevel(walls, price, levels.sizeOf(price), event);
    } else {
      const least = this.size ?? Infinity;
      for (const price of walls.byPrice.keys()) this.followLevel(walls, price, levels.sizeOf(price), event);
      for (let rank = 0, { length } = levels; rank < length; rank++) {
        if (levels.sizeAt(rank) >= least) this.followLevel(walls, levels.priceAt(rank), levels.sizeAt(rank), event);
      }
    }
    walls.depth = levels.length;
  }

  private followLevel(walls: SideWalls, price: number, size: number, event: BookEvent): void {
    const wall = walls.byPrice.get(price);
    if (wall === undefined) {
      if (this.size !== null && size >= this.size) this.begin(walls, price, size, event.time, this.size);
    } else if (size < wall.leastSize / 2) {
      this.finish(walls, wall, event.time, size === 0 && this.isOutOfSight(walls, price, event));
      // Its own size may have been more than twice the present one.
      this.followLevel(walls, price, size, event);
    } else if (size > wall.peakSize) wall.peakSize = size;
  }

  /** A feed of limited depth drops its last level when a better one comes, and so keeps its count. */
  private isOutOfSight({ side, depth }: SideWalls, price: number, { mode }: BookEvent): boolean {
    const levels = this.book.levels.side(side);
    const isBeyond = levels.length > 0 && levels.countWithin(price) === levels.length;
    return isBeyond && (levels.length === depth || mode === "snapshot" || mode === "keyframe");
  }

  private begin({ side, byPrice }: SideWalls, price: number, peakSize: number, time: number, leastSize: number): void {
    const wall: ChangingWall = { time, end: null, side, price, peakSize, traded: 0, outcome: "resting", leastSize };
    // Trades often arrive ahead of the book.
    for (const trade of this.recentTrades(time)) if (isAgainst(trade, wall)) wall.traded += trade.size;
    byPrice.set(price, wall);
    this.hasChanged = true;
  }

  private finish({ byPrice }: SideWalls, wall: ChangingWall, time: number, isUnknown: boolean): void {
    byPrice.delete(wall.price);
    wall.end = Math.max(time, wall.time);
    if (isUnknown) wall.outcome = "unknown";
    judge(wall);
    if (wall.outcome === "pulled" && wall.leastSize === this.size && this.fixedSize === null) this.pulled++;
    this.settling.push(wall);
    this.hasChanged = true;
  }

  private settleChanges(): void {
    this.hasChanged = false;
    for (const side of SIDES) {
      const walls = side === "bid" ? this.bids : this.asks;
      let large = this.size ?? Infinity;
      for (const { leastSize } of walls.byPrice.values()) large = Math.min(large, leastSize / 2);
      this.book.levels.side(side).largeSize = large;
      walls.findNearest();
    }
  }
}
