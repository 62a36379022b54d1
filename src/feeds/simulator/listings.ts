import type { Instrument } from "../../core/instrument.ts";

/** A made-up market. Inside the simulator prices are whole ticks and sizes whole lots. */
export interface Listing {
  readonly base: string;
  /** The price that it wanders around. */
  readonly price: number;
  /** The tick is 10^-priceDigits and the lot 10^-sizeDigits. */
  readonly priceDigits: number;
  readonly sizeDigits: number;
  /** What usually rests at one price near the touch. Trades and walls are scaled from it. */
  readonly levelSize: number;
  /** The usual move of a minute, as a fraction. */
  readonly volatility: number;
}

export const QUOTE = "SIM";

const NAMED: readonly Listing[] = [
  { base: "REEL", price: 60_000, priceDigits: 0, sizeDigits: 5, levelSize: 0.25, volatility: 0.00036 },
  { base: "DECK", price: 3_400, priceDigits: 1, sizeDigits: 4, levelSize: 6, volatility: 0.00055 },
  { base: "SPOOL", price: 245, priceDigits: 2, sizeDigits: 3, levelSize: 70, volatility: 0.0007 },
  { base: "HISS", price: 0.0000142, priceDigits: 9, sizeDigits: 0, levelSize: 250_000_000, volatility: 0.0012 },
];

export const NAMED_LISTINGS = NAMED.length;

/** Past the named ones, their scales repeat under numbered names. */
export function listingAt(index: number): Listing {
  const model = NAMED[index % NAMED.length];
  return index < NAMED.length ? model : { ...model, base: `${model.base}${1 + Math.floor(index / NAMED.length)}` };
}

export const symbolOf = (listing: Listing): string => `${listing.base}-${QUOTE}`;

export function instrumentOf(listing: Listing, name: string): Instrument {
  return {
    name,
    base: listing.base,
    quote: QUOTE,
    tickSize: 1 / 10 ** listing.priceDigits,
    lotSize: 1 / 10 ** listing.sizeDigits,
    simulated: true,
  };
}

/** As its client names them. */
export const DEMO_MARKETS = Array.from({ length: NAMED_LISTINGS }, (_, index) => `okx:${symbolOf(listingAt(index))}`);
