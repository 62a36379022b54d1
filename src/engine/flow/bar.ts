import type { Candle } from "../../core/events.ts";

export interface Ohlc {
  readonly open: number;
  readonly high: number;
  readonly low: number;
  readonly close: number;
}

/** The order flow of [start, end). What the source cannot tell is null. */
interface Flow {
  readonly start: number;
  readonly end: number;
  readonly closed: boolean;
  /** The feed began inside it, so its candle is not the market's. No strategy sees it. */
  readonly partial: boolean;
  /** It ends with a backfilled candle. */
  readonly backfill: boolean;
  readonly buyVolume: number | null;
  readonly sellVolume: number | null;
  readonly trades: number | null;
  /** Taker buys less taker sells. */
  readonly delta: number | null;
  /** At its close. */
  readonly cvd: number | null;
  /** Over its book updates: (B − A) / (B + A), B − A and B + A. */
  readonly obi: Ohlc | null;
  readonly rawObi: Ohlc | null;
  readonly total: Ohlc | null;
  // The rest are spelt as they are in exports, alerts and formulas. `features.ts` says what each is.
  /** These are as of its last book update. */
  readonly spread: number | null;
  readonly mid: number | null;
  readonly microprice: number | null;
  readonly vamp: number | null;
  readonly volatility: number | null;
  readonly obi_1: number | null;
  readonly obi_10: number | null;
  /** Any other depth is there if it was asked for. */
  readonly [depth: `obi_${number}`]: number | null | undefined;
  readonly ofi: number | null;
  /** These are the last known before its end. */
  readonly open_interest: number | null;
  readonly funding: number | null;
  readonly basis: number | null;
  readonly oi_change: number | null;
  /** Sizes. They are null until the source is known to have liquidations. */
  readonly liquidations: number | null;
  readonly long_liquidations: number | null;
  readonly short_liquidations: number | null;
  /** A file's other numeric columns by their headings, where it is read directly: the last value of each in the bar. */
  readonly extras: Readonly<Record<string, number>>;
}

export interface Bar extends Flow, Candle {}

/** An interval with book updates and no trade. Strategies and indicators skip it; the chart keeps its column. */
export interface QuietInterval extends Flow {
  readonly close: null;
}

export type Interval = Bar | QuietInterval;

export function hasCandle(interval: Interval): interval is Bar {
  return interval.close !== null;
}

/** For a user's code, so that what it does to a bar stays with it. */
export function copyOfBar(bar: Bar): Bar {
  const { obi, rawObi, total } = bar;
  const extras = Object.isFrozen(bar.extras) ? bar.extras : { ...bar.extras };
  return { ...bar, extras, obi: obi && { ...obi }, rawObi: rawObi && { ...rawObi }, total: total && { ...total } };
}
