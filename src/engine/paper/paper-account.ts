import type { TradeSide } from "../../core/events.ts";
import type { Fill, Signal, TraderListener } from "../records.ts";
import type { Execution, Liquidity } from "./liquidity.ts";

export interface PaperSetup {
  /** In the quote asset. */
  readonly cash: number;
  /** Of each fill, in basis points. */
  readonly feeBps: number;
  /** An exit also opens a short, and an entry covers it. */
  readonly short: boolean;
  /** Milliseconds from a signal to its fill, on ticks. */
  readonly latency: number;
}

export const DEFAULT_PAPER: PaperSetup = { cash: 10_000, feeBps: 10, short: false, latency: 100 };

export const BASIS_POINTS = 10_000;

export interface Position {
  /** Negative for a short. */
  readonly size: number;
  readonly entryPrice: number;
  readonly cashBefore: number;
  readonly stop: number | null;
  readonly target: number | null;
}

/** One strategy's make-believe money. It goes all in or all out; when and at what price is the broker's business. */
export class PaperAccount {
  position: Position | null = null;
  private cash: number;
  private peak: number;
  private maxDrawdown = 0;
  private trades = 0;
  private wins = 0;
  private readonly feeRate: number;

  constructor(
    private readonly strategy: string,
    private readonly setup: PaperSetup,
    private readonly listener: TraderListener,
  ) {
    this.cash = setup.cash;
    this.peak = setup.cash;
    this.feeRate = setup.feeBps / BASIS_POINTS;
  }

  /** Closes a position that the signal goes against, and opens one its way. */
  follow(signal: Signal, liquidity: Liquidity, time: number): void {
    const direction = signal.action === "entry" ? 1 : -1;
    if (this.position && Math.sign(this.position.size) !== direction) this.close("signal", liquidity, time);
    // A short can lose more than the account had.
    const mayOpen = this.cash > 0 && (direction === 1 || this.setup.short);
    if (this.position === null && mayOpen) this.open(signal, direction, liquidity, time);
  }

  close(reason: Fill["reason"], liquidity: Liquidity, time: number): void {
    if (this.position === null) return;
    const { size, cashBefore } = this.position;
    const side = size > 0 ? "sell" : "buy";
    const execution = liquidity.execute(side, { size: Math.abs(size) });
    this.cash += execution.price * (size - Math.abs(size) * this.feeRate);
    this.position = null;
    const pnl = this.cash - cashBefore;
    this.trades++;
    if (pnl > 0) this.wins++;
    this.tell({ time, side, reason, pnl, return: pnl / cashBefore }, execution, liquidity);
  }

  /** Values the account at a close. Only these count in the drawdown. */
  mark(time: number, price: number): void {
    const equity = this.equityAt(price);
    if (equity > this.peak) this.peak = equity;
    this.maxDrawdown = Math.max(this.maxDrawdown, 1 - equity / this.peak);
    this.report(time, price, true);
  }

  private open(signal: Signal, direction: 1 | -1, liquidity: Liquidity, time: number): void {
    const side: TradeSide = direction === 1 ? "buy" : "sell";
    const cashBefore = this.cash;
    const notional = cashBefore / (1 + this.feeRate);
    const execution = liquidity.execute(side, { notional });
    this.cash = direction === 1 ? 0 : cashBefore + notional * (1 - this.feeRate);
    const fromFill = signal.stopLoss === null ? null : execution.price * (1 - direction * signal.stopLoss);
    const levels = { stop: signal.stop ?? fromFill, target: signal.target };
    this.position = { size: direction * execution.size, entryPrice: execution.price, cashBefore, ...levels };
    this.tell({ time, side, reason: "signal", pnl: null, return: null }, execution, liquidity);
  }

  private tell(
    { time, side, reason, pnl, return: gain }: Pick<Fill, "time" | "side" | "reason" | "pnl" | "return">,
    { price, size, beyondBook }: Execution,
    { mid }: Liquidity,
  ): void {
    const { strategy } = this;
    const slippage = mid === null ? null : size * (side === "buy" ? price - mid : mid - price);
    const fee = price * size * this.feeRate;
    this.listener.fill?.({ time, strategy, side, price, size, fee, slippage, beyondBook, reason, pnl, return: gain });
    this.report(time, price, false);
  }

  private equityAt(price: number): number {
    return this.cash + (this.position?.size ?? 0) * price;
  }

  private report(time: number, price: number, isClose: boolean): void {
    const { position } = this;
    this.listener.account?.({
      time,
      strategy: this.strategy,
      isClose,
      startingCash: this.setup.cash,
      cash: this.cash,
      size: position?.size ?? 0,
      entryPrice: position?.entryPrice ?? null,
      stop: position?.stop ?? null,
      target: position?.target ?? null,
      price,
      equity: this.equityAt(price),
      maxDrawdown: this.maxDrawdown,
      trades: this.trades,
      wins: this.wins,
    });
  }
}
