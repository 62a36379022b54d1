import type { PaperAccount } from "../../engine/paper/paper-account.ts";
import type { Fill } from "../../engine/records.ts";
import { Drawdown, EquityCurve } from "./equity-curve.ts";
import type { Leg, RoundTrip } from "./report.ts";

/** What one paper account did: its closes and its trades. */
export class AccountHistory {
  readonly curve = new EquityCurve();
  readonly drawdown: Drawdown;
  readonly trades: RoundTrip[] = [];
  fees = 0;
  slippage: number | null = null;
  fillsBeyondBook = 0;
  lowestEquity: number;
  private opened: Pick<RoundTrip, "direction" | "size" | "share" | "entry"> | null = null;
  /** The equity and the funding paid when it was last flat. */
  private settled: number;
  private settledFunding = 0;

  constructor(
    private readonly account: PaperAccount,
    cash: number,
  ) {
    account.onMark = (time, equity, price) => this.onMark(time, equity, price);
    this.drawdown = new Drawdown(cash);
    this.lowestEquity = cash;
    this.settled = cash;
  }

  /** Its last close. */
  get last(): { time: number; price: number; equity: number; funding: number } | null {
    const { times, prices, equities } = this.curve.closes;
    const at = times.length - 1;
    return at < 0 ? null : { time: times[at], price: prices[at], equity: equities[at], funding: this.account.funding };
  }

  private onMark(time: number, equity: number, price: number): void {
    this.curve.add(time, equity, price);
    this.drawdown.add(time, equity);
    if (equity < this.lowestEquity) this.lowestEquity = equity;
  }

  onFill(fill: Fill): void {
    const { time, price, size, fee, slippage, reason } = fill;
    const direction = fill.side === "buy" ? 1 : -1;
    const leg: Leg = { time, price, mid: price - (direction * (slippage ?? 0)) / size };
    this.fees += fee;
    if (slippage !== null) this.slippage = (this.slippage ?? 0) + slippage;
    if (fill.beyondBook > 0) this.fillsBeyondBook++;
    if (this.opened === null) {
      this.opened = { direction, size, share: (price * size + fee) / this.settled, entry: leg };
      return;
    }
    const [pnl, funding] = [fill.pnl ?? 0, fill.funding ?? 0];
    this.trades.push(this.roundTrip(this.opened, leg, reason, pnl, funding));
    this.settled += pnl;
    this.settledFunding += funding;
    this.opened = null;
  }

  /** Valued at the last close. */
  get openPosition(): RoundTrip | null {
    const { last } = this;
    if (this.opened === null || last === null) return null;
    const { time, price, equity, funding } = last;
    return this.roundTrip(
      this.opened,
      { time, price, mid: price },
      "open",
      equity - this.settled,
      funding - this.settledFunding,
    );
  }

  /** The trades, and the open position after them. */
  get positions(): RoundTrip[] {
    const { openPosition } = this;
    return openPosition ? [...this.trades, openPosition] : this.trades;
  }

  private roundTrip(
    { direction, size, share, entry }: NonNullable<AccountHistory["opened"]>,
    exit: Leg,
    reason: RoundTrip["reason"],
    pnl: number,
    funding: number,
  ): RoundTrip {
    return { direction, size, share, entry, exit, reason, pnl, return: pnl / this.settled, funding };
  }
}
