import type { CandleEvent, TickerEvent, TradeEvent } from "../../core/events.ts";
import { barStart, MINUTE } from "../../core/timeframe.ts";
import type { LimitOrderBook } from "../book/limit-order-book.ts";
import type { Market } from "../flow/market.ts";
import type { Signal, TraderListener } from "../records.ts";
import { AccountOrders } from "./account-orders.ts";
import { FundingClock, type Settlement } from "./funding-clock.ts";
import type { PaperSetup } from "./paper-account.ts";

/** Brings one market's events to its paper accounts. Each meets the market alone, whichever others run. */
export class PaperBroker {
  /** Until an event is this late, `catchUp` has nothing to do. */
  nextDue = Infinity;
  private readonly funding = new FundingClock();
  /** On candles, a settlement waits for the candle that it lies in, which tells what was held then. */
  private unpaid: Settlement[] = [];
  private readonly byStrategy: ReadonlyMap<string, AccountOrders>;
  private readonly all: readonly AccountOrders[];
  private nextMinute = Infinity;
  private lastTradePrice = Number.NaN;
  /** Until a book has come, orders fill at the price of the next trade. */
  private hasBook = false;

  constructor(strategies: readonly string[], setup: PaperSetup, listener: TraderListener) {
    this.byStrategy = new Map(strategies.map((label) => [label, new AccountOrders(label, setup, listener)]));
    this.all = [...this.byStrategy.values()];
  }

  ordersOf(strategy: string): AccountOrders {
    const orders = this.byStrategy.get(strategy);
    if (orders === undefined) throw new Error(`${strategy} has no paper account.`);
    return orders;
  }

  /** `known` is the engine time at which the signal was given. */
  place(signal: Signal, known: number): void {
    if (signal.backfill) return;
    const orders = this.ordersOf(signal.strategy);
    orders.place(signal, known);
    this.nextDue = Math.min(this.nextDue, orders.nextDue);
  }

  /** A source's own closed candle. */
  onCandle(candle: CandleEvent): void {
    if (this.funding.next < candle.time) this.settle();
    if (this.unpaid.length > 0) this.payUntil(candle.start, candle.open);
    for (const orders of this.all) if (orders.isWatchful) orders.onOpen(candle);
    if (this.unpaid.length > 0) this.payUntil(candle.time - 1, candle.open);
    for (const orders of this.all) {
      if (orders.isWatchful) orders.onRange(candle);
      orders.account.mark(candle.time, candle.close);
    }
  }

  onTrade(trade: TradeEvent, now: number): void {
    this.lastTradePrice = trade.price;
    if (this.nextMinute === Infinity) {
      this.unpaid = [];
      this.scheduleMinuteAfter(now);
      for (const { account } of this.all) account.marksFills = true;
    }
    for (const orders of this.all) {
      if (!this.hasBook) orders.arriveAtTrade(trade.price, now);
      orders.onTrade(trade, now);
      if (orders.nextDue < this.nextDue) this.nextDue = orders.nextDue;
    }
  }

  onTicker(ticker: TickerEvent): void {
    this.funding.onTicker(ticker);
    if (this.funding.next <= ticker.time) this.settle();
    this.nextDue = Math.min(this.nextDue, this.funding.next);
  }

  /** Null for a book that cannot be trusted. */
  onBook(book: LimitOrderBook | null, now: number): void {
    this.hasBook = true;
    if (book) for (const orders of this.all) orders.onBook(book, now);
  }

  /** Does what falls due before an event at `time`, on the market as it stands. */
  catchUp(time: number, market: Market): void {
    if (time >= this.funding.next) {
      this.arriveBefore(Math.min(this.funding.next, this.nextMinute), market);
      this.settle();
    }
    if (time >= this.nextMinute) {
      this.arriveBefore(this.nextMinute, market);
      this.markAll(this.nextMinute);
      this.scheduleMinuteAfter(time);
    }
    this.arriveBefore(time, market);
    this.reschedule();
  }

  /** Values the accounts at the last trade, where there has been one. */
  markAll(time: number): void {
    if (Number.isNaN(this.lastTradePrice)) return;
    for (const { account } of this.all) account.mark(time, this.lastTradePrice);
  }

  private settle(): void {
    const settlement = this.funding.settle();
    if (settlement === null) return;
    this.unpaid.push(settlement);
    if (!Number.isNaN(this.lastTradePrice)) this.payUntil(Infinity, this.lastTradePrice);
  }

  private payUntil(until: number, price: number): void {
    for (const { time, rate, markPrice } of this.unpaid) {
      if (time <= until) for (const { account } of this.all) account.payFunding(rate, markPrice ?? price);
    }
    this.unpaid = this.unpaid.filter(({ time }) => time > until);
  }

  private arriveBefore(time: number, { book, time: now }: Market): void {
    if (!this.hasBook || book.status !== "ok" || book.levels.mid === null) return;
    for (const orders of this.all) orders.arriveOnBook(time, book.levels, now);
  }

  private scheduleMinuteAfter(time: number): void {
    this.nextMinute = barStart(time, MINUTE) + MINUTE;
    this.reschedule();
  }

  private reschedule(): void {
    this.nextDue = this.all.reduce(
      (earliest, { nextDue }) => Math.min(earliest, nextDue),
      Math.min(this.nextMinute, this.funding.next),
    );
  }
}
