import type { Instrument, Perpetual } from "../../core/instrument.ts";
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

/**
 * The venue's own symbol wins, then any spelling of it, then the pair, then another name. With a slash the pair goes
 * before spellings, because Upbit's symbols start with the quote.
 */
export function findListing(typed: string, listings: readonly Listing[]): Listing | undefined {
  const bare = bareSymbol(typed);
  const isPair = ({ base, quote, needsFullName }: Listing): boolean =>
    !needsFullName && !!base && !!quote && bareSymbol(base + quote) === bare;
  return (
    listings.find(({ symbol }) => symbol === typed) ??
    (typed.includes("/") ? listings.find(isPair) : undefined) ??
    listings.find(({ symbol }) => bareSymbol(symbol) === bare) ??
    listings.find(isPair) ??
    listings.find(({ aliases }) => aliases?.some((alias) => bareSymbol(alias) === bare))
  );
}

/** For a pair that names no spot market: the derivatives and wrapped coins that may have been meant, in words. */
export function possibleMeanings(typed: string, listings: readonly Listing[], venue: Venue): string[] {
  const withoutDollar = (pair: string): string => bareSymbol(pair).replace(/(?<=.)USD[CT]?$/, "USD");
  const wanted = withoutDollar(typed);
  return listings.flatMap(({ symbol, base = "", quote = "", needsFullName }) => {
    const pair = withoutDollar(base + quote);
    if (needsFullName)
      return pair === wanted && venue.derivatives?.isPerpetual(symbol) ? [`${symbol} (perpetual)`] : [];
    // Hyperliquid's spot bitcoin is UBTC.
    return pair === `U${wanted}` ? [`${symbol} (spot ${base}/${quote})`] : [];
  });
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

const perpetualOf = ({ liquidations, openInterestStaleAfter }: Perpetual): Perpetual =>
  openInterestStaleAfter ? { liquidations, openInterestStaleAfter } : { liquidations };

export function instrumentOf(venue: Venue, { symbol, base, quote, tickSize, lotSize, simulated }: Listing): Instrument {
  const known = Object.entries({ base, quote, tickSize, lotSize, simulated }).filter(([, value]) => value);
  return {
    name: `${venue.name}:${symbol}`,
    ...Object.fromEntries(known),
    ...(venue.derivatives?.isPerpetual(symbol) && { perpetual: perpetualOf(venue.derivatives) }),
    ...(venue.book.isUnchecked && { uncheckedBook: true }),
  };
}
