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
  /** Fills a second, on average. */
  readonly tradeRate: number;
  readonly isPerpetual?: boolean;
}

export const QUOTE = "SIM";

// REEL and its perpetual have about the depth, turnover and rate of trades of Binance's two BTCUSDT markets.
const REEL = { base: "REEL", price: 60_000, priceDigits: 0, volatility: 0.00036 };
const NAMED: readonly Listing[] = [
  { ...REEL, sizeDigits: 5, levelSize: 0.7, tradeRate: 30 },
  { ...REEL, sizeDigits: 3, levelSize: 2.5, tradeRate: 45, isPerpetual: true },
  { base: "DECK", price: 3_400, priceDigits: 1, sizeDigits: 4, levelSize: 9, volatility: 0.00055, tradeRate: 12 },
  { base: "SPOOL", price: 245, priceDigits: 2, sizeDigits: 3, levelSize: 70, volatility: 0.0007, tradeRate: 6 },
  { base: "HISS", price: 1.42e-5, priceDigits: 9, sizeDigits: 0, levelSize: 2.5e8, volatility: 0.0012, tradeRate: 4 },
];

export const NAMED_LISTINGS = NAMED.length;

/** Past the named ones, their scales repeat under numbered names. */
export function listingAt(index: number): Listing {
  const model = NAMED[index % NAMED.length];
  return index < NAMED.length ? model : { ...model, base: `${model.base}${1 + Math.floor(index / NAMED.length)}` };
}

export const pairOf = ({ base }: Listing): string => `${base}-${QUOTE}`;
export const symbolOf = (listing: Listing): string => pairOf(listing) + (listing.isPerpetual ? "-SWAP" : "");

export function instrumentOf(listing: Listing, name: string): Instrument {
  return {
    name,
    base: listing.base,
    quote: QUOTE,
    tickSize: 1 / 10 ** listing.priceDigits,
    lotSize: 1 / 10 ** listing.sizeDigits,
    simulated: true,
    ...(listing.isPerpetual && { perpetual: { liquidations: "sample" } }),
  };
}

/** As its client names them. */
export const DEMO_MARKETS = Array.from({ length: NAMED_LISTINGS }, (_, index) => `okx:${symbolOf(listingAt(index))}`);

/** The dates of `demo` as a source. They are fixed, so that a command on it always prints the same. */
export const DEMO_HISTORY = { from: Date.UTC(2023, 0), ticksFrom: Date.UTC(2024, 11, 31, 21), to: Date.UTC(2025, 0) };
