import type { Desk } from "./desk/desk.ts";
import type { MarketEvent } from "./events.ts";
import type { Market } from "./flow/market.ts";

/** The one path of an instrument's events, whether they are live, replayed or checked. */
export class Engine {
  constructor(
    readonly market: Market,
    readonly desk: Desk,
  ) {}

  /** False for an event that changes nothing, such as a repeated trade. */
  apply(event: MarketEvent): boolean {
    // An order that falls due between two events meets the book as it stood before the second.
    this.desk.before(event, this.market);
    if (!this.market.apply(event)) return false;
    this.desk.after(event, this.market);
    return true;
  }
}
