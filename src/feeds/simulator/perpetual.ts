import type { MarketEvent, TickerEvent, TradeSide } from "../../core/events.ts";
import type { Random } from "../../core/random.ts";
import { barStart, HOUR, MINUTE, SECOND } from "../../core/timeframe.ts";
import { happens, logNormal } from "./draws.ts";
import { FairPrice, type Plot } from "./fair-price.ts";
import type { Listing } from "./listings.ts";
import { RandomWalk } from "./random-walk.ts";

export const FUNDING_INTERVAL = 8 * HOUR;

/** In level sizes. */
const OPEN_INTEREST = 12_000;
const USUAL_RATE = 0.0001;
/** Traders' entries lie around the average price of about this long. */
const ENTRY_MEMORY = 6 * MINUTE;
/** From this many usual moves of a minute away from those, they are liquidated in earnest. */
const SAFE_STRETCH = 3;
/** A few small ones go on any move. */
const LEAST_DANGER = 0.5;
/** How long it takes for liquidated positions to be opened again. */
const RETURN_MEMORY = 3 * HOUR;

/** What a perpetual has beyond a book and trades: its basis, funding and open interest, and orders that are forced. */
export class Perpetual {
  private readonly index: FairPrice;
  private readonly earlier: FairPrice;
  private readonly crowd: RandomWalk;
  private entry: number | null = null;
  /** In the base asset. */
  private liquidated = 0;
  private reported = -Infinity;

  constructor(
    private readonly instrument: string,
    private readonly listing: Listing,
    private readonly plot: Plot,
  ) {
    this.index = new FairPrice(listing, plot);
    this.earlier = new FairPrice(listing, plot);
    this.crowd = new RandomWalk(~plot.seed);
  }

  /** The perpetual's premium over the index, as a fraction. Longs crowd in after a rise. */
  basisAt(time: number): number {
    return 0.00015 + 0.00035 * Math.tanh(this.riseOver(FUNDING_INTERVAL, time) / 50);
  }

  /** `impact` is how many ticks orders have pushed the market from its basis. */
  tickerAt(time: number, impact = 0, backfill = false): TickerEvent {
    const { priceDigits, sizeDigits, levelSize } = this.listing;
    const basis = this.basisAt(time);
    const { ticks } = this.index.seek(time);
    const crowd = 0.0003 * this.crowd.seek(time - barStart(this.plot.origin, MINUTE)).value;
    const interest = OPEN_INTEREST * levelSize * Math.exp(crowd + 30 * basis) - this.liquidated;
    return {
      kind: "ticker",
      instrument: this.instrument,
      time,
      markPrice: Math.round(ticks * (1 + basis) + impact / 2) / 10 ** priceDigits,
      indexPrice: Math.round(ticks) / 10 ** priceDigits,
      fundingRate: Math.round(1e7 * (basis - USUAL_RATE / 2)) / 1e7,
      fundingInterval: FUNDING_INTERVAL,
      nextFundingTime: barStart(time, FUNDING_INTERVAL) + FUNDING_INTERVAL,
      openInterest: Math.round(interest * 10 ** sizeDigits) / 10 ** sizeDigits,
      backfill,
    };
  }

  /** Adds a ticker, at most once a second. */
  report(time: number, impact: number, events: MarketEvent[]): void {
    if (time - this.reported < SECOND) return;
    this.reported = time;
    events.push(this.tickerAt(time, impact));
  }

  /** The further the price runs from where traders entered, the more and the larger are those that it closes. */
  forcedOrders(time: number, elapsed: number, random: Random): { side: TradeSide; lots: number }[] {
    const { levelSize, sizeDigits, volatility } = this.listing;
    const { ticks } = this.index.seek(time);
    this.entry = ticks + ((this.entry ?? ticks) - ticks) * Math.exp(-elapsed / ENTRY_MEMORY);
    this.liquidated *= Math.exp(-elapsed / RETURN_MEMORY);
    const stretch = Math.log(ticks / this.entry) / volatility;
    const danger = Math.max(LEAST_DANGER, Math.abs(stretch) - SAFE_STRETCH);
    const speed = Math.sign(stretch) * this.riseOver(3 * SECOND, time);
    if (speed <= 0) return [];

    const orders: { side: TradeSide; lots: number }[] = [];
    for (let due = elapsed * speed * danger; happens(random, due, 6 * SECOND); due -= 6 * SECOND) {
      const size = Math.min(60, 0.25 * danger * logNormal(random, 1.5)) * levelSize;
      this.liquidated += size;
      orders.push({ side: stretch < 0 ? "sell" : "buy", lots: Math.ceil(size * 10 ** sizeDigits) });
    }
    return orders;
  }

  /** In usual moves of a minute. */
  private riseOver(span: number, time: number): number {
    return Math.log(this.index.seek(time).ticks / this.earlier.seek(time - span).ticks) / this.listing.volatility;
  }
}
