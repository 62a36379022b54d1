import type { BookEvent, MarketEvent, TradeSide } from "../../core/events.ts";
import { type Random, seededRandom } from "../../core/random.ts";
import { MINUTE, SECOND } from "../../core/timeframe.ts";
import { between, happens, logNormal, wander } from "./draws.ts";
import { FairPrice, type Plot } from "./fair-price.ts";
import type { Listing } from "./listings.ts";
import { Perpetual } from "./perpetual.ts";
import { FARTHEST_MOVE, RestingSide } from "./resting-side.ts";
import { Walls } from "./walls.ts";

// Sizes here are in level sizes.
/** What ordinary orders take each second, whatever the number of trades that carry it. */
const TURNOVER = 0.5;
/** Large orders have a power law of sizes. From `fineFrom` up they keep all their fills, however sparse the rest. */
const WHALES = { interval: 28 * SECOND, smallest: 2, largest: 70, tail: 1.4, fineFrom: 30 };
const DUST = { share: 0.5, size: 0.0006 };
/** The price keeps this share of the way that an order pushes the touch, until arbitrage brings it back. */
const IMPACT = { share: 0.6, memory: 20 * SECOND };
const MOOD_MEMORY = 9 * SECOND;
const MOMENTUM_MEMORY = 12 * SECOND;
/** Some traders know the move of this long ahead, which is why the book and the trades lead the price a little. */
const FORESIGHT = 6 * SECOND;
/** Spot follows its perpetual by this much. */
const SPOT_LAG = 250;

/** The volume of a usual second. */
export const usualVolume = (listing: Listing): number => 1.9 * TURNOVER * listing.levelSize;

const clamp = (value: number, limit: number): number => Math.max(-limit, Math.min(limit, value));

/** A book around a fair price, and the orders that take from it. Every trade fills against the book last published. */
export class SimulatedMarket {
  readonly perpetual: Perpetual | null;
  private readonly random: Random;
  private readonly fair: FairPrice;
  private readonly ahead: FairPrice;
  private readonly lag: number;
  private readonly sides: Readonly<Record<TradeSide, { book: RestingSide; walls: Walls }>>;
  private readonly levelLots: number;
  /** How busy the market is: 1 on average, many times that in a burst. */
  private activity = 1;
  /** Buyers' eagerness, about −2 to 2. The part of it that foretells nothing is `mood`. */
  private pressure = 0;
  private mood = 0;
  /** The last seconds' move, on the same scale. */
  private momentum = 0;
  /** How many ticks orders have pushed this market from the fair price. */
  private impact = 0;
  private tradesDue = 0;
  private fillsPerOrder = 2.5;
  private tradeRate = 1;

  constructor(
    private readonly instrument: string,
    listing: Listing,
    plot: Plot,
    public time: number,
    private lastTradeId = 100_000_000,
  ) {
    const random = seededRandom(2 * plot.seed + (listing.isPerpetual ? 1 : 0));
    this.random = random;
    this.perpetual = listing.isPerpetual ? new Perpetual(instrument, listing, plot) : null;
    this.lag = listing.isPerpetual ? 0 : SPOT_LAG;
    this.fair = new FairPrice(listing, plot).seek(time - this.lag);
    this.ahead = new FairPrice(listing, plot);
    this.levelLots = listing.levelSize * 10 ** listing.sizeDigits;
    const takenBy = (sign: number, best: number): { book: RestingSide; walls: Walls } => {
      const book = new RestingSide(sign, best, listing, random);
      const walls = new Walls(book, this.levelLots, random, time);
      book.changes();
      return { book, walls };
    };
    const bestBid = Math.floor(this.worth);
    this.sides = { buy: takenBy(1, bestBid + 1), sell: takenBy(-1, -bestBid) };
  }

  snapshot(): BookEvent {
    const { instrument, time, sides } = this;
    const [bids, asks] = [sides.sell.book.levels(), sides.buy.book.levels()];
    return { kind: "book", instrument, time, mode: "snapshot", bids, asks };
  }

  /** Adds what happens up to `time`, with about `tradeRate` trades a second, and then one book update. */
  advanceTo(time: number, tradeRate: number, events: MarketEvent[]): void {
    const { instrument, sides, time: from } = this;
    const elapsed = time - from;
    this.time = time;
    this.tradeRate = tradeRate;
    if (elapsed > 0) this.follow(elapsed);
    if (tradeRate > 0) {
      this.trade(from, events);
      this.biteWall("buy", elapsed, events);
      this.biteWall("sell", elapsed, events);
      this.liquidate(elapsed, events);
    }
    sides.buy.walls.advanceTo(time, elapsed);
    sides.sell.walls.advanceTo(time, elapsed);
    this.quote(elapsed);
    this.perpetual?.report(time, this.impact, events);
    const [bids, asks] = [sides.sell.book.changes(), sides.buy.book.changes()];
    events.push({ kind: "book", instrument, time, mode: "delta", bids, asks });
  }

  /** Where makers would put the mid, in ticks. */
  private get worth(): number {
    return this.fair.ticks * (1 + (this.perpetual?.basisAt(this.time) ?? 0)) + this.impact;
  }

  private follow(elapsed: number): void {
    const { fair, time } = this;
    const { ticks, clock } = fair;
    fair.seek(time - this.lag);
    const fading = (memory: number): number => Math.exp(-elapsed / memory);
    const usualMove = (span: number): number => fair.pace * Math.sqrt(span / SECOND);
    const busy = (((fair.clock - clock) * MINUTE) / elapsed) ** 0.8;
    this.activity = busy + (this.activity - busy) * fading(SECOND);
    this.momentum = this.momentum * fading(MOMENTUM_MEMORY) + (fair.ticks - ticks) / usualMove(MOMENTUM_MEMORY / 2);
    this.impact *= fading(IMPACT.memory);
    this.mood = wander(this.random, this.mood, elapsed, MOOD_MEMORY);
    const coming = (this.ahead.seek(time + FORESIGHT).ticks - fair.ticks) / usualMove(FORESIGHT);
    this.pressure = 0.7 * this.mood + 0.9 * clamp(coming, 2.5);
  }

  private trade(from: number, events: MarketEvent[]): void {
    const { random, tradeRate, activity } = this;
    const perMillisecond = (tradeRate * (0.35 + 0.75 * Math.min(activity, 5))) / SECOND;
    const buying = 1 / (1 + Math.exp(-0.7 * this.pressure - 0.3 * clamp(this.momentum, 5)));
    this.tradesDue += perMillisecond * (this.time - from);
    while (this.tradesDue > 0) {
      const time = Math.max(from, Math.floor(this.time - this.tradesDue / perMillisecond));
      const before = events.length;
      const wait = (this.fillsPerOrder / tradeRate) * SECOND;
      const size = happens(random, wait, WHALES.interval) ? this.whaleSize() : this.ordinarySize(wait);
      this.take(random() < buying ? "buy" : "sell", this.rounded(size * this.levelLots), time, events);
      // Where trades are sparse, the fills of one whale must not use up those of minutes.
      const fills = Math.min(Math.max(1, events.length - before), 4 + 4 * tradeRate);
      this.fillsPerOrder += (fills - this.fillsPerOrder) / 500;
      this.tradesDue -= this.fillsPerOrder * between(random, 0.2, 1.8);
    }
  }

  /** Where trades are sparse, each order stands for many, and so they differ less. */
  private ordinarySize(wait: number): number {
    const usual = (TURNOVER * wait) / SECOND;
    const spread = Math.min(2.2, 0.6 + 0.5 * Math.log1p(this.tradeRate));
    return Math.min(usual * logNormal(this.random, spread), Math.max(6, 2 * usual));
  }

  private whaleSize(): number {
    return Math.min(WHALES.largest, WHALES.smallest * (1 - this.random()) ** (-1 / WHALES.tail));
  }

  /** People like round sizes. */
  private rounded(lots: number): number {
    const step = this.random() < 0.3 ? 10 ** Math.max(0, Math.floor(Math.log10(lots))) : 1;
    return Math.max(1, Math.round(lots / step)) * step;
  }

  /** The further the price would go but for a wall, the faster takers eat it. */
  private biteWall(taker: TradeSide, elapsed: number, events: MarketEvent[]): void {
    const { book, walls } = this.sides[taker];
    const wall = walls.front;
    if (wall?.rank !== book.best) return;
    const lean = (book.sign * this.worth - wall.rank) / this.fair.pace;
    if (lean <= 0 || !happens(this.random, elapsed * lean, 2 * SECOND)) return;
    const share = between(this.random, 0.03, 0.15) * Math.max(1, (elapsed * lean) / (2 * SECOND));
    this.take(taker, Math.min(book.lotsAt(wall.rank), Math.ceil(share * wall.lots)), this.time, events);
  }

  private liquidate(elapsed: number, events: MarketEvent[]): void {
    const { instrument, time } = this;
    for (const { side, lots } of this.perpetual?.forcedOrders(time, elapsed, this.random) ?? []) {
      const { book } = this.sides[side];
      const filled = this.take(side, lots, time, events);
      const price = book.priceOf(book.best);
      if (filled > 0) events.push({ kind: "liquidation", instrument, time, price, size: book.sizeOf(filled), side });
    }
  }

  /** A market order, which meets one maker's order after another. Returns the lots that were filled. */
  private take(taker: TradeSide, lots: number, time: number, events: MarketEvent[]): number {
    const { instrument, random, levelLots } = this;
    const { book } = this.sides[taker];
    const touch = book.best;
    const rate = lots >= WHALES.fineFrom * levelLots ? Math.max(this.tradeRate, 10) : this.tradeRate;
    const dustShare = DUST.share * Math.min(1, rate / 10);
    let left = lots;
    while (left > 0 && book.canTrade) {
      const maker = random() < dustShare ? DUST.size : 6 / rate;
      // A wall is one order.
      const resting = book.wallAt(book.best) > 0 ? left : Math.ceil(maker * levelLots * logNormal(random, 1.3));
      const price = book.priceOf(book.best);
      const filled = book.fill(Math.min(left, resting));
      const id = String(++this.lastTradeId);
      events.push({ kind: "trade", instrument, time, id, price, size: book.sizeOf(filled), side: taker });
      left -= filled;
    }
    this.impact += IMPACT.share * book.sign * (book.best - touch);
    return lots - left;
  }

  private quote(elapsed: number): void {
    const { random, activity } = this;
    const { buy, sell } = this.sides;
    const [bids, asks] = [sell.book, buy.book];
    const floor = -Math.min(sell.walls.front?.rank ?? Infinity, bids.best + FARTHEST_MOVE);
    const ceiling = Math.min(buy.walls.front?.rank ?? Infinity, asks.best + FARTHEST_MOVE);

    // Makers step back from a fast market.
    const spread = 1 + Math.floor(random() ** 4 * Math.min(4, 0.7 * activity));
    const bestBid = Math.max(floor, Math.min(Math.round(this.worth - spread / 2), ceiling - spread));
    asks.depthFactor = Math.exp(-0.12 * this.pressure - 0.02 * clamp(this.momentum, 6));
    bids.depthFactor = 1 / asks.depthFactor;
    bids.moveTo(-bestBid);
    asks.moveTo(Math.min(ceiling, bestBid + spread));

    const requotes = (0.25 + Math.min(2, this.tradeRate / 18)) * Math.sqrt(elapsed * Math.min(activity, 2));
    bids.requote(requotes * between(random, 0.3, 1.7));
    asks.requote(requotes * between(random, 0.3, 1.7));
  }
}
