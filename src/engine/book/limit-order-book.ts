import type { Levels } from "../../core/events.ts";
import { BookHistory } from "./book-history.ts";
import { BookSide, type Level } from "./book-side.ts";

export type Side = "bid" | "ask";

/** Pairs of price and size, or the flat form that events carry. */
export type LevelsInput = Levels | readonly Level[];

export interface BookOptions {
  /** The levels shown a side, which are the ones that queries see. Default 100. */
  readonly depth?: number;
  /** Keep the levels behind those, so that they move up when the top is taken. Default true. */
  readonly shadowDepth?: boolean;
  /** How many updates `history` keeps. Default 0. */
  readonly bufferSize?: number;
}

export interface BookData {
  readonly time: number | null;
  readonly bids: Level[];
  readonly asks: Level[];
}

// Sums of decimal sizes are off in the last place, which must not spill an order onto one more level.
const ROUNDING = 1 - 1e-12;

export const flatLevels = (levels: LevelsInput): Levels =>
  levels instanceof Float64Array ? levels : Float64Array.from(levels.flatMap((level) => level.slice(0, 2)));

/** The mid, leaning away from the side with more size. */
export const micropriceOf = (bid: number, bidSize: number, ask: number, askSize: number): number =>
  (bid * askSize + ask * bidSize) / (bidSize + askSize);

/** One instrument's levels. A query that has no answer gives null. */
export class LimitOrderBook {
  readonly bids: BookSide;
  readonly asks: BookSide;
  readonly history: BookHistory;
  /** Of the last update. */
  time: number | null = null;
  /** Levels skipped for a negative or non-finite size, or an impossible price. */
  skippedLevels = 0;
  /** It sums several venues' books, so it may be crossed with no fault. Then it has no mid of any kind. */
  spansVenues = false;
  private readonly keptDepth: number;

  constructor({ depth = 100, shadowDepth = true, bufferSize = 0 }: BookOptions = {}) {
    if (!(depth >= 1)) throw new RangeError(`A book's depth is at least 1, not ${depth}.`);
    this.bids = new BookSide(1, depth);
    this.asks = new BookSide(-1, depth);
    this.history = new BookHistory(bufferSize);
    this.keptDepth = shadowDepth ? Infinity : depth;
  }

  applySnapshot(bids: LevelsInput, asks: LevelsInput, time: number): void {
    this.skippedLevels += this.bids.replace(flatLevels(bids)) + this.asks.replace(flatLevels(asks));
    this.settle(time);
  }

  /** A positive size sets its level, and zero removes it. */
  applyDelta(bids: LevelsInput, asks: LevelsInput, time: number): void {
    this.skippedLevels += this.bids.update(flatLevels(bids)) + this.asks.update(flatLevels(asks));
    this.settle(time);
  }

  side(side: Side): BookSide {
    return side === "bid" ? this.bids : this.asks;
  }

  get bestBid(): number | null {
    return this.bids.length > 0 ? this.bids.priceAt(0) : null;
  }

  get bestAsk(): number | null {
    return this.asks.length > 0 ? this.asks.priceAt(0) : null;
  }

  get bestBidSize(): number | null {
    return this.bids.length > 0 ? this.bids.sizeAt(0) : null;
  }

  get bestAskSize(): number | null {
    return this.asks.length > 0 ? this.asks.sizeAt(0) : null;
  }

  get isCrossed(): boolean {
    return this.isTwoSided && this.bids.priceAt(0) >= this.asks.priceAt(0);
  }

  get mid(): number | null {
    return this.hasMid ? (this.bids.priceAt(0) + this.asks.priceAt(0)) / 2 : null;
  }

  get spread(): number | null {
    return this.isTwoSided ? this.asks.priceAt(0) - this.bids.priceAt(0) : null;
  }

  get relativeSpread(): number | null {
    return this.relative(this.spread);
  }

  /** The mid, leaning away from the side with more size. */
  get microprice(): number | null {
    const { bids, asks } = this;
    return this.hasMid ? micropriceOf(bids.priceAt(0), bids.sizeAt(0), asks.priceAt(0), asks.sizeAt(0)) : null;
  }

  /** All levels at `limit` or better. */
  cumulative(side: Side, limit: number): { size: number; notional: number } {
    const levels = this.side(side);
    const count = levels.countWithin(limit);
    let notional = 0;
    for (let rank = 0; rank < count; rank++) notional += levels.priceAt(rank) * levels.sizeAt(rank);
    return { size: levels.volume(count), notional };
  }

  /** The average price of spending `notional` down a side. */
  impactPrice(side: Side, notional: number): number | null {
    if (!(notional > 0)) return null;
    const levels = this.side(side);
    let spent = 0;
    let size = 0;
    for (let rank = 0, { length } = levels; rank < length; rank++) {
      const price = levels.priceAt(rank);
      const offered = price * levels.sizeAt(rank);
      if (spent + offered >= notional * ROUNDING) return notional / (size + (notional - spent) / price);
      spent += offered;
      size += levels.sizeAt(rank);
    }
    return null;
  }

  impactSpread(notional: number): number | null {
    const [bid, ask] = [this.impactPrice("bid", notional), this.impactPrice("ask", notional)];
    return bid === null || ask === null ? null : ask - bid;
  }

  relativeImpactSpread(notional: number): number | null {
    return this.relative(this.impactSpread(notional));
  }

  /** The price of the last level that a market order of this size touches. */
  worstPrice(side: Side, size: number): number | null {
    if (!(size > 0)) return null;
    const levels = this.side(side);
    let taken = 0;
    for (let rank = 0; rank < levels.length; rank++) {
      taken += levels.sizeAt(rank);
      if (taken >= size * ROUNDING) return levels.priceAt(rank);
    }
    return null;
  }

  /** The volume-adjusted mid price: the mean of the two impact prices. */
  vamp(bidNotional: number, askNotional = bidNotional): number | null {
    const bid = this.impactPrice("bid", bidNotional);
    if (bid === null || !this.hasMid) return null;
    const ask = this.impactPrice("ask", askNotional);
    return ask === null ? null : (bid + ask) / 2;
  }

  toObject(): BookData {
    return { time: this.time, bids: this.bids.top(), asks: this.asks.top() };
  }

  toTuple(): [time: number | null, bids: Level[], asks: Level[]] {
    return [this.time, this.bids.top(), this.asks.top()];
  }

  private get isTwoSided(): boolean {
    return this.bids.length > 0 && this.asks.length > 0;
  }

  private get hasMid(): boolean {
    return this.isTwoSided && !(this.spansVenues && this.isCrossed);
  }

  private relative(difference: number | null): number | null {
    const { mid } = this;
    return difference === null || mid === null ? null : difference / mid;
  }

  private settle(time: number): void {
    this.time = time;
    this.bids.truncate(this.keptDepth);
    this.asks.truncate(this.keptDepth);
    if (this.history.capacity > 0) this.history.push({ ...this.toObject(), time, mid: this.mid });
  }
}
