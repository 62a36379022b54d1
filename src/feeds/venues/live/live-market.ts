import type { MarketEvent } from "../../../core/events.ts";
import type { FeedHealth } from "../../../core/instrument.ts";
import { SECOND } from "../../../core/timeframe.ts";
import { messageOf } from "../../../core/user-error.ts";
import type { HistoryNeed } from "../../live-feed.ts";
import { HistoryGate, isOfDerivative } from "../backfill/history-gate.ts";
import type { BookSides, TickerReport } from "../messages.ts";
import { MarketSync } from "../sync/market-sync.ts";
import type { Timings } from "../timings.ts";
import type { Connection } from "../transport/connection.ts";
import { explain, Fault } from "../transport/fault.ts";
import { readReply } from "../transport/rest-client.ts";
import { ALL_CHANNELS, type Channel, type Listing, SPOT_CHANNELS } from "../venue.ts";
import { BookKeeper } from "./book-keeper.ts";
import type { VenueContext } from "./context.ts";
import type { PolledMarket, TickerPoller } from "./ticker-poller.ts";

/** A market's state, and the rate, lag and age of its data. */
class HealthMeter {
  private state: FeedHealth["state"] = "connecting";
  private detail = "";
  private latest: { elapsed: number; lag: number } | null = null;
  private count = 0;
  private countedSince: number;
  private messagesPerSecond = 0;

  constructor(private readonly timings: Timings) {
    this.countedSince = timings.elapsed();
  }

  get health(): FeedHealth {
    const { state, detail, messagesPerSecond, latest } = this;
    const age = latest && Math.round(this.timings.elapsed() - latest.elapsed);
    return { state, detail, messagesPerSecond, lag: latest?.lag ?? null, age };
  }

  get hasHadData(): boolean {
    return this.latest !== null;
  }

  enter(state: FeedHealth["state"], detail = ""): void {
    this.state = state;
    this.detail = detail;
  }

  onData(venueTime: number): void {
    this.count++;
    this.latest = { elapsed: this.timings.elapsed(), lag: this.timings.now() - venueTime };
  }

  onTick(now: number): void {
    if (now <= this.countedSince) return;
    this.messagesPerSecond = Math.round((this.count * SECOND) / (now - this.countedSince));
    this.count = 0;
    this.countedSince = now;
  }
}

export interface MarketHost {
  readonly connection: Connection;
  readonly poller: TickerPoller;
  /** Whether the venue has sent a book of any of its markets. */
  readonly hasHadBook: boolean;
  /** When the latest frame or snapshot came. Its events and its line in a raw capture share this time. */
  arrival: number;
  /** Ends a market for good. */
  fail(market: LiveMarket, error: Error): void;
}

/** One market on a connection: its checked events, the backfill before them, its clock and its health. */
export class LiveMarket implements PolledMarket {
  readonly symbol: string;
  readonly channels: readonly Channel[];
  /** Whether the socket has ever sent its book. */
  hasHadBook = false;
  readonly sync: MarketSync;
  private readonly gate: HistoryGate;
  private readonly keeper: BookKeeper;
  private readonly meter: HealthMeter;
  private clockTime = 0;
  private isPolled = false;

  constructor(
    private readonly context: VenueContext,
    private readonly host: MarketHost,
    readonly listing: Listing,
    needs: readonly HistoryNeed[],
    /** Among the venue's markets, in the order in which they were asked for. */
    place: number,
  ) {
    const { venue, rest, timings, listener, skip, holeIn } = context;
    const warning = (text: string): void => listener.warning(text);
    const { symbol } = listing;
    this.symbol = symbol;
    this.channels = venue.derivatives?.isPerpetual(symbol) ? ALL_CHANNELS : SPOT_CHANNELS;
    this.meter = new HealthMeter(timings);
    this.sync = new MarketSync(venue, listing, {
      event: (event) => this.onEvent(event),
      arrival: () => host.arrival,
      alive: () => {
        this.hasHadBook = true;
        this.keeper.alive(timings.elapsed());
      },
      needSnapshot: () => this.keeper.needSnapshot(),
      overflow: warning,
      warning,
      skip,
    });
    const setup = { name: this.sync.name, venue, listing, rest, needs, place, timings, warning };
    this.gate = new HistoryGate(setup, holeIn, (event) => listener.event(event));
    const { restSnapshot, isUnchecked = false } = venue.book;
    const startsFromRest = restSnapshot !== undefined && !restSnapshot.isOnlyInCaptures;
    this.keeper = new BookKeeper(
      {
        isNeeded: () => this.sync.book.needsSnapshot,
        resubscribe: () => {
          void host.connection.request("unsubscribe", [symbol], ["book"]);
          return host.connection.request("subscribe", [symbol], ["book"]);
        },
        fetchSnapshot: startsFromRest ? (signal) => this.fetchSnapshot(signal) : undefined,
        unanswered: () => this.onUnanswered(),
        isUnchecked,
      },
      timings,
    );
  }

  get health(): FeedHealth {
    const { health } = this.meter;
    const detail = this.gate.awaitsBackfill ? "fetching past candles" : "";
    return this.gate.isOpen ? { ...health, state: "live", detail } : health;
  }

  get hasHadData(): boolean {
    return this.meter.hasHadData;
  }

  /** `sent` resolves once the subscription has left. */
  subscribe(sent: Promise<unknown>): void {
    this.meter.enter(this.hasHadData ? "reconnecting" : "connecting", "waiting for the first data");
    this.keeper.start(sent);
  }

  lost(cause: string): void {
    this.meter.enter(this.hasHadData ? "reconnecting" : "connecting", cause);
    this.keeper.stop();
    this.stopPolling();
    this.gate.handleOutage(cause);
  }

  /** `venueTime` is how far the venue is known to have got, if that has moved. */
  onTick(now: number, venueTime: number | null): void {
    this.meter.onTick(now);
    if (venueTime !== null) this.sync.stamp(venueTime);
    this.gate.onTick(now);
    if (venueTime !== null && venueTime > this.clockTime && this.gate.isOpen) {
      this.clockTime = venueTime;
      this.gate.onClock(venueTime);
    }
    this.keeper.onTick(now);
    if (this.isPolled || !this.gate.isOpen || this.channels !== ALL_CHANNELS) return;
    this.isPolled = true;
    this.host.poller.add(this);
  }

  onPolled(report: TickerReport, arrival: number): void {
    this.host.arrival = arrival;
    this.sync.onPolled(report);
  }

  fail(error: Error): void {
    this.lost(error.message);
    this.stop();
    this.meter.enter("failed", error.message);
  }

  stop(): void {
    this.keeper.stop();
    this.stopPolling();
    this.gate.stop();
  }

  private stopPolling(): void {
    if (this.isPolled) this.host.poller.remove(this);
    this.isPolled = false;
  }

  /** A market that has never had a book on a socket that serves others must not cost those an outage. */
  private onUnanswered(): boolean {
    const { venue, listener } = this.context;
    if (!this.hasHadBook) {
      const problem = `${venue.title} did not refuse the subscription, but sends no book`;
      listener.warning(`${this.sync.name}: ${problem}. The market may be closed or delisted. Still trying.`);
      this.meter.enter("connecting", "the venue sends no book");
      if (this.host.hasHadBook) return false;
    }
    this.host.connection.replace("the book stopped coming");
    return true;
  }

  private onEvent(event: MarketEvent): void {
    // Tickers go on while a book is stuck, and must not make it look fresh.
    if (event.kind !== "status" && !isOfDerivative(event)) this.meter.onData(event.time);
    this.gate.onEvent(event);
  }

  private async fetchSnapshot(signal: AbortSignal): Promise<void> {
    const { venue, rest, timings, listener, capture } = this.context;
    const { restBook } = venue.book;
    let snapshot: BookSides;
    try {
      const { url, text, json } = await rest.request(restBook.request(this.listing), signal, { patience: Infinity });
      snapshot = readReply(() => restBook.read(json));
      this.host.arrival = timings.now();
      capture?.({ t: this.host.arrival, kind: "rest", url, data: text });
    } catch (error) {
      if (signal.aborted) return;
      if (error instanceof Fault && error.kind === "blocked") this.host.fail(this, explain(venue, rest.host, error));
      else listener.warning(`${this.sync.name}: no snapshot of the book came (${messageOf(error)}). Still trying.`);
      return;
    }
    if (!signal.aborted) this.sync.onRestSnapshot(snapshot);
  }
}
