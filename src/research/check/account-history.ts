import type { AccountReport, Fill } from "../../engine/records.ts";
import type { Leg, RoundTrip } from "./report.ts";

/** What one paper account did: its closes, as columns, and its trades. */
export class AccountHistory {
  readonly times: number[] = [];
  readonly prices: number[] = [];
  readonly equities: number[] = [];
  readonly trades: RoundTrip[] = [];
  fees = 0;
  slippage: number | null = null;
  fillsBeyondBook = 0;
  maxDrawdown = 0;
  private opened: (Pick<RoundTrip, "direction" | "size" | "entry"> & { readonly cashBefore: number }) | null = null;

  onReport({ isClose, time, price, equity, maxDrawdown }: AccountReport): void {
    if (!isClose) return;
    this.times.push(time);
    this.prices.push(price);
    this.equities.push(equity);
    this.maxDrawdown = maxDrawdown;
  }

  onFill(fill: Fill): void {
    const { time, price, size, fee, slippage, pnl, reason } = fill;
    const direction = fill.side === "buy" ? 1 : -1;
    const leg: Leg = { time, price, mid: price - (direction * (slippage ?? 0)) / size };
    this.fees += fee;
    if (slippage !== null) this.slippage = (this.slippage ?? 0) + slippage;
    if (fill.beyondBook > 0) this.fillsBeyondBook++;
    if (this.opened === null) {
      this.opened = { direction, size, entry: leg, cashBefore: price * size + fee };
      return;
    }
    const { entry, direction: held } = this.opened;
    this.trades.push({ direction: held, size, entry, exit: leg, reason, pnl: pnl ?? 0, return: fill.return ?? 0 });
    this.opened = null;
  }

  /** Valued at the last close. */
  get openPosition(): RoundTrip | null {
    const last = this.times.length - 1;
    if (this.opened === null || last < 0) return null;
    const { cashBefore, ...opening } = this.opened;
    const [time, price, pnl] = [this.times[last], this.prices[last], this.equities[last] - cashBefore];
    return { ...opening, exit: { time, price, mid: price }, reason: "open", pnl, return: pnl / cashBefore };
  }

  /** The trades, and the open position after them. */
  get positions(): RoundTrip[] {
    const { openPosition } = this;
    return openPosition ? [...this.trades, openPosition] : this.trades;
  }
}
