import type { LiquidationEvent, MarketEvent } from "../../core/events.ts";
import { counted, inWords } from "../../core/wording.ts";
import type { Market } from "../flow/market.ts";
import type { Sweep } from "../flow/sweeps.ts";
import { type Wall, wallNotional } from "../flow/walls.ts";
import type { Alert, Notice } from "../records.ts";
import { isInMoney, type LevelRule, type Occurrence } from "./alert-rule.ts";
import { moneyInWords } from "./amount.ts";

const PRICE_DIGITS = 10;
// A sweep that has had no trade for this many ms is all but certain to be over.
const SETTLED_AFTER = 5;

const priceInWords = (price: number): string => inWords(price, PRICE_DIGITS);
const onMember = (record: object): string => ("member" in record && record.member ? ` on ${record.member}` : "");
const sweepKey = (sweep: Sweep): string => `${sweep.time} ${sweep.side} ${sweep.firstPrice}${onMember(sweep)}`;
const wallKey = ({ time, side, price }: Wall): string => `${time} ${side} ${price}`;

/** Fires for each sweep, wall or liquidation that is large enough, and once for each. */
export class OccurrenceWatch {
  private readonly inMoney: boolean;
  /** Those that it has fired for, and that have not ended. */
  private readonly told = new Set<string>();
  private hasWarned = false;

  constructor(
    private readonly rule: LevelRule,
    private readonly wanted: Occurrence,
    private readonly least: number,
    private readonly fire: (alert: Alert) => void,
    private readonly warn: (notice: Notice) => void,
  ) {
    this.inMoney = isInMoney(rule);
  }

  onEvent(event: MarketEvent, market: Market): void {
    const { what } = this.wanted;
    if (what === "sweep") this.watchSweeps(market);
    else if (what === "wall") this.watchWalls(event, market);
    else if (event.kind === "liquidation") this.onLiquidation(event, market.time);
  }

  private matches(side: "buy" | "sell" | null, size: number, notional: number): boolean {
    const amount = this.inMoney ? notional : size;
    const isLarge = this.rule.comparison === ">" ? amount > this.least : amount >= this.least;
    return isLarge && (this.wanted.side ?? side) === side;
  }

  private announce(time: number, what: string, size: number, notional: number, details: string): void {
    const message = `${what} of ${inWords(size, 4)} (${moneyInWords(notional)}) ${details}`;
    this.fire({ time, rule: this.rule.text, value: this.inMoney ? notional : size, message });
  }

  /** The engine waits a second for late trades before it ends a sweep, which is too long for an alert. */
  private watchSweeps({ sweeps, time }: Market): void {
    for (const sweep of sweeps.ended) {
      this.onSweep(sweep, time);
      if (this.told.size > 0) this.told.delete(sweepKey(sweep));
    }
    for (const sweep of sweeps.open) if (time - sweep.end > SETTLED_AFTER) this.onSweep(sweep, time);
  }

  private onSweep(sweep: Sweep, time: number): void {
    const { side, size, notional, firstPrice, lastPrice, fills } = sweep;
    if (!this.matches(side, size, notional) || this.told.has(sweepKey(sweep))) return;
    this.told.add(sweepKey(sweep));
    const [first, last] = [firstPrice, lastPrice].map(priceInWords);
    const prices = first === last ? `at ${first}` : `from ${first} to ${last}`;
    const details = `${prices} in ${counted(fills, "fill")}${onMember(sweep)}`;
    this.announce(time, side ? `${side} sweep` : "sweep", size, notional, details);
  }

  private watchWalls(event: MarketEvent, market: Market): void {
    const { walls, time } = market;
    const { outcome } = this.wanted;
    for (const wall of walls.ended) {
      if (wall.outcome === outcome && this.matchesWall(wall)) this.announceWall(wall, `was ${outcome}`, time);
      this.told.delete(wallKey(wall));
    }
    if (event.kind !== "book") return;
    this.checkWallSize(market);
    if (outcome !== null) return;
    for (const wall of walls.standing) {
      if (!this.matchesWall(wall) || this.told.has(wallKey(wall))) continue;
      this.told.add(wallKey(wall));
      // A keyframe restores walls that were there before.
      if (event.mode !== "keyframe") this.announceWall(wall, "is resting", time);
    }
  }

  private matchesWall(wall: Wall): boolean {
    return this.matches(wall.side === "bid" ? "buy" : "sell", wall.peakSize, wallNotional(wall));
  }

  private announceWall(wall: Wall, state: string, time: number): void {
    const details = `at ${priceInWords(wall.price)} ${state}`;
    this.announce(time, `${wall.side} wall`, wall.peakSize, wallNotional(wall), details);
  }

  private checkWallSize({ walls: { size }, book, time }: Market): void {
    if (this.hasWarned || size === null) return;
    const notional = size * (book.trusted?.mid ?? 0);
    if (notional === 0 || (this.inMoney ? notional : size) <= this.least) return;
    this.hasWarned = true;
    const message = `the alert "${this.rule.text}" sees no wall under ${inWords(size)} (${moneyInWords(notional)}); --wall-size lowers that`;
    this.warn({ time, level: "warning", message });
  }

  private onLiquidation(liquidation: LiquidationEvent, time: number): void {
    const { side, size, price } = liquidation;
    if (!this.matches(side, size, size * price)) return;
    const what = `${side === "sell" ? "long" : "short"} liquidation`;
    this.announce(time, what, size, size * price, `at ${priceInWords(price)}${onMember(liquidation)}`);
  }
}
