import { combineContents, contentsOf, type Instrument } from "../../core/instrument.ts";
import { formatDuration } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";

export const MERGED = "merged";

const DOLLARS = ["USDT", "USDC", "FDUSD", "BUSD", "TUSD", "USDP", "USDE", "USDH", "USD1", "DAI", "USD"];
const OTHER_QUOTES = ["EUR", "GBP", "JPY", "KRW", "TRY", "BRL", "AUD", "CAD", "CHF", "BTC", "ETH", "BNB"];
const QUOTES = [...DOLLARS, ...OTHER_QUOTES].join("|");
// A base of two letters is tried last, or BNBUSD would be BN in BUSD.
const PAIR = new RegExp(`(?:^|[^A-Z0-9])([A-Z0-9]{3,}?|[A-Z0-9]{1,2})[-_/ ]?(${QUOTES})(?![A-Z0-9])`);
const PERPETUAL_OF_A_COIN = /^(?:HYPERLIQUID:([A-Z0-9]+)|(?:[\w-]+:)?([A-Z0-9]+)-PERP(?:ETUAL)?)$/;

export interface Pair {
  readonly base: string;
  readonly quote: string;
}

/** As the source states it, or else as the name spells it. Null if neither tells. */
export function pairOf({ name, base, quote }: Instrument): Pair | null {
  const upper = name.toUpperCase();
  const [, bareCoin, coinOfPerpetual = bareCoin] = PERPETUAL_OF_A_COIN.exec(upper) ?? [];
  const [, spelledBase = coinOfPerpetual, spelledQuote = "USD"] = PAIR.exec(upper.slice(upper.indexOf(":") + 1)) ?? [];
  const coin = (base ?? spelledBase)?.toUpperCase();
  return coin ? { base: coin === "XBT" ? "BTC" : coin, quote: (quote ?? spelledQuote).toUpperCase() } : null;
}

const currencyOf = (quote: string): string => (DOLLARS.includes(quote) ? "USD" : quote);
const hasOnlyCandles = (instrument: Instrument): boolean => {
  const { trades, candles } = contentsOf(instrument);
  return candles !== null && !trades;
};

/** Null if the two can be merged. */
export function whyNotMerge(one: Instrument, other: Instrument): string | null {
  const [a, b] = [pairOf(one), pairOf(other)];
  if (a === null || b === null) {
    const { name } = a === null ? one : other;
    return `nothing says which pair ${name} is. Name its file after the pair, like BTC-USDT.csv`;
  }
  if (a.base !== b.base) return `${one.name} is ${a.base}, and ${other.name} is ${b.base}`;
  if (currencyOf(a.quote) !== currencyOf(b.quote)) {
    return `${one.name} is priced in ${a.quote}, and ${other.name} in ${b.quote}. Only dollars and dollar stablecoins count as one`;
  }
  if (!one.simulated !== !other.simulated) return `only one of ${one.name} and ${other.name} is simulated`;
  if (hasOnlyCandles(one) !== hasOnlyCandles(other))
    return `only one of ${one.name} and ${other.name} has candles in place of trades`;
  const [short, long] = [one, other].map((each) => contentsOf(each).candles ?? 0).sort((x, y) => x - y);
  if (short > 0 && long % short !== 0)
    return `candles of ${formatDuration(short)} do not add up to ${formatDuration(long)}`;
  return null;
}

/** Throws a UserError with the reason if they cannot be merged. */
export function mergedInstrument(members: readonly Instrument[], name = MERGED): Instrument {
  const [first, ...others] = members;
  if (others.length === 0) {
    throw new UserError(`Merging takes two markets or more, and there is ${first ? `only ${first.name}` : "none"}.`);
  }
  const nested = members.find((member) => member.members !== undefined);
  if (nested) throw new UserError(`${nested.name} is merged already. Choose its members instead.`);
  const [reason] = members.flatMap((one, at) =>
    members.slice(at + 1).flatMap((other) => whyNotMerge(one, other) ?? []),
  );
  if (reason) throw new UserError(`These markets cannot be merged: ${reason}.`);

  const pairs = members.flatMap((member) => pairOf(member) ?? []);
  const quotes = [...new Set(pairs.map(({ quote }) => quote))];
  const perpetuals = members.flatMap(({ perpetual }) => perpetual?.liquidations ?? []);
  const liquidations = new Set(perpetuals).size === 1 ? perpetuals[0] : "sample";
  const finest = (key: "tickSize" | "lotSize"): Partial<Instrument> => {
    const least = Math.min(...members.map((member) => member[key] ?? 0));
    return least > 0 ? { [key]: least } : {};
  };
  return {
    name,
    base: pairs[0].base,
    quote: quotes.length > 1 ? "USD" : quotes[0],
    ...finest("tickSize"),
    ...finest("lotSize"),
    ...(first.simulated && { simulated: true }),
    ...(perpetuals.length > 0 && { perpetual: { liquidations } }),
    ...(members.some(({ uncheckedBook }) => uncheckedBook) && { uncheckedBook: true }),
    contents: members.map(contentsOf).reduce(combineContents),
    members: { names: members.map((member) => member.name), quotes },
  };
}

/** `merged`, unless that is another coin's. `known` gives the instrument that has a name already. */
export function mergedName(members: readonly Instrument[], known: (name: string) => Instrument | undefined): string {
  const { base } = mergedInstrument(members);
  return (known(MERGED)?.base ?? base) === base ? MERGED : `${MERGED}-${base}`;
}
