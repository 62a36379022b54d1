import { type Levels, NO_LEVELS } from "../../core/events.ts";
import type { Random } from "../../core/random.ts";
import { logNormal } from "./draws.ts";
import type { Listing } from "./listings.ts";

/** How many ticks of each side are quoted. */
export const DEPTH = 1000;
/** The most that the touch moves between two updates, by trades and again by quotes. It keeps the ring from wrapping. */
export const FARTHEST_MOVE = 300;

const RING = 4096;
const slotOf = (rank: number): number => rank & (RING - 1);

/** People like round prices. */
function roundness(tick: number): number {
  if (tick % 5 !== 0) return 1;
  if (tick % 50 === 0) return tick % 100 === 0 ? 4 : 2.5;
  return tick % 10 === 0 ? 1.6 : 1.2;
}

/** Makers keep little at the touch, where they are hit first. */
const thickness = (distance: number): number => 0.6 + (0.9 * distance) / (distance + 40);

/** Some prices hold nothing but dust. */
const anyWeight = (random: Random): number => (random() < 0.16 ? 0.0006 : 1.1) * logNormal(random, 0.6);

/**
 * The orders resting on one side, in lots. Prices are held as ranks, which grow away from the touch on either side:
 * an ask's rank is its tick, and a bid's is its tick negated.
 */
export class RestingSide {
  best: number;
  /** Multiplies this side's quoted sizes, most of all near the touch. */
  depthFactor = 1;
  private last: number;
  private readonly quoted = new Float64Array(RING);
  private readonly walled = new Float64Array(RING);
  private readonly published = new Float64Array(RING);
  /** Each price's lasting share of the depth, which draws the streaks of a heatmap. */
  private readonly levelWeight = new Float64Array(RING);
  private readonly touched: number[] = [];
  private readonly scratch = new Float64Array(2 * RING);
  private readonly ticksPerUnit: number;
  private readonly lotsPerUnit: number;
  private readonly levelLots: number;

  constructor(
    /** 1 for asks, −1 for bids. */
    readonly sign: number,
    best: number,
    listing: Listing,
    private readonly random: Random,
  ) {
    this.ticksPerUnit = 10 ** listing.priceDigits;
    this.lotsPerUnit = 10 ** listing.sizeDigits;
    this.levelLots = listing.levelSize * this.lotsPerUnit;
    for (let slot = 0; slot < RING; slot++) this.levelWeight[slot] = anyWeight(random);
    this.best = best;
    this.last = best - 1;
    this.moveTo(best);
    this.changes();
  }

  /** Dividing whole numbers gives the same double as reading the decimal would. */
  priceOf(rank: number): number {
    return (rank * this.sign) / this.ticksPerUnit;
  }

  sizeOf(lots: number): number {
    return lots / this.lotsPerUnit;
  }

  lotsAt(rank: number): number {
    return rank < this.best || rank > this.last ? 0 : this.quoted[slotOf(rank)] + this.walled[slotOf(rank)];
  }

  wallAt(rank: number): number {
    return this.walled[slotOf(rank)];
  }

  setWall(rank: number, lots: number): void {
    this.walled[slotOf(rank)] = lots;
    this.touched.push(rank);
  }

  /** Whether trades have left enough of this side for another to take from. */
  get canTrade(): boolean {
    return this.last - this.best >= DEPTH - FARTHEST_MOVE;
  }

  /** Fills up to `wanted` lots at the best price, and returns how many. */
  fill(wanted: number): number {
    const slot = slotOf(this.best);
    const filled = Math.min(wanted, this.lotsAt(this.best));
    const fromQuotes = Math.min(filled, this.quoted[slot]);
    this.quoted[slot] -= fromQuotes;
    this.walled[slot] -= filled - fromQuotes;
    // Whatever the level comes to, the next update publishes it.
    this.published[slot] = Number.NaN;
    this.touched.push(this.best);
    while (this.best < this.last && this.lotsAt(this.best) === 0) this.best++;
    return filled;
  }

  /** Makers cancel in front of `best`, or fill in up to it, and the far end follows. */
  moveTo(best: number): void {
    const { best: oldBest, last: oldLast } = this;
    this.best = best;
    this.last = best + DEPTH - 1;
    for (let rank = oldBest; rank < best; rank++) this.touched.push(rank);
    // Whoever kept much at a price does not come back once the market has reached it.
    if (best > oldBest) this.levelWeight[slotOf(oldBest)] = Math.min(1, this.levelWeight[slotOf(oldBest)]);
    for (let rank = this.last + 1; rank <= oldLast; rank++) this.touched.push(rank);
    for (let rank = best; rank < oldBest; rank++) this.quote(rank);
    for (let rank = oldLast + 1; rank <= this.last; rank++) this.quote(rank);
    if (this.lotsAt(best) === 0) this.quote(best);
  }

  /** Makers think again about `count` prices, mostly near the touch. */
  requote(count: number): void {
    for (let done = 0; done < count; done++) {
      const draw = this.random();
      const cube = draw * draw * draw;
      const distance = Math.floor(40 * draw + (DEPTH - 40) * cube * cube * cube);
      if (this.random() * 3000 < distance) this.levelWeight[slotOf(this.best + distance)] = anyWeight(this.random);
      this.quote(this.best + distance);
    }
  }

  /** The levels that differ from when this was last called. */
  changes(): Levels {
    let length = 0;
    for (const rank of this.touched) {
      const lots = this.lotsAt(rank);
      if (lots === this.published[slotOf(rank)]) continue;
      this.published[slotOf(rank)] = lots;
      this.scratch[length++] = this.priceOf(rank);
      this.scratch[length++] = this.sizeOf(lots);
    }
    this.touched.length = 0;
    return length === 0 ? NO_LEVELS : this.scratch.slice(0, length);
  }

  /** Every level, best first. */
  levels(): Levels {
    const levels: number[] = [];
    for (let rank = this.best; rank <= this.last; rank++) {
      if (this.lotsAt(rank) > 0) levels.push(this.priceOf(rank), this.sizeOf(this.lotsAt(rank)));
    }
    return Float64Array.from(levels);
  }

  private quote(rank: number): void {
    const distance = rank - this.best;
    const draw = this.random();
    const nearness = 60 / (60 + distance);
    // Quotes near the touch swing widely and are often pulled; deeper ones hardly change.
    const swing = 1 + nearness * (3 * draw * draw - 1);
    const depthFactor = 1 + nearness * (this.depthFactor - 1);
    const share = thickness(distance) * roundness(rank) * this.levelWeight[slotOf(rank)] * swing * depthFactor;
    const isPulled = distance > 0 && draw < 0.12 * nearness;
    this.quoted[slotOf(rank)] = isPulled ? 0 : Math.ceil(share * this.levelLots);
    this.touched.push(rank);
  }
}
