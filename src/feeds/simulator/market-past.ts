import type { CandleEvent, MarketEvent } from "../../core/events.ts";
import { type Random, seededRandom } from "../../core/random.ts";
import { barStart, DAY, HOUR, MINUTE, SECOND } from "../../core/timeframe.ts";
import { logNormal } from "./draws.ts";
import { FairPrice, type Regime } from "./fair-price.ts";
import type { Listing } from "./listings.ts";
import { SimulatedMarket, usualVolume } from "./simulated-market.ts";

export interface MarketOpening {
  readonly listing: Listing;
  readonly instrument: string;
  readonly seed: number;
  /** Where the past ends. */
  readonly now: number;
  /** 1 for a past that ends in a rally, −1 for a slide. */
  readonly direction: number;
}

/** Each tier of candles reaches this far back, and starts on a boundary of the coarser one before it. */
const CANDLE_TIERS = [
  { timeframe: DAY, reach: 45 * DAY, steps: 24 },
  { timeframe: HOUR, reach: 11 * DAY, steps: 4 },
  { timeframe: 15 * MINUTE, reach: 64 * HOUR, steps: 3 },
  { timeframe: MINUTE, reach: 22 * HOUR, steps: 2 },
];

/** The older the book and trades, the sparser their events, which keeps the start quick. */
const TICK_TIERS = [
  { reach: 3 * HOUR, interval: 10 * SECOND, poolUnder: 2 },
  { reach: HOUR, interval: 4 * SECOND, poolUnder: 0.5 },
  { reach: 15 * MINUTE, interval: SECOND, poolUnder: 0 },
  { reach: 3 * MINUTE, interval: SECOND / 5, poolUnder: 0 },
];

const TRADE_RATE = 3.5;

/** The last hours as [minutes ago, slope]: a slide, a base and a rally, on which trend and range strategies signal. */
const RECENT_REGIMES = [
  [400, 0],
  [300, -0.24],
  [170, 0.1],
  [150, -0.3],
  [115, 0],
  [68, 1.9],
  [55, -1],
  [47, 2.6],
  [37, -0.7],
  [22, 0.8],
  [10, -0.3],
];

function regimesUpTo(now: number, direction: number): Regime[] {
  return RECENT_REGIMES.map(([minutesAgo, slope], index) => ({
    from: now - minutesAgo * MINUTE,
    until: now - (RECENT_REGIMES[index + 1]?.[0] ?? 0) * MINUTE,
    slope: slope * direction,
  }));
}

function nextCandle(
  { listing, instrument }: MarketOpening,
  { timeframe, steps }: (typeof CANDLE_TIERS)[number],
  fair: FairPrice,
  random: Random,
): CandleEvent {
  const { time: start, ticks: open } = fair;
  const seconds = timeframe / steps / SECOND;
  let high = open;
  let low = open;
  let activity = 0;
  for (let step = 1; step <= steps; step++) {
    const from = fair.ticks;
    fair.advanceTo(start + step * seconds * SECOND);
    // The extremes of a random walk between two known points. Ranges hold a long step in, hence the limit.
    const variance = fair.pace ** 2 * fair.activity * Math.min(seconds, 900);
    const reach = (): number => Math.sqrt((fair.ticks - from) ** 2 - 2 * variance * Math.log(1 - random()));
    high = Math.max(high, (from + fair.ticks + reach()) / 2);
    low = Math.min(low, (from + fair.ticks - reach()) / 2);
    activity += fair.activity;
  }
  const priceOf = (ticks: number): number => Math.round(ticks) / 10 ** listing.priceDigits;
  const volume = usualVolume(listing) * activity * seconds * logNormal(random, 0.3);
  return {
    kind: "candle",
    instrument,
    time: fair.time,
    start,
    timeframe,
    open: priceOf(open),
    high: priceOf(high),
    low: priceOf(low),
    close: priceOf(fair.ticks),
    volume: Math.ceil(volume * 10 ** listing.sizeDigits) / 10 ** listing.sizeDigits,
    buyVolume: null,
    backfill: true,
  };
}

/** A market that has run up to `now`, and its past: weeks of candles, coarse to fine, then hours of book and trades. */
export function openMarket(opening: MarketOpening): { market: SimulatedMarket; past: MarketEvent[] } {
  const { listing, instrument, now } = opening;
  const random = seededRandom(opening.seed);
  const firstDay = barStart(now - CANDLE_TIERS[0].reach, DAY);
  const fair = new FairPrice(listing, random, firstDay, regimesUpTo(now, opening.direction));
  const past: MarketEvent[] = [];

  for (const [index, tier] of CANDLE_TIERS.entries()) {
    const next = CANDLE_TIERS[index + 1] ?? TICK_TIERS[0];
    const end = barStart(now - next.reach, tier.timeframe);
    while (fair.time < end) past.push(nextCandle(opening, tier, fair, random));
  }

  // A later run on the same tape must use no id again, or its trades would count as repeats.
  const market = new SimulatedMarket(instrument, listing, fair, random, 100 * now);
  // A feed that began with the status would have joined in the middle of a bar, and this one misses nothing.
  past.push(market.snapshot(), { kind: "status", instrument, time: fair.time, status: "connected", detail: "" });
  for (const [index, { interval, poolUnder }] of TICK_TIERS.entries()) {
    const end = now - (TICK_TIERS[index + 1]?.reach ?? 0);
    market.poolUnder = poolUnder;
    while (market.time < end) market.advanceTo(Math.min(end, market.time + interval), TRADE_RATE, past);
  }
  return { market, past };
}
