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
  /** At its last book update. */
  readonly spread: number | null;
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
  return { ...bar, obi: obi && { ...obi }, rawObi: rawObi && { ...rawObi }, total: total && { ...total } };
}
