import type { TradeSide } from "../../core/events.ts";
import type { Fill, Signal, TraderListener, WorkingOrder } from "../records.ts";
import type { Execution, Liquidity } from "./liquidity.ts";

export interface PaperSetup {
  /** In the quote asset. */
  readonly cash: number;
  /** Of each fill, in basis points. */
  readonly feeBps: number;
  /** Of a limit order that has rested. Null is the same as `feeBps`, and a negative one is a rebate. */
  readonly makerFeeBps: number | null;
  /** How far market fills and stops on candles are moved against the trader. */
  readonly slippageBps: number;
  /** The largest `size` that a strategy may ask for. */
  readonly leverage: number;
  /** An exit also opens a short, and an entry covers it. */
  readonly short: boolean;
  /** Milliseconds from a signal to its fill, on ticks. */
  readonly latency: number;
}

export const DEFAULT_PAPER: PaperSetup = {
  cash: 10_000,
  feeBps: 10,
  makerFeeBps: null,
  slippageBps: 0,
  leverage: 1,
  short: false,
  latency: 100,
};

export const BASIS_POINTS = 10_000;

export type Direction = 1 | -1;

export interface Holding {
  readonly direction: Direction;
  /** In the base asset. */
  readonly size: number;
  readonly entryPrice: number;
  readonly entryTime: number;
  readonly equityBefore: number;
  readonly trailingStop: number | null;
  stop: number | null;
  target: number | null;
  /** The strategy's closed bars since the fill. */
  bars: number;
  funding: number;
}

/** Of two levels that a price falling (1) or rising (−1) would meet, the first. */
function firstMet(direction: number, a: number | null, b: number | null): number | null {
  return a === null || b === null ? (a ?? b) : direction * Math.max(direction * a, direction * b);
}

/** One strategy's make-believe money. When it trades, and at what price, is its broker's business. */
export class PaperAccount {
  holding: Holding | null = null;
  isRuined = false;
  /** On ticks the equity is also taken at each fill. */
  marksFills = false;
  /** For one who wants only the equity curve of a long run, and no report built for each point of it. */
  onMark: ((time: number, equity: number, price: number) => void) | null = null;
  trades = 0;
  /** Paid so far. */
  funding = 0;
  private cash: number;
  private peak: number;
  private maxDrawdown = 0;
  private wins = 0;

  constructor(
    private readonly strategy: string,
    private readonly setup: PaperSetup,
    private readonly listener: TraderListener,
    private readonly workingOrder: () => WorkingOrder | null,
  ) {
    this.cash = setup.cash;
    this.peak = setup.cash;
  }

  /** Where the position would leave no equity. For a long that has borrowed nothing, no price reaches it. */
  ruinPrice({ direction, size }: Holding): number {
    return -this.cash / (direction * size);
  }

  open(direction: Direction, signal: Signal, liquidity: Liquidity, time: number): void {
    const side = direction === 1 ? "buy" : "sell";
    const [equityBefore, feeRate] = [this.cash, this.feeRateOn(liquidity)];
    const stake = (signal.size ?? 1) * equityBefore;
    const notional = stake / (1 + feeRate);
    const execution = liquidity.execute(side, { notional });
    this.cash += direction === 1 ? -stake : notional * (1 - feeRate);
    const { price: entryPrice, size } = execution;
    const away = (fraction: number | null, sign: number): number | null =>
      fraction === null ? null : entryPrice * (1 + sign * direction * fraction);
    const { trailingStop } = signal;
    // For `entry` and `exit`, a price has always stood in place of the fraction.
    const stopLoss = signal.intent === null && signal.stop !== null ? null : away(signal.stopLoss, -1);
    const stop = firstMet(direction, firstMet(direction, signal.stop, stopLoss), away(trailingStop, -1));
    const target = firstMet(-direction, signal.target, away(signal.takeProfit, 1));
    this.holding = {
      direction,
      size,
      entryPrice,
      entryTime: time,
      equityBefore,
      trailingStop,
      stop,
      target,
      bars: 0,
      funding: 0,
    };
    this.tell(time, side, "signal", execution, liquidity, null);
  }

  /** Whatever the reason given, a close that leaves nothing is a ruin. */
  close(reason: Fill["reason"], liquidity: Liquidity, time: number): void {
    const { holding } = this;
    if (holding === null) return;
    const { direction, size } = holding;
    const side = direction === 1 ? "sell" : "buy";
    const execution = liquidity.execute(side, { size });
    this.cash += execution.price * (direction * size - size * this.feeRateOn(liquidity));
    this.isRuined = reason === "ruin" || this.cash <= 0;
    if (this.isRuined) this.cash = 0;
    this.holding = null;
    this.trades++;
    if (this.cash > holding.equityBefore) this.wins++;
    this.tell(time, side, this.isRuined ? "ruin" : reason, execution, liquidity, holding);
  }

  /** Draws a trailing stop after a price. True if it moved. */
  trail(price: number): boolean {
    const { holding } = this;
    if (holding === null || holding.trailingStop === null) return false;
    const { direction, stop, trailingStop } = holding;
    holding.stop = firstMet(direction, stop, price * (1 - direction * trailingStop));
    return holding.stop !== stop;
  }

  /** A positive rate is paid by a long and received by a short. */
  payFunding(rate: number, price: number): void {
    const { holding } = this;
    if (holding === null) return;
    const paid = holding.direction * holding.size * price * rate;
    this.cash -= paid;
    this.funding += paid;
    holding.funding += paid;
  }

  /** Takes the equity. Only these count in the drawdown. */
  mark(time: number, price: number): void {
    const equity = this.equityAt(price);
    if (equity > this.peak) this.peak = equity;
    this.maxDrawdown = Math.max(this.maxDrawdown, 1 - equity / this.peak);
    this.onMark?.(time, equity, price);
    if (this.listener.account) this.report(time, price, true);
  }

  report(time: number, price: number, isClose = false): void {
    const { holding } = this;
    this.listener.account?.({
      time,
      strategy: this.strategy,
      isClose,
      startingCash: this.setup.cash,
      cash: this.cash,
      size: holding === null ? 0 : holding.direction * holding.size,
      entryPrice: holding?.entryPrice ?? null,
      entryTime: holding?.entryTime ?? null,
      stop: holding?.stop ?? null,
      target: holding?.target ?? null,
      order: this.workingOrder(),
      price,
      equity: this.equityAt(price),
      maxDrawdown: this.maxDrawdown,
      trades: this.trades,
      wins: this.wins,
      funding: this.funding,
      isRuined: this.isRuined,
    });
  }

  private feeRateOn({ isMaker }: Liquidity): number {
    const { feeBps, makerFeeBps } = this.setup;
    return (isMaker ? (makerFeeBps ?? feeBps) : feeBps) / BASIS_POINTS;
  }

  private tell(
    time: number,
    side: TradeSide,
    reason: Fill["reason"],
    { price, size, beyondBook }: Execution,
    liquidity: Liquidity,
    closed: Holding | null,
  ): void {
    const { mid, isMaker } = liquidity;
    this.listener.fill?.({
      time,
      strategy: this.strategy,
      side,
      price,
      size,
      fee: reason === "ruin" ? 0 : price * size * this.feeRateOn(liquidity),
      maker: isMaker,
      slippage: mid === null ? null : size * (side === "buy" ? price - mid : mid - price),
      beyondBook,
      reason,
      pnl: closed && this.cash - closed.equityBefore,
      return: closed && (this.cash - closed.equityBefore) / closed.equityBefore,
      funding: closed?.funding ?? null,
    });
    if (this.marksFills) this.mark(time, price);
    else this.report(time, price);
  }

  private equityAt(price: number): number {
    const { holding, cash } = this;
    return holding === null ? cash : cash + holding.direction * holding.size * price;
  }
}
