import type { CandleEvent, TradeEvent } from "../../core/events.ts";
import { barStart, MINUTE } from "../../core/timeframe.ts";
import type { Market } from "../flow/market.ts";
import type { Signal, TraderListener } from "../records.ts";
import { atPrice, type Liquidity, onBook } from "./liquidity.ts";
import type { PaperSetup } from "./paper-account.ts";
import { PaperAccount, type Position } from "./paper-account.ts";

interface Level {
  readonly reason: "stop" | "target";
  readonly price: number;
  /** It is reached from above. */
  readonly isBelow: boolean;
}

type Order = { readonly account: PaperAccount; readonly due: number } & (
  | { readonly signal: Signal }
  | { readonly closes: Position; readonly reason: Level["reason"] }
);

/** The stop, or else the target, that a range of prices reaches. A candle cannot tell which came first. */
function levelReached({ size, stop, target }: Position, low: number, high: number): Level | null {
  const isLong = size > 0;
  if (stop !== null && (isLong ? low <= stop : high >= stop)) return { reason: "stop", price: stop, isBelow: isLong };
  if (target === null || (isLong ? high < target : low > target)) return null;
  return { reason: "target", price: target, isBelow: !isLong };
}

/** Decides when, and at what price, one market's paper accounts are filled. */
export class PaperBroker {
  /** Until an event is this late, `catchUp` has nothing to do. */
  nextDue = Number.POSITIVE_INFINITY;
  private readonly byStrategy: ReadonlyMap<string, PaperAccount>;
  private readonly accounts: readonly PaperAccount[];
  /** Oldest first. */
  private readonly orders: Order[] = [];
  private readonly closing = new WeakSet<Position>();
  private nextMinute = Number.POSITIVE_INFINITY;
  private lastTradePrice = Number.NaN;

  constructor(
    strategies: readonly string[],
    private readonly setup: PaperSetup,
    listener: TraderListener,
  ) {
    this.byStrategy = new Map(strategies.map((label) => [label, new PaperAccount(label, setup, listener)]));
    this.accounts = [...this.byStrategy.values()];
  }

  /** `known` is the engine time at which the signal was given. */
  place(signal: Signal, known: number): void {
    const account = this.byStrategy.get(signal.strategy);
    if (account && !signal.backfill) this.queue({ account, signal, due: known + this.setup.latency });
  }

  /** A source's own closed candle: orders fill at its open, then stops and targets meet its range. */
  onCandle({ start, time, open, high, low, close }: CandleEvent): void {
    if (this.orders.length > 0)
      this.fill(
        this.orders.length,
        () => atPrice(open),
        () => start,
      );
    for (const account of this.accounts) {
      const level = account.position && levelReached(account.position, low, high);
      if (level) {
        const price = level.isBelow ? Math.min(open, level.price) : Math.max(open, level.price);
        account.close(level.reason, atPrice(price), start);
      }
      account.mark(time, close);
    }
  }

  /** With no book, it fills the orders that are due. Either way it may set off a stop or a target. */
  onTrade({ price }: TradeEvent, now: number, hasBook: boolean): void {
    this.lastTradePrice = price;
    if (this.nextMinute === Number.POSITIVE_INFINITY) this.scheduleMinuteAfter(now);
    if (!hasBook && this.orders.length > 0)
      this.fill(
        this.countDueBy(now),
        () => atPrice(price),
        () => now,
      );
    for (const account of this.accounts) {
      const { position } = account;
      const level = position && levelReached(position, price, price);
      if (!position || !level || this.closing.has(position)) continue;
      this.closing.add(position);
      this.queue({ account, closes: position, reason: level.reason, due: now + this.setup.latency });
    }
  }

  /** Does what falls due before an event at `time`, on the market as it stands. */
  catchUp(time: number, market: Market): void {
    if (time >= this.nextMinute) {
      this.fillOnBookBefore(this.nextMinute, market);
      this.markAll(this.nextMinute);
      this.scheduleMinuteAfter(time);
    }
    this.fillOnBookBefore(time, market);
  }

  /** Values the accounts at the last trade, where there has been one. */
  markAll(time: number): void {
    if (Number.isNaN(this.lastTradePrice)) return;
    for (const account of this.accounts) account.mark(time, this.lastTradePrice);
  }

  private fillOnBookBefore(time: number, { book, time: now }: Market): void {
    const count = this.countDueBy(time - 1);
    if (count === 0 || book.status !== "ok" || book.levels.mid === null) return;
    this.fill(
      count,
      () => onBook(book.levels),
      (due) => Math.max(due, now),
    );
  }

  private countDueBy(time: number): number {
    let count = 0;
    while (count < this.orders.length && this.orders[count].due <= time) count++;
    return count;
  }

  /** Each order meets its own liquidity, so that no account's result depends on which others run. */
  private fill(count: number, liquidity: () => Liquidity, timeOf: (due: number) => number): void {
    for (const order of this.orders.splice(0, count)) {
      const { account, due } = order;
      if ("signal" in order) account.follow(order.signal, liquidity(), timeOf(due));
      else if (account.position === order.closes) account.close(order.reason, liquidity(), timeOf(due));
    }
    this.reschedule();
  }

  private queue(order: Order): void {
    this.orders.push(order);
    this.reschedule();
  }

  private scheduleMinuteAfter(time: number): void {
    this.nextMinute = barStart(time, MINUTE) + MINUTE;
    this.reschedule();
  }

  private reschedule(): void {
    this.nextDue = Math.min(this.nextMinute, this.orders.length > 0 ? this.orders[0].due : Number.POSITIVE_INFINITY);
  }
}
