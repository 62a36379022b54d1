import type { CandleEvent, MarketEvent } from "../../core/events.ts";
import { seededRandom } from "../../core/random.ts";
import { barStart, DAY, HOUR, MINUTE, SECOND } from "../../core/timeframe.ts";
import { CASCADE, FairPrice, type Plot } from "./fair-price.ts";
import type { Listing } from "./listings.ts";
import { Perpetual } from "./perpetual.ts";
import { SimulatedMarket, usualVolume } from "./simulated-market.ts";

export interface MarketOpening extends Omit<Plot, "origin"> {
  readonly listing: Listing;
  readonly instrument: string;
  /** Where the past ends. */
  readonly now: number;
  /** Where its story ends, if that was earlier. */
  readonly origin?: number;
}

/** Each tier of candles reaches this far back, and starts on a boundary of the coarser one before it. */
const CANDLE_TIERS = [
  { timeframe: DAY, reach: 45 * DAY },
  { timeframe: HOUR, reach: 11 * DAY },
  { timeframe: 15 * MINUTE, reach: 64 * HOUR },
  { timeframe: MINUTE, reach: 22 * HOUR },
];

/**
 * The older the book and trades, the sparser their events, which keeps the start quick. `weight` is the share of the
 * market's trades that are made; the volume is the same.
 */
const TICK_TIERS = [
  { reach: 3 * HOUR, interval: 15 * SECOND, weight: 0.008 },
  { reach: HOUR, interval: 5 * SECOND, weight: 0.02 },
  { reach: (CASCADE.from + 1) * MINUTE, interval: SECOND / 2, weight: 0.1 },
  { reach: (CASCADE.until - 1) * MINUTE, interval: 2 * SECOND, weight: 0.04 },
  { reach: 1.5 * MINUTE, interval: SECOND / 4, weight: 0.4 },
];

/** What an asset's candles are, in one of its markets. The same minute gives the same candle, whatever came before. */
export class CandleMaker {
  readonly perpetual: Perpetual | null;
  private readonly fair: FairPrice;
  private readonly ticksPerUnit: number;
  private readonly lotsPerUnit: number;
  private last = { time: Number.NaN, ticks: 0, clock: 0 };

  constructor(
    private readonly instrument: string,
    private readonly listing: Listing,
    private readonly plot: Plot,
    private readonly backfill: boolean,
  ) {
    this.fair = new FairPrice(listing, plot);
    this.perpetual = listing.isPerpetual ? new Perpetual(instrument, listing, plot) : null;
    this.ticksPerUnit = 10 ** listing.priceDigits;
    this.lotsPerUnit = 10 ** listing.sizeDigits;
  }

  candleAt(start: number, timeframe: number): CandleEvent {
    const { listing, ticksPerUnit, lotsPerUnit } = this;
    const open = this.last.time === start ? this.last : this.pointAt(start);
    const close = this.pointAt(start + timeframe);
    this.last = close;
    const random = seededRandom(start / MINUTE + 7919 * this.plot.seed);
    const [move, traded, minutes] = [close.ticks - open.ticks, close.clock - open.clock, timeframe / MINUTE];
    const variance = (open.ticks * listing.volatility) ** 2 * traded;
    // The extremes of a random walk between two known points.
    const up = Math.sqrt(move * move - 2 * variance * Math.log(1 - random()));
    const down = Math.sqrt(move * move - 2 * variance * Math.log(1 - random()));
    const usual = (usualVolume(listing) * lotsPerUnit * timeframe) / SECOND;
    const lots = Math.ceil(usual * (0.3 + (0.7 * traded) / minutes) * (0.4 + 1.2 * random()));
    const lean = (0.2 * move) / Math.sqrt(variance + move * move) + 0.3 * (random() - 0.5);
    return {
      kind: "candle",
      instrument: this.instrument,
      time: close.time,
      start,
      timeframe,
      open: Math.round(open.ticks) / ticksPerUnit,
      high: Math.round(open.ticks + (move + up) / 2) / ticksPerUnit,
      low: Math.round(open.ticks + (move - down) / 2) / ticksPerUnit,
      close: Math.round(close.ticks) / ticksPerUnit,
      volume: lots / lotsPerUnit,
      // A venue's backfill does not say.
      buyVolume: this.backfill ? null : Math.round(lots * (0.5 + lean / Math.sqrt(minutes))) / lotsPerUnit,
      backfill: this.backfill,
    };
  }

  private pointAt(time: number): { time: number; ticks: number; clock: number } {
    const { ticks, clock } = this.fair.seek(time);
    return { time, ticks: ticks * (1 + (this.perpetual?.basisAt(time) ?? 0)), clock };
  }
}

/** A market that has run up to `now`, and its past: weeks of candles, coarse to fine, then hours of book and trades. */
export function openMarket(opening: MarketOpening): { market: SimulatedMarket; past: MarketEvent[] } {
  const { listing, instrument, now, seed, direction, origin = now } = opening;
  const plot = { seed, origin, direction };
  const maker = new CandleMaker(instrument, listing, plot, true);
  const past: MarketEvent[] = [];

  let time = barStart(now - CANDLE_TIERS[0].reach, DAY);
  for (const [index, { timeframe }] of CANDLE_TIERS.entries()) {
    const end = barStart(now - (CANDLE_TIERS[index + 1] ?? TICK_TIERS[0]).reach, timeframe);
    for (; time < end; time += timeframe) {
      if (maker.perpetual && time % (5 * MINUTE) === 0) past.push(maker.perpetual.tickerAt(time, 0, true));
      past.push(maker.candleAt(time, timeframe));
    }
  }

  // A later run on the same tape must use no id again, or its trades would count as repeats.
  const market = new SimulatedMarket(instrument, listing, plot, time, 100 * now);
  // A feed that began with the status would have joined in the middle of a bar, and this one misses nothing.
  past.push(market.snapshot(), { kind: "status", instrument, time, status: "connected", detail: "" });
  for (const [index, { interval, weight }] of TICK_TIERS.entries()) {
    const end = now - (TICK_TIERS[index + 1]?.reach ?? 0);
    const tradeRate = Math.max(0.25, weight * listing.tradeRate);
    while (market.time < end) market.advanceTo(Math.min(end, market.time + interval), tradeRate, past);
  }
  return { market, past };
}
