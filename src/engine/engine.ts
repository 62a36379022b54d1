import type { MarketEvent } from "../core/events.ts";
import type { Market } from "./flow/market.ts";
import type { Trader } from "./trader.ts";

/** The one path of an instrument's events, whether they are live, replayed or checked. */
export class Engine {
  constructor(
    readonly market: Market,
    readonly trader: Trader,
  ) {}

  /** False for an event that changes nothing, such as a repeated trade. */
  apply(event: MarketEvent): boolean {
    // An order that falls due between two events meets the book as it stood before the second.
    this.trader.before(event, this.market);
    if (!this.market.apply(event)) return false;
    this.trader.after(event, this.market);
    return true;
  }
}
