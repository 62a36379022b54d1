import type { BookEvent, MarketEvent, TradeSide } from "../../core/events.ts";
import type { Random } from "../../core/random.ts";
import { SECOND } from "../../core/timeframe.ts";
import { between, logNormal } from "./draws.ts";
import type { FairPrice } from "./fair-price.ts";
import type { Listing } from "./listings.ts";
import { FARTHEST_MOVE, RestingSide } from "./resting-side.ts";
import { Walls } from "./walls.ts";

/** In level sizes a second, whatever the number of trades that carry it. */
const TURNOVER = 0.75;
const ORDER_SIZE_SPREAD = 1.55;
const LARGEST_ORDER = 40;
/** The fair price follows this share of the way that an order pushes the touch. */
const IMPACT = 0.8;
/** The share of orders against a wall that come to take a bite of it. */
const BITING = 0.22;
/** How far the fair price can lean into a wall, in usual moves of a second. */
const WALL_GIVE = 3;

/** The volume of a second at an activity of 1. It is under the turnover, because some orders take several fills. */
export const usualVolume = (listing: Listing): number => 0.8 * TURNOVER * listing.levelSize;

/** A book around a fair price, and the orders that take from it. Every trade fills against the book last published. */
export class SimulatedMarket {
  /** Orders under this many level sizes wait to be filled as one: the same volume in fewer trades. */
  poolUnder = 0;
  private readonly pooled = { buy: 0, sell: 0 };
  private readonly bids: RestingSide;
  private readonly asks: RestingSide;
  private readonly bidWalls: Walls;
  private readonly askWalls: Walls;
  private readonly levelLots: number;
  private tradesDue = 0;
  private fillsPerOrder = 1.5;

  constructor(
    private readonly instrument: string,
    listing: Listing,
    private readonly fair: FairPrice,
    private readonly random: Random,
    private lastTradeId = 100_000_000,
  ) {
    // From here on, the orders move the price too.
    fair.noise = 0.22;
    const bestBid = Math.floor(fair.ticks);
    this.levelLots = listing.levelSize * 10 ** listing.sizeDigits;
    this.bids = new RestingSide(-1, -bestBid, listing, random);
    this.asks = new RestingSide(1, bestBid + 1, listing, random);
    this.bidWalls = new Walls(this.bids, this.levelLots, random, fair.time);
    this.askWalls = new Walls(this.asks, this.levelLots, random, fair.time);
    this.bids.changes();
    this.asks.changes();
  }

  get time(): number {
    return this.fair.time;
  }

  snapshot(): BookEvent {
    const { instrument, time } = this;
    return { kind: "book", instrument, time, mode: "snapshot", bids: this.bids.levels(), asks: this.asks.levels() };
  }

  /** Adds the trades up to `time`, about `tradeRate` a second, and then one book update. */
  advanceTo(time: number, tradeRate: number, events: MarketEvent[]): void {
    const { fair, instrument } = this;
    const from = fair.time;
    fair.advanceTo(time);
    if (tradeRate > 0) this.trade(from, tradeRate, events);
    if (this.askWalls.advanceTo(time, time - from)) fair.burst(1);
    if (this.bidWalls.advanceTo(time, time - from)) fair.burst(-1);
    this.quote(time - from);
    events.push({
      kind: "book",
      instrument,
      time,
      mode: "delta",
      bids: this.bids.changes(),
      asks: this.asks.changes(),
    });
  }

  private trade(from: number, tradeRate: number, events: MarketEvent[]): void {
    const { fair, random } = this;
    const perMillisecond = (tradeRate * fair.activity) / SECOND;
    const buying = 1 / (1 + Math.exp(-0.55 * fair.pressure - 0.08 * fair.momentum - 0.15 * fair.slope));
    this.tradesDue += perMillisecond * (fair.time - from);
    while (this.tradesDue > 0) {
      const time = Math.max(from, Math.floor(fair.time - this.tradesDue / perMillisecond));
      const taker = random() < buying ? "buy" : "sell";
      const before = events.length;
      this.pooled[taker] += this.orderLots(taker === "buy" ? this.asks : this.bids, tradeRate);
      if (this.pooled[taker] >= this.poolUnder * this.levelLots) this.fillPooled(taker, time, events);
      this.fillsPerOrder += (Math.max(1, events.length - before) - this.fillsPerOrder) / 200;
      // Most waits are short and a few are long, so trades come in clusters.
      this.tradesDue -= this.fillsPerOrder * 3 * random() ** 2;
    }
  }

  private orderLots(side: RestingSide, tradeRate: number): number {
    const { random } = this;
    const usual = TURNOVER / tradeRate;
    const isBite = side.wallAt(side.best) > 0 && random() < BITING;
    const levels = usual * (isBite ? between(random, 4, 30) : logNormal(random, ORDER_SIZE_SPREAD));
    const lots = Math.ceil(Math.min(levels, LARGEST_ORDER) * this.levelLots);
    if (random() > 0.3) return lots;
    const roundLots = 10 ** Math.floor(Math.log10(lots));
    return Math.round(lots / roundLots) * roundLots;
  }

  private fillPooled(taker: TradeSide, time: number, events: MarketEvent[]): void {
    const { instrument } = this;
    const side = taker === "buy" ? this.asks : this.bids;
    const touch = side.best;
    for (let left = this.pooled[taker]; left > 0 && side.canTrade; ) {
      const price = side.priceOf(side.best);
      const filled = side.fill(left);
      const id = String(++this.lastTradeId);
      events.push({ kind: "trade", instrument, time, id, price, size: side.sizeOf(filled), side: taker });
      left -= filled;
    }
    this.pooled[taker] = 0;
    this.fair.ticks += IMPACT * side.sign * (side.best - touch);
  }

  private quote(elapsed: number): void {
    const { fair, random, bids, asks } = this;
    const floor = Math.max(-this.bidWalls.front, -bids.best - FARTHEST_MOVE);
    const ceiling = Math.min(this.askWalls.front, asks.best + FARTHEST_MOVE);
    const give = WALL_GIVE * fair.pace;
    fair.ticks = Math.min(Math.max(fair.ticks, floor - give), ceiling + give);

    // Makers step back from a fast market.
    const spread = 1 + Math.floor(random() ** 4 * Math.min(4, 0.7 * fair.activity));
    const bestBid = Math.max(floor, Math.min(Math.round(fair.ticks - spread / 2), ceiling - spread));
    const bestAsk = Math.min(ceiling, bestBid + spread);
    asks.depthFactor = Math.exp(-0.24 * fair.pressure - 0.12 * fair.momentum - 0.22 * fair.slope);
    bids.depthFactor = 1 / asks.depthFactor;
    bids.moveTo(-bestBid);
    asks.moveTo(bestAsk);

    const requotes = 0.3 * Math.sqrt(elapsed * fair.activity);
    bids.requote(requotes * between(random, 0.3, 1.7));
    asks.requote(requotes * between(random, 0.3, 1.7));
  }
}
