import type { Instrument } from "../../core/instrument.ts";
import { nearestNames } from "../../core/nearest.ts";
import { UserError } from "../../core/user-error.ts";
import type { Listing, Venue } from "./venue.ts";

const NEAR_MATCHES = 5;

/** Splits at the first colon, because a symbol may hold one too. */
export function parseMarket(market: string): { venue: string; symbol: string } {
  const [, venue, symbol] = /^([^:]+):(.+)$/s.exec(market.trim()) ?? [];
  if (!symbol) throw new UserError(`"${market}" is not a market. Write venue:symbol, like okx:BTC-USDT.`);
  return { venue, symbol };
}

/** `btc/usdt`, `BTC-USDT` and `BTCUSDT` are all the same here. */
export const bareSymbol = (text: string): string => text.toUpperCase().replace(/[\s/_:.-]/g, "");

/** The venue's own symbol wins, then any spelling of it, then the pair, then another name. */
export function findListing(typed: string, listings: readonly Listing[]): Listing | undefined {
  const bare = bareSymbol(typed);
  return (
    listings.find(({ symbol }) => symbol === typed) ??
    listings.find(({ symbol }) => bareSymbol(symbol) === bare) ??
    listings.find(({ base, quote }) => base && quote && bareSymbol(base + quote) === bare) ??
    listings.find(({ aliases }) => aliases?.some((alias) => bareSymbol(alias) === bare))
  );
}

export function nearestSymbols(typed: string, listings: readonly Listing[]): string[] {
  const symbolsByName = new Map<string, string>();
  for (const { symbol, base = "", quote = "" } of listings.toReversed()) {
    symbolsByName.set(bareSymbol(base + quote), symbol).set(bareSymbol(symbol), symbol);
  }
  symbolsByName.delete("");
  const names = nearestNames(bareSymbol(typed), symbolsByName.keys(), NEAR_MATCHES);
  return [...new Set(names.map((name) => symbolsByName.get(name) ?? name))];
}

/** What the venue probably calls it, for when its list cannot be had. */
export function guessSymbol(venue: Venue, typed: string): string {
  const [base, quote = "", ...more] = typed.split(/[/_-]/);
  return more.length > 0 ? typed.toUpperCase() : venue.list.spell(base, quote);
}

export function instrumentOf(venue: Venue, { symbol, base, quote, tickSize, lotSize, simulated }: Listing): Instrument {
  const known = Object.entries({ base, quote, tickSize, lotSize, simulated }).filter(([, value]) => value);
  return { name: `${venue.name}:${symbol}`, ...Object.fromEntries(known) };
}
