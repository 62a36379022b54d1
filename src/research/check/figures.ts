import { sum } from "../../core/sum.ts";
import { DAY } from "../../core/timeframe.ts";
import type { AccountHistory } from "./account-history.ts";
import { breakEvenFee, grossReturn } from "./costs.ts";
import type { CurvePoint, Figures } from "./report.ts";

const CURVE_POINTS = 240;
// Crypto markets never close.
const YEAR = 365 * DAY;

/** Where the account could first have traded. */
export interface Start {
  readonly time: number;
  readonly price: number;
  readonly cash: number;
}

/** Annualised, on the returns between the last closes of UTC days, with no risk-free rate. */
function sharpe({ times, equities }: AccountHistory, cash: number, candleTimeframe: number): number | null {
  const dayOf = (index: number): number => Math.ceil(times[index] / DAY);
  const returns: number[] = [];
  let before = cash;
  for (let index = 0; index < times.length && before > 0; index++) {
    if (index + 1 < times.length && dayOf(index + 1) === dayOf(index)) continue;
    returns.push(equities[index] / before - 1);
    before = equities[index];
  }
  const mean = sum(returns) / returns.length;
  const deviation = Math.sqrt(sum(returns.map((value) => (value - mean) ** 2)) / (returns.length - 1));
  return deviation > 0 ? (mean / deviation) * Math.sqrt(YEAR / Math.max(DAY, candleTimeframe)) : null;
}

export function figuresOf(account: AccountHistory, start: Start, candleTimeframe: number, signals: number): Figures {
  const { trades, positions, times, prices, equities } = account;
  const finalEquity = equities.at(-1) ?? start.cash;
  const span = (times.at(-1) ?? start.time) - start.time;
  const wins = trades.filter(({ pnl }) => pnl > 0).map(({ pnl }) => pnl);
  const lost = sum(trades.map(({ pnl }) => Math.max(0, -pnl)));
  return {
    returnNet: finalEquity / start.cash - 1,
    returnGross: grossReturn(positions),
    buyAndHold: prices.length === 0 ? null : prices[prices.length - 1] / start.price - 1,
    maxDrawdown: account.maxDrawdown,
    trades: trades.length,
    winRate: trades.length === 0 ? null : wins.length / trades.length,
    profitFactor: lost === 0 ? null : sum(wins) / lost,
    sharpe: span < 2 * DAY ? null : sharpe(account, start.cash, candleTimeframe),
    exposure: span > 0 ? sum(positions.map(({ entry, exit }) => exit.time - entry.time)) / span : 0,
    fees: account.fees,
    slippage: account.slippage,
    breakEvenFeeBps: breakEvenFee(positions),
    finalEquity,
    signals,
  };
}

/** The equity at evenly spaced times, each as of the last close. */
export function curveOf({ times, prices, equities }: AccountHistory, start: Start): CurvePoint[] {
  const steps = Math.min(CURVE_POINTS, times.length);
  const curve = [{ time: start.time, equity: start.cash, buyAndHold: start.cash }];
  for (let step = 1, seen = 0; step <= steps; step++) {
    const time = start.time + Math.round(((times[times.length - 1] - start.time) * step) / steps);
    while (seen < times.length && times[seen] <= time) seen++;
    if (seen === 0) curve.push({ ...curve[0], time });
    else curve.push({ time, equity: equities[seen - 1], buyAndHold: (start.cash * prices[seen - 1]) / start.price });
  }
  return curve;
}
