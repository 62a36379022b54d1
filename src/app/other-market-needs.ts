// What strategies want of their `otherMarkets`, whether those are read from a source or run beside their own.
import { contentsOf, type Instrument } from "../core/instrument.ts";
import { formatDuration } from "../core/timeframe.ts";
import type { StrategyDescription } from "../engine/strategies/strategy-spec.ts";
import { meansFiled } from "../feeds/files/instrument-name.ts";

export type Needs = Pick<StrategyDescription, "label" | "file" | "needs" | "otherMarkets">;

const NAMES_LISTED = 20;

/** The one of `names` that a strategy means. With neither a name nor a fault, there is none. */
export function otherMarketAmong(
  typed: string,
  names: readonly string[],
): { name: string | null; fault: string | null } {
  const meant = names.includes(typed) ? [typed] : names.filter((name) => meansFiled(typed, name));
  if (meant.length < 2) return { name: meant[0] ?? null, fault: null };
  return { name: null, fault: `names ${typed} in otherMarkets, which may be ${meant.join(" or ")}` };
}

export const listOfNames = (names: readonly string[]): string =>
  names.slice(0, NAMES_LISTED).join(", ") + (names.length > NAMES_LISTED ? " and more" : "");

/** Null where another market can give bars of these timeframes. */
export function whyNoBars(instrument: Instrument, timeframes: readonly number[]): string | null {
  const { candles } = contentsOf(instrument);
  const missed = timeframes.find((timeframe) => candles !== null && timeframe % candles !== 0);
  if (candles === null || missed === undefined) return null;
  return `needs ${formatDuration(missed)} bars of ${instrument.name}, which has only ${formatDuration(candles)} candles`;
}

/** The timeframes on which strategies read another market. */
export const timeframesFor = (typed: string, strategies: readonly Needs[]): number[] => [
  ...new Set(
    strategies.filter(({ otherMarkets }) => otherMarkets.includes(typed)).map(({ needs }) => needs[0].timeframe),
  ),
];
