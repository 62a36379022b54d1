import { assertNever, type BookEvent, type MarketEvent, type StatusEvent } from "../../../core/events.ts";
import { MINUTE } from "../../../core/timeframe.ts";
import { RecentIds } from "../../../engine/flow/recent-ids.ts";
import { MOST_LEVELS } from "../../limits.ts";
import type {
  BookSides,
  BookUpdate,
  LiquidationReport,
  MarketMessage,
  TickerReport,
  TradeReport,
} from "../messages.ts";
import type { Listing, Venue } from "../venue.ts";
import { BookSync, type BookSyncListener } from "./book-sync.ts";
import { baseLevels, baseSize } from "./contracts.ts";
import { DerivativeSync } from "./derivative-sync.ts";

export interface MarketSyncListener extends Pick<BookSyncListener, "alive" | "needSnapshot" | "warning"> {
  event(event: MarketEvent): void;
  /** When the frame or reply in hand came, by the receiver's clock. Null for bare frames. */
  arrival(): number | null;
  skip(cause: string): void;
  /** The book has passed the limit on levels, and is given up until its next snapshot. */
  overflow(text: string): void;
}

type Untimed = Omit<BookEvent, "time"> | Omit<StatusEvent, "time">;

// Of a replayed trade after the subscription. Nothing else has checked its time.
const LATEST_REPLAY = 10 * MINUTE;

/** Sets it on an event that nobody else holds yet, which is much quicker than a copy. */
export function withArrival<Event extends Untimed | MarketEvent>(event: Event, arrival: number | null): Event {
  const fresh: { arrival?: number } = event;
  if (arrival !== null) fresh.arrival = Math.floor(arrival);
  return event;
}

/** Turns one market's messages into events: checked, in the base asset, and each trade once. */
export class MarketSync {
  readonly name: string;
  readonly book: BookSync;
  /** Whether a frame of trades has come on this connection. */
  hasHadTrades = false;
  private readonly derivative: DerivativeSync;
  private readonly tradeIds = new RecentIds();
  private tradeStream: string | undefined;
  /** Events that wait for the next one with a time. */
  private untimed: Untimed[] = [];
  /** The venue's time when this subscription began, as its first snapshot gives it. */
  private subscribedAt: number | null = null;
  /** Until `subscribedAt` is known. */
  private replayed: readonly TradeReport[] = [];
  /** The venue's latest time that this market has been given. */
  private latest: number | null = null;

  constructor(
    venue: Venue,
    readonly listing: Listing,
    private readonly listener: MarketSyncListener,
  ) {
    this.name = `${venue.name}:${listing.symbol}`;
    this.derivative = new DerivativeSync(this.name, listing, venue.derivatives);
    this.book = new BookSync(venue.book, listing, {
      update: (update) => this.emitBook(update),
      gap: (time, detail) => this.emitAt(time, { kind: "status", instrument: this.name, status: "gap", detail }),
      alive: () => listener.alive(),
      needSnapshot: () => listener.needSnapshot(),
      warning: (text) => listener.warning(`${this.name}: ${text}.`),
    });
  }

  /** `frame` is any number that the messages of one frame share. */
  onMessage(message: MarketMessage, frame: number): void {
    switch (message.type) {
      case "book":
        if (this.fits(message)) this.book.onUpdate(message);
        if (this.book.size > MOST_LEVELS) this.overflow(message.time);
        break;
      case "trade":
        this.tradeStream ??= message.stream;
        if (message.stream === this.tradeStream) this.emitTrade(message);
        break;
      case "replay":
        this.replayed = message.trades;
        this.emitReplayed();
        break;
      case "ticker":
        this.derivative.add(message, false);
        // A venue may date a ticker by its last change, which can be minutes ago.
        if (message.time !== null) this.latest = Math.max(this.latest ?? 0, message.time);
        this.emitTicker();
        break;
      case "liquidation":
        this.emitLiquidation(message, frame);
        break;
      default:
        assertNever(message);
    }
  }

  /** Nothing has checked the time of a reply, so it serves only where the stream has given none. */
  onPolled(report: TickerReport): void {
    this.derivative.add(report, true);
    this.emitTicker(this.latest ?? report.time);
  }

  /** It takes the time of the update that joins it to the stream. */
  onRestSnapshot(sides: BookSides): void {
    const snapshot: BookUpdate = { ...sides, type: "book", symbol: this.listing.symbol, time: null, isSnapshot: true };
    if (this.fits(snapshot)) this.book.join(snapshot);
  }

  /** Gives this time to the events that have none. */
  stamp(time: number): void {
    if (this.latest === null || time > this.latest) this.latest = time;
    if (this.untimed.length > 0) for (const event of this.untimed.splice(0)) this.listener.event({ ...event, time });
    this.emitTicker();
  }

  /** For a new connection. Trade ids are kept, because it may repeat some. */
  reset(): void {
    this.book.reset();
    this.untimed = [];
    this.subscribedAt = null;
    this.latest = null;
    this.replayed = [];
    this.hasHadTrades = false;
    this.derivative.reset();
  }

  private fits({ bids, asks, time }: BookUpdate): boolean {
    if (Math.max(bids.length, asks.length) <= 2 * MOST_LEVELS) return true;
    this.overflow(time);
    return false;
  }

  private overflow(time: number | null): void {
    const cause = `the book has more than ${MOST_LEVELS.toLocaleString("en-US")} levels a side`;
    this.listener.overflow(`${this.name}: ${cause}, which is past the limit.`);
    this.book.handleGap(time, cause);
  }

  private emitTicker(time = this.latest): void {
    const event = time !== null && this.derivative.hasNews && this.derivative.takeTicker(time);
    if (event) this.listener.event(withArrival(event, this.listener.arrival()));
  }

  private emitLiquidation(report: LiquidationReport, frame: number): void {
    if (report.price === 0 || report.size === 0) {
      this.listener.skip("liquidation with no price or size");
      return;
    }
    const event = this.derivative.liquidationOf(report, frame);
    if (event) this.listener.event(withArrival(event, this.listener.arrival()));
  }

  private emitReplayed(): void {
    const { subscribedAt, replayed } = this;
    if (subscribedAt === null) return;
    this.replayed = [];
    const until = (this.latest ?? subscribedAt) + LATEST_REPLAY;
    const made = replayed.filter(({ time }) => time >= subscribedAt && time < until);
    for (const trade of made.sort((a, b) => a.time - b.time)) this.emitTrade(trade);
  }

  private emitTrade({ time, id, price, size, side }: TradeReport): void {
    if (price === 0 || size === 0) {
      this.listener.skip("trade with no price or size");
    } else if (!this.tradeIds.isRepeat(id)) {
      const inBase = baseSize(size, price, this.listing.contract);
      this.stamp(time);
      const [instrument, arrival] = [this.name, this.listener.arrival()];
      // In one literal, since a field that is added later takes an allocation of its own.
      this.listener.event(
        arrival === null
          ? { kind: "trade", instrument, time, id, price, size: inBase, side }
          : { kind: "trade", instrument, time, id, price, size: inBase, side, arrival: Math.floor(arrival) },
      );
    }
  }

  private emitBook({ time, isSnapshot, bids, asks, orders }: BookUpdate): void {
    const { contract } = this.listing;
    const levels: BookEvent = {
      kind: "book",
      instrument: this.name,
      time: time ?? 0,
      mode: isSnapshot ? "snapshot" : "delta",
      bids: baseLevels(bids, contract),
      asks: baseLevels(asks, contract),
    };
    const event = withArrival(orders ? { ...levels, orders } : levels, this.listener.arrival());
    if (time === null) {
      // With no time in sight, snapshots would pile up, and the newest makes the others needless.
      if (isSnapshot) this.untimed = this.untimed.filter(({ kind }) => kind !== "book");
      this.untimed.push(event);
      return;
    }
    this.stamp(time);
    this.listener.event(event);
    if (this.subscribedAt !== null) return;
    this.subscribedAt = time;
    this.emitReplayed();
  }

  private emitAt(time: number | null, event: Untimed): void {
    this.untimed.push(withArrival(event, this.listener.arrival()));
    if (time !== null) this.stamp(time);
  }
}
