import type { Random } from "../../core/random.ts";
import { HOUR, MINUTE, SECOND } from "../../core/timeframe.ts";
import { between, happens, normal, wander } from "./draws.ts";
import type { Listing } from "./listings.ts";

/** A trend, or with no slope a range. */
export interface Regime {
  readonly from: number;
  readonly until: number;
  /** In usual one-minute moves a minute. */
  readonly slope: number;
}

const PRESSURE_MEMORY = 9 * SECOND;
const MOMENTUM_MEMORY = 12 * SECOND;
const VOLATILITY_MEMORY = 25 * MINUTE;
const VOLATILITY_SPREAD = 0.24;
const BURST_INTERVAL = 5 * MINUTE;
const BURST_MEMORY = 7 * SECOND;
const ANCHOR_PULL = 14 * MINUTE;
/** How much of a second's move the pressure foretells. */
const LEAD = 0.09;
/** Trends turn back once the price is about this many one-minute moves from the listed one. */
const TREND_LIMIT = 110;

/**
 * What the asset is worth, in ticks, and the temper of its market. The price is drawn to an anchor, which stands still
 * in a range and travels in a trend. Steps may be of any length, so days of candles and single ticks are one market.
 */
export class FairPrice {
  ticks: number;
  /** Buyers' eagerness, about −2 to 2. It shows in the book and the trades before it moves the price. */
  pressure = 0;
  /** The last seconds' move, on the same scale. */
  momentum = 0;
  /** How busy the market is: 1 on average, several times that in a burst. */
  activity = 1;
  /** Scales the moves that have no cause in the simulation. */
  noise = 1.3;
  private readonly listed: number;
  private anchor: number;
  private regime: Regime;
  private volatilityState = 0;
  private burstLevel = 0;

  /** The regimes of `script` are played in place of random ones. */
  constructor(
    private readonly listing: Listing,
    private readonly random: Random,
    public time: number,
    private readonly script: readonly Regime[] = [],
  ) {
    this.listed = listing.price * 10 ** listing.priceDigits;
    this.ticks = this.listed * (1 + 10 * listing.volatility * normal(random));
    this.anchor = this.ticks;
    this.regime = this.nextRegime();
  }

  /** The usual move of a second, in ticks. */
  get pace(): number {
    return (this.ticks * this.listing.volatility) / Math.sqrt(MINUTE / SECOND);
  }

  get slope(): number {
    return this.regime.slope;
  }

  advanceTo(time: number): void {
    const { random, pace } = this;
    const elapsed = time - this.time;
    if (this.time >= this.regime.until) this.regime = this.nextRegime();
    this.anchor *= Math.exp((this.regime.slope * this.listing.volatility * elapsed) / MINUTE);

    // Over a step much longer than its memory, pressure changes sides many times and adds up like noise.
    const pressed = Math.min(elapsed, Math.sqrt(2 * PRESSURE_MEMORY * elapsed)) / SECOND;
    const shock = Math.sqrt((this.noise * this.activity * elapsed) / SECOND) * normal(random);
    const pull = (this.anchor - this.ticks) * (1 - Math.exp(-elapsed / ANCHOR_PULL));
    const move = pace * (shock + LEAD * Math.sqrt(this.activity) * this.pressure * pressed) + pull;
    this.ticks += move;

    const usualMomentum = pace * Math.sqrt(MOMENTUM_MEMORY / SECOND / 2);
    this.momentum = this.momentum * Math.exp(-elapsed / MOMENTUM_MEMORY) + move / usualMomentum;
    this.pressure = wander(random, this.pressure, elapsed, PRESSURE_MEMORY);
    this.volatilityState = wander(random, this.volatilityState, elapsed, VOLATILITY_MEMORY);
    this.burstLevel *= Math.exp(-elapsed / BURST_MEMORY);
    if (happens(random, Math.min(elapsed, BURST_MEMORY), BURST_INTERVAL)) {
      this.burst(random() < 0.5 + this.regime.slope ? 1 : -1);
    }
    const calm = Math.exp(2 * VOLATILITY_SPREAD * (this.volatilityState - VOLATILITY_SPREAD));
    this.activity = calm * (0.75 + 0.4 * Math.abs(this.regime.slope) + this.burstLevel);
    this.time = time;
  }

  /** A rush of orders one way, as on news or when a wall gives way. */
  burst(direction: number): void {
    const strength = between(this.random, 0.5, 1.5);
    // Bursts do not add up, or one fallen wall after another would run away with the price.
    this.burstLevel = Math.max(this.burstLevel, 5 * strength);
    this.pressure = 1.8 * strength * direction;
  }

  private nextRegime(): Regime {
    const { random, time } = this;
    const scripted = this.script.find(({ until }) => until > time);
    if (scripted && scripted.from <= time) return scripted;

    const until = Math.min(time + between(random, 20 * MINUTE, 2 * HOUR), scripted?.from ?? Infinity);
    if (random() < 0.45) return { from: time, until, slope: 0 };
    const stretch = Math.log(this.anchor / this.listed) / (TREND_LIMIT * this.listing.volatility);
    const direction = random() < 0.5 - (stretch * Math.abs(stretch)) / 2 ? 1 : -1;
    return { from: time, until, slope: direction * between(random, 0.08, 0.3) };
  }
}
