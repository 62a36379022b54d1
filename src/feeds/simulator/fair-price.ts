import { seededRandom } from "../../core/random.ts";
import { barStart, DAY, MINUTE, SECOND } from "../../core/timeframe.ts";
import { normal } from "./draws.ts";
import type { Listing } from "./listings.ts";
import { RandomWalk } from "./random-walk.ts";

/** All that an asset's price follows from. Markets that share one move together. */
export interface Plot {
  readonly seed: number;
  /** When the price is near the listed one, and the story ends. */
  readonly origin: number;
  /** 1 for a story of a rally and a cascade of longs, −1 for its mirror image, and 0 for none. */
  readonly direction: number;
}

/** It depends on the asset alone, so a perpetual has that of its spot. */
export function plotOf({ base }: Listing, seed: number, origin: number): Plot {
  const code = [...base].reduce((sum, letter) => (31 * sum + letter.charCodeAt(0)) % 1_000_003, 0);
  return { seed: seed + 4 + 7919 * code, origin, direction: base.startsWith("SPOOL") ? -1 : 1 };
}

/** In minutes before the origin. */
export const CASCADE = { from: 13, until: 12 };

/**
 * What happens in the last hours besides chance, so that there is something to find: [minutes ago, the move from then to
 * the next row in usual moves of a minute, how much busier than usual that is].
 */
const STORY = [
  [300, -30, 0],
  [170, 2, 0],
  [150, -10, 0.2],
  [115, 0, 0],
  [86, 9, 0.8],
  [80, -3, 0],
  [72, 11, 0.8],
  [66, -3, 0],
  [58, 9, 1],
  [54, -4, 0.3],
  [47, 6, 1],
  [44, -3, 0.3],
  [37, 6, 1],
  [34, -3, 0.3],
  [27, 4, 0.5],
  [22, -1, 0.5],
  [CASCADE.from, -5, 12],
  [12.85, 1, 4],
  [12.7, -7, 16],
  [12.55, 1.5, 6],
  [12.4, -10, 22],
  [12.25, 4, 8],
  [CASCADE.until, 6, 2],
  [9, -2, 0.3],
  [5, 4, 0],
];

function storySince(minutesAgo: number): { move: number; trading: number } {
  const total = { move: 0, trading: 0 };
  for (let row = STORY.length - 1, until = 0; row >= 0 && until < minutesAgo; row--) {
    const [from, move, heat] = STORY[row];
    const minutes = Math.min(minutesAgo, from) - until;
    total.move += (move * minutes) / (from - until);
    total.trading += heat * minutes;
    until = from;
  }
  return total;
}

const WHOLE_STORY = storySince(Infinity);

/** What the asset is worth at any time, in ticks. */
export class FairPrice {
  ticks = 0;
  /** Trading so far, in usual minutes. Over a stretch of time, its rise says how busy the market was. */
  clock = 0;
  private readonly walk: RandomWalk;
  private readonly listed: number;
  private readonly origin: number;
  private readonly atOrigin: number;

  constructor(
    readonly listing: Listing,
    readonly plot: Plot,
  ) {
    this.walk = new RandomWalk(plot.seed);
    this.listed = listing.price * 10 ** listing.priceDigits;
    this.origin = barStart(plot.origin, MINUTE);
    this.atOrigin = 10 * normal(seededRandom(plot.seed)) - this.walk.seek(DAY).value;
  }

  /** The usual move of a second, in ticks. */
  get pace(): number {
    return (this.ticks * this.listing.volatility) / Math.sqrt(MINUTE / SECOND);
  }

  seek(time: number): this {
    const { value, clock } = this.walk.seek(time - this.origin + DAY);
    const ago = (this.origin - time) / MINUTE;
    const { move, trading } = ago >= STORY[0][0] ? WHOLE_STORY : storySince(ago);
    const { direction } = this.plot;
    this.ticks = this.listed * Math.exp(this.listing.volatility * (value + this.atOrigin - direction * move));
    this.clock = clock - Math.abs(direction) * trading;
    return this;
  }
}
