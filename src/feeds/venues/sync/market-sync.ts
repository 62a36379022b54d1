import type { BookEvent, Levels, MarketEvent, StatusEvent } from "../../../core/events.ts";
import { RecentIds } from "../../../engine/flow/recent-ids.ts";
import { MOST_LEVELS } from "../../limits.ts";
import type { BookUpdate, MarketMessage, TradeReport } from "../messages.ts";
import type { Listing, Venue } from "../venue.ts";
import { BookSync, type BookSyncListener } from "./book-sync.ts";

export interface MarketSyncListener extends Pick<BookSyncListener, "alive" | "needSnapshot" | "warning"> {
  event(event: MarketEvent): void;
  /** When the frame or reply in hand came, by the receiver's clock. Null for bare frames. */
  arrival(): number | null;
  skip(cause: string): void;
  /** The book has passed the limit on levels, and is given up until its next snapshot. */
  overflow(text: string): void;
}

type Untimed = Omit<BookEvent, "time"> | Omit<StatusEvent, "time">;

type Contract = NonNullable<Listing["contract"]>;

// Finer than any venue's lot. Rounding to it makes 3 × 0.1 come out as 0.3.
const RESOLUTION = 1e12;

/** A number of contracts as a size in the base asset. */
function baseSize(contracts: number, price: number, { size, isInverse }: Contract): number {
  const value = contracts * size;
  if (isInverse) return value === 0 ? 0 : value / price;
  return value * RESOLUTION < Number.MAX_SAFE_INTEGER ? Math.round(value * RESOLUTION) / RESOLUTION : value;
}

function baseLevels(levels: Levels, contract: Contract): Levels {
  return levels.map((value, at) => (at % 2 === 0 ? value : baseSize(value, levels[at - 1], contract)));
}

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
  private readonly tradeIds = new RecentIds();
  private tradeStream: string | undefined;
  /** Events that wait for the next one with a time. */
  private untimed: Untimed[] = [];
  /** The venue's time when this subscription began, as its first snapshot gives it. */
  private subscribedAt: number | null = null;
  /** The first frame's trades, where those may be old, until `subscribedAt` is known. */
  private maybeReplayed: TradeReport[] = [];
  private tradeFrames = 0;
  private lastTradeFrame = -1;

  constructor(
    private readonly venue: Venue,
    readonly listing: Listing,
    private readonly listener: MarketSyncListener,
  ) {
    this.name = `${venue.name}:${listing.symbol}`;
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
    if (message.type === "trade") this.onTrade(message, frame);
    else if (this.fits(message)) this.book.onUpdate(message);
    if (this.book.size > MOST_LEVELS) this.overflow(message.time);
  }

  onRestSnapshot(snapshot: BookUpdate): void {
    if (this.fits(snapshot)) this.book.join(snapshot);
  }

  /** Gives this time to the events that have none. */
  stamp(time: number): void {
    if (this.untimed.length === 0) return;
    for (const event of this.untimed.splice(0)) this.listener.event({ ...event, time });
  }

  /** For a new connection. Trade ids are kept, because it may repeat some. */
  reset(): void {
    this.book.reset();
    this.untimed = [];
    this.subscribedAt = null;
    this.maybeReplayed = [];
    this.tradeFrames = 0;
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

  private onTrade(trade: TradeReport, frame: number): void {
    this.tradeStream ??= trade.stream;
    if (trade.stream !== this.tradeStream) return;
    if (frame !== this.lastTradeFrame) this.tradeFrames++;
    this.lastTradeFrame = frame;
    if (!this.venue.socket.replaysTrades || this.tradeFrames > 1) this.emitTrade(trade);
    else if (this.subscribedAt === null) this.maybeReplayed.push(trade);
    else if (trade.time >= this.subscribedAt) this.emitTrade(trade);
  }

  private emitTrade({ time, id, price, size, side }: TradeReport): void {
    if (price === 0 || size === 0) {
      this.listener.skip("trade with no price or size");
    } else if (!this.tradeIds.isRepeat(id)) {
      const { contract } = this.listing;
      const inBase = contract ? baseSize(size, price, contract) : size;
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
      bids: contract ? baseLevels(bids, contract) : bids,
      asks: contract ? baseLevels(asks, contract) : asks,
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
    for (const trade of this.maybeReplayed.splice(0)) if (trade.time >= time) this.emitTrade(trade);
  }

  private emitAt(time: number | null, event: Untimed): void {
    this.untimed.push(withArrival(event, this.listener.arrival()));
    if (time !== null) this.stamp(time);
  }
}
