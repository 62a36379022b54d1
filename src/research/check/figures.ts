import { sum } from "../../core/sum.ts";
import { DAY } from "../../core/timeframe.ts";
import type { AccountHistory } from "./account-history.ts";
import { breakEvenFee, grossReturn } from "./costs.ts";
import { type Closes, Drawdown, type Stake } from "./equity-curve.ts";
import { type CheckReport, type CurvePoint, type Figures, positionsOf, type RoundTrip } from "./report.ts";

const CURVE_POINTS = 240;
// Crypto markets never close.
export const YEAR = 365 * DAY;
/** A shorter time says nothing about a year. */
const SHORTEST_FOR_CAGR = 28 * DAY;

type Equities = Pick<Closes, "times" | "equities">;

/** The equity at the last close of each UTC day, by the day's start. */
function dayEnds({ times, equities }: Equities): Map<number, number> {
  const days = new Map<number, number>();
  for (let index = 0; index < times.length; index++) {
    const end = Math.ceil(times[index] / DAY) * DAY;
    if (index + 1 === times.length || times[index + 1] > end) days.set(end - DAY, equities[index]);
  }
  return days;
}

/** From each equity to the next, as long as there is any. */
function returnsOf<Key>(equities: Iterable<readonly [Key, number]>, cash: number): [Key, number][] {
  const returns: [Key, number][] = [];
  let before = cash;
  for (const [key, equity] of equities) {
    if (before > 0) returns.push([key, equity / before - 1]);
    before = equity;
  }
  return returns;
}

/** Keyed by the first so many characters of the date. */
function returnsByPeriod(days: ReadonlyMap<number, number>, cash: number, characters: number): Record<string, number> {
  const ends = new Map([...days].map(([day, equity]) => [new Date(day).toISOString().slice(0, characters), equity]));
  return Object.fromEntries(returnsOf(ends, cash));
}

/** Annualised, with no risk-free rate, for an equity that was `cash` at the time `from`. */
export function ratiosOf(
  closes: Equities,
  start: { readonly from: number; readonly cash: number; readonly candles: number; readonly maxDrawdown: number },
): Pick<Figures, "sharpe" | "sortino" | "cagr" | "calmar"> {
  const { from, cash, candles, maxDrawdown } = start;
  const span = (closes.times.at(-1) ?? from) - from;
  const returns = span < 2 * DAY ? [] : returnsOf(dayEnds(closes), cash).map(([, value]) => value);
  const mean = sum(returns) / returns.length;
  const deviation = Math.sqrt(sum(returns.map((value) => (value - mean) ** 2)) / (returns.length - 1));
  const downside = Math.sqrt(sum(returns.map((value) => Math.min(0, value) ** 2)) / returns.length);
  const over = (risk: number): number | null =>
    risk > 0 ? (mean / risk) * Math.sqrt(YEAR / Math.max(DAY, candles)) : null;
  const cagr = span < SHORTEST_FOR_CAGR ? null : ((closes.equities.at(-1) ?? cash) / cash) ** (YEAR / span) - 1;
  const calmar = cagr !== null && maxDrawdown > 0 ? cagr / maxDrawdown : null;
  return { sharpe: over(deviation), sortino: over(downside), cagr, calmar };
}

function curveFigures({ closes, cash, firstPrice }: Stake, from: number, candles: number, drawdown: Drawdown) {
  const finalEquity = closes.equities.at(-1) ?? cash;
  const lastPrice = closes.prices.at(-1);
  const days = dayEnds(closes);
  return {
    finalEquity,
    returnNet: finalEquity / cash - 1,
    buyAndHold: lastPrice === undefined ? null : lastPrice / firstPrice - 1,
    maxDrawdown: drawdown.deepest,
    longestDrawdown: drawdown.longest,
    ...ratiosOf(closes, { from, cash, candles, maxDrawdown: drawdown.deepest }),
    monthlyReturns: returnsByPeriod(days, cash, "2024-01".length),
    yearlyReturns: returnsByPeriod(days, cash, "2024".length),
  };
}

function tradeFigures(trades: readonly RoundTrip[]): Pick<Figures, "trades" | "winRate" | "profitFactor"> {
  const wins = trades.filter(({ pnl }) => pnl > 0).map(({ pnl }) => pnl);
  const lost = sum(trades.map(({ pnl }) => Math.max(0, -pnl)));
  return {
    trades: trades.length,
    winRate: trades.length === 0 ? null : wins.length / trades.length,
    profitFactor: lost === 0 ? null : sum(wins) / lost,
  };
}

export interface RunFacts {
  readonly from: number;
  readonly candles: number;
  readonly signals: number;
  /** The first price after the warm-up. */
  readonly readyPrice: number | null;
  readonly hasFunding: boolean;
}

export function figuresOf(account: AccountHistory, stake: Stake, facts: RunFacts): Figures {
  const { positions, last } = account;
  const { from, readyPrice } = facts;
  const span = (last?.time ?? from) - from;
  return {
    ...curveFigures(stake, from, facts.candles, account.drawdown),
    ...tradeFigures(account.trades),
    returnGross: grossReturn(positions),
    buyAndHoldWhenReady: last === null || readyPrice === null ? null : last.price / readyPrice - 1,
    exposure: span > 0 ? sum(positions.map(({ entry, exit }) => exit.time - entry.time)) / span : 0,
    fees: account.fees,
    slippage: account.slippage,
    funding: facts.hasFunding ? (last?.funding ?? 0) : null,
    breakEvenFeeBps: breakEvenFee([positions]),
    signals: facts.signals,
  };
}

/** Of accounts that began with equal cash. `stake` is their sum. */
export function pooledFigures(runs: readonly CheckReport[], stake: Stake): Figures {
  const { times, equities } = stake.closes;
  const from = Math.min(...runs.map(({ coverage }) => coverage.from));
  const drawdown = new Drawdown(stake.cash);
  for (let index = 0; index < times.length; index++) drawdown.add(times[index], equities[index]);
  const total = (of: (figures: Figures) => number | null): number => sum(runs.map(({ figures }) => of(figures) ?? 0));
  const totalIfAny = (of: (figures: Figures) => number | null): number | null =>
    runs.some(({ figures }) => of(figures) !== null) ? total(of) : null;
  return {
    ...curveFigures(stake, from, Math.min(...runs.map(({ coverage }) => coverage.candles)), drawdown),
    ...tradeFigures(runs.flatMap(({ trades }) => trades)),
    returnGross: total(({ returnGross }) => returnGross) / runs.length,
    buyAndHoldWhenReady: total(({ buyAndHoldWhenReady }) => buyAndHoldWhenReady) / runs.length,
    exposure: total(({ exposure }) => exposure) / runs.length,
    fees: total(({ fees }) => fees),
    slippage: totalIfAny(({ slippage }) => slippage),
    funding: totalIfAny(({ funding }) => funding),
    breakEvenFeeBps: breakEvenFee(runs.map(positionsOf)),
    signals: total(({ signals }) => signals),
  };
}

/** The equity at evenly spaced times, each as of the last close. */
export function curveOf({ closes: { times, prices, equities }, cash, firstPrice }: Stake, from: number): CurvePoint[] {
  const steps = Math.min(CURVE_POINTS, times.length);
  const curve = [{ time: from, equity: cash, buyAndHold: cash }];
  for (let step = 1, seen = 0; step <= steps; step++) {
    const time = from + Math.round(((times[times.length - 1] - from) * step) / steps);
    while (seen < times.length && times[seen] <= time) seen++;
    if (seen === 0) curve.push({ ...curve[0], time });
    else curve.push({ time, equity: equities[seen - 1], buyAndHold: (cash * prices[seen - 1]) / firstPrice });
  }
  return curve;
}
