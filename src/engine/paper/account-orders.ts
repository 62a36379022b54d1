import type { Candle, TradeEvent } from "../../core/events.ts";
import { SECOND } from "../../core/timeframe.ts";
import type { LimitOrderBook } from "../book/limit-order-book.ts";
import type { ExitLevels, Signal, TraderListener, WorkingOrder } from "../records.ts";
import { atPrice, type Liquidity, onBook, resting, slipped } from "./liquidity.ts";
import { BASIS_POINTS, type Direction, type Holding, PaperAccount, type PaperSetup } from "./paper-account.ts";

/** A signal on its way to the market, or resting there as a limit order. */
interface Order {
  signal: Signal;
  /** The side to be on; 0 is flat. */
  readonly direction: Direction | 0;
  /** When it reaches the market, on ticks. */
  readonly due: number;
  limit: number | null;
  barsLeft: number | null;
  /** The size that is before it in the queue. Null where there is no book to tell. */
  ahead: number | null;
}

type LimitOrder = Order & { limit: number; readonly direction: Direction };

/** A stop or target that a trade has set off. */
interface Closing {
  readonly closes: Holding;
  readonly reason: "stop" | "target";
  readonly due: number;
}

// Sums of decimal sizes, and a limit worked out from a price and a tick, are off in their last places.
const SIZE_ROUNDING = 1e-9;
const PRICE_DIGITS = 13;

const isLimit = (order: Order): order is LimitOrder => order.limit !== null && order.direction !== 0;

/** One account's orders, and the rules by which they fill: on candles, on a book, and on trades alone. */
export class AccountOrders {
  readonly account: PaperAccount;
  /** Oldest first. */
  private readonly travelling: (Order | Closing)[] = [];
  private resting: LimitOrder | null = null;
  private closing: Holding | null = null;
  private queueReported = { time: 0, ahead: null as number | null };

  constructor(
    strategy: string,
    private readonly setup: PaperSetup,
    listener: TraderListener,
  ) {
    this.account = new PaperAccount(strategy, setup, listener, () => this.working);
  }

  get nextDue(): number {
    return this.travelling.length > 0 ? this.travelling[0].due : Infinity;
  }

  /** Whether a candle's prices can do anything but change the equity. */
  get isWatchful(): boolean {
    const { holding } = this.account;
    if (this.travelling.length > 0 || this.resting !== null) return true;
    return (
      holding !== null && (holding.stop !== null || holding.target !== null || this.account.ruinPrice(holding) > 0)
    );
  }

  /** The limit order that the strategy's latest signal has left, whether or not it has reached the market. */
  get working(): WorkingOrder | null {
    const order = this.latest;
    if (order === null || !isLimit(order) || order.barsLeft === 0) return null;
    const { direction, limit, signal, barsLeft, ahead } = order;
    const side = direction === 1 ? "long" : "short";
    return { side, limit, size: signal.size ?? 1, time: signal.time, barsLeft, ahead };
  }

  private get latest(): Order | null {
    if (this.travelling.length === 0) return this.resting;
    return this.travelling.findLast((order) => "signal" in order) ?? this.resting;
  }

  /** `known` is the engine time at which the signal was given. */
  place(signal: Signal, known: number): void {
    if (this.account.isRuined) return;
    const intent = signal.intent ?? (signal.action === "entry" ? "long" : this.setup.short ? "short" : "flat");
    const direction = intent === "long" ? 1 : intent === "short" ? -1 : 0;
    const isThere = direction === this.account.holding?.direction;
    const hadOrder = this.working !== null;
    const { limit, expires: barsLeft } = signal;
    if (isThere && limit !== null && this.latest === null) return;
    this.travelling.push({ signal, direction, due: known + this.setup.latency, limit, barsLeft, ahead: null });
    if (hadOrder || limit !== null) this.account.report(known, signal.price);
  }

  /** Moves the levels of the position, or else of the order that is to open one. */
  adjust({ stop, target }: ExitLevels, time: number, price: number): void {
    const { holding } = this.account;
    const { latest } = this;
    if (holding) {
      if ((stop ?? null) === holding.stop && (target ?? null) === holding.target) return;
      if (stop !== undefined) holding.stop = stop;
      if (target !== undefined) holding.target = target;
      this.account.report(time, price);
    } else if (latest) {
      if (stop !== undefined) latest.signal = { ...latest.signal, stop, stopLoss: null };
      if (target !== undefined) latest.signal = { ...latest.signal, target, takeProfit: null };
    }
  }

  /** One of the strategy's own bars has closed, and it is about to see it. */
  countBar(end: number, close: number, time: number): void {
    const { holding } = this.account;
    if (holding && end > holding.entryTime) holding.bars++;
    const order = this.latest;
    if (!order?.barsLeft) return;
    if (--order.barsLeft === 0 && order === this.resting) this.resting = null;
    this.account.report(time, close);
  }

  /** At a candle's open: market orders fill, and so does a limit that the open has reached. */
  onOpen({ start, open }: Candle): void {
    const waiting = this.resting;
    while (this.travelling.length > 0) {
      const order = this.next(() => this.slipped(open), start);
      if (order) this.resting = order;
    }
    const order = this.resting;
    if (order && order.direction * (open - order.limit) <= 0) {
      this.follow(order, order === waiting ? resting(open, false) : atPrice(open), start);
    }
    this.closeWithin(open, open, open, start, true);
  }

  /** The rest of the candle. It cannot tell whether its high came before a fill inside it, so then no target counts. */
  onRange({ start, open, high, low }: Candle): void {
    const order = this.resting;
    if (order && (order.direction === 1 ? low <= order.limit : high >= order.limit)) {
      this.follow(order, resting(order.limit, false), start);
      this.closeWithin(order.limit, low, high, start, false);
    } else this.closeWithin(open, low, high, start, true);
    this.account.trail(this.account.holding?.direction === 1 ? high : low);
  }

  /** Orders that are due before `until` meet the book as it stands. */
  arriveOnBook(until: number, book: LimitOrderBook, now: number): void {
    while (this.nextDue < until) {
      const time = Math.max(this.nextDue, now);
      const order = this.next(() => onBook(book), time);
      if (order === null) continue;
      order.limit = Number(order.limit.toPrecision(PRICE_DIGITS));
      if (isReachedByBook(order, book)) this.follow(order, onBook(book, order.limit), time);
      else {
        order.ahead = ownSide(order, book).sizeOf(order.limit);
        this.resting = order;
        this.reportQueue(time, book.mid ?? order.limit);
      }
    }
  }

  /** With no book, orders that are due meet the first trade. */
  arriveAtTrade(price: number, now: number): void {
    while (this.nextDue <= now) {
      const order = this.next(() => atPrice(price), now);
      if (order === null) continue;
      order.limit = Number(order.limit.toPrecision(PRICE_DIGITS));
      if (order.direction * (price - order.limit) <= 0) this.follow(order, atPrice(price), now);
      else this.resting = order;
    }
  }

  /** After an update of a book that can be trusted. */
  onBook(book: LimitOrderBook, now: number): void {
    const order = this.resting;
    if (order === null) return;
    if (isReachedByBook(order, book)) this.follow(order, resting(order.limit, true), now);
    else {
      order.ahead = Math.min(order.ahead ?? Infinity, ownSide(order, book).sizeOf(order.limit));
      const { time, ahead } = this.queueReported;
      // The queue changes with nearly every update, and each report is stored.
      if (order.ahead !== ahead && now >= time + SECOND) this.reportQueue(now, book.mid ?? order.limit);
    }
  }

  /** A trade may fill the resting order, ruin the account, set off a stop or a target, or draw a trailing stop on. */
  onTrade(trade: TradeEvent, now: number): void {
    const { account, resting: order } = this;
    const { price } = trade;
    if (order && trade.time >= order.due && isReachedByTrade(order, trade)) {
      this.follow(order, resting(order.limit, order.ahead !== null), now);
    }
    const { holding } = account;
    // A trade that comes late says nothing about the time since the fill.
    if (holding === null || trade.time < holding.entryTime) return;
    const { direction, stop, target } = holding;
    if (direction * (price - account.ruinPrice(holding)) <= 0) {
      this.ruin(price, now);
      return;
    }
    const isStopped = stop !== null && direction * (price - stop) <= 0;
    if (!isStopped && (target === null || direction * (price - target) < 0)) {
      if (account.trail(price)) account.report(now, price);
    } else if (this.closing !== holding) {
      this.closing = holding;
      this.travelling.push({ closes: holding, reason: isStopped ? "stop" : "target", due: now + this.setup.latency });
    }
  }

  /** Carries out the oldest travelling order, unless it is a limit that has yet to find its place. That is returned. */
  private next(market: () => Liquidity, time: number): LimitOrder | null {
    const order = this.travelling[0];
    this.travelling.shift();
    if ("closes" in order) {
      if (this.account.holding === order.closes) this.account.close(order.reason, market(), time);
      return null;
    }
    this.resting = null;
    if (!isLimit(order)) this.follow(order, market(), time);
    else if (order.barsLeft !== 0 && order.direction !== this.account.holding?.direction) return order;
    else this.account.report(time, order.signal.price);
    return null;
  }

  /** Closes a position that the order goes against, and opens one its way. */
  private follow({ direction, signal }: Order, liquidity: Liquidity, at: number): void {
    const { account } = this;
    // A file's candles may overlap, as days do when the clocks change.
    const time = Math.max(at, signal.time);
    this.resting = null;
    if (account.holding && account.holding.direction !== direction) account.close("signal", liquidity, time);
    if (direction !== 0 && !account.holding && !account.isRuined) account.open(direction, signal, liquidity, time);
  }

  /** The price goes from `first` through a range. A candle cannot tell which end came first, so the worse one does. */
  private closeWithin(first: number, low: number, high: number, start: number, targetCounts: boolean): void {
    const { account } = this;
    const { holding } = account;
    if (holding === null) return;
    const { direction, stop, target } = holding;
    const time = Math.max(start, holding.entryTime);
    // With the sign of the direction, a short reads like a long.
    const worst = direction === 1 ? low : -high;
    const best = direction === 1 ? high : -low;
    const ruin = direction * account.ruinPrice(holding);
    if (stop !== null && direction * stop > ruin && worst <= direction * stop) {
      account.close("stop", this.slipped(direction * Math.min(direction * first, direction * stop)), time);
    } else if (worst <= ruin) this.ruin(direction * Math.min(direction * first, ruin), time);
    else if (targetCounts && target !== null && best >= direction * target) {
      account.close("target", atPrice(direction * Math.max(direction * first, direction * target)), time);
    }
  }

  private ruin(price: number, time: number): void {
    this.resting = null;
    this.travelling.length = 0;
    this.account.close("ruin", atPrice(price), time);
  }

  private slipped(price: number): Liquidity {
    const { slippageBps } = this.setup;
    return slippageBps === 0 ? atPrice(price) : slipped(price, slippageBps / BASIS_POINTS);
  }

  private reportQueue(time: number, price: number): void {
    this.queueReported = { time, ahead: this.resting?.ahead ?? null };
    this.account.report(time, price);
  }
}

function ownSide({ direction }: LimitOrder, book: LimitOrderBook): LimitOrderBook["bids"] {
  return direction === 1 ? book.bids : book.asks;
}

function isReachedByBook({ direction, limit }: LimitOrder, { bestBid, bestAsk }: LimitOrderBook): boolean {
  return direction === 1 ? bestAsk !== null && bestAsk <= limit : bestBid !== null && bestBid >= limit;
}

/** A trade at its price that does not reach it shortens the queue. */
function isReachedByTrade(order: LimitOrder, { price, size }: TradeEvent): boolean {
  if (price !== order.limit) return order.direction * (price - order.limit) < 0;
  if (order.ahead === null) return false;
  if (size * (1 - SIZE_ROUNDING) > order.ahead) return true;
  order.ahead = Math.max(0, order.ahead - size);
  return false;
}
