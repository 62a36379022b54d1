import { UserError } from "../../../core/user-error.ts";
import type { HistoryNeed } from "../../live-feed.ts";
import { type CaptureLine, capturedFrame } from "../capture-line.ts";
import { StreamSync } from "../sync/stream-sync.ts";
import { Connection } from "../transport/connection.ts";
import type { Dialer } from "../transport/dialer.ts";
import { explain, type Fault, quoted, stoppedEarly } from "../transport/fault.ts";
import type { Listing } from "../venue.ts";
import type { VenueContext } from "./context.ts";
import { LiveMarket, type MarketHost } from "./live-market.ts";
import { TickerPoller } from "./ticker-poller.ts";

// Venues word it differently, and these are the words that they share.
const NO_SUCH_SYMBOL = /not supported|n[o']t (exist|found)|invalid|unknown/i;

const SAMPLES = 3;

/** The venue's time, from its latest frames and the time elapsed since. The machine's own clock plays no part. */
class VenueClock {
  private readonly samples: { readonly time: number; readonly elapsed: number }[] = [];

  addSample(time: number, elapsed: number): void {
    if (this.samples.push({ time, elapsed }) > SAMPLES) this.samples.shift();
  }

  /** By the middle sample, so that one odd time moves nothing. Null until a frame has had a time. */
  at(elapsed: number): number | null {
    const estimates = this.samples.map((sample) => sample.time + Math.floor(Math.max(0, elapsed - sample.elapsed)));
    return estimates.sort((a, b) => a - b)[estimates.length >> 1] ?? null;
  }

  reset(): void {
    this.samples.length = 0;
  }
}

/** The markets that share one connection. */
export class MarketGroup implements MarketHost {
  readonly connection: Connection;
  readonly poller: TickerPoller;
  isStopped = false;
  arrival = 0;
  private readonly markets = new Map<string, LiveMarket>();
  /** To an open connection, and not yet subscribed. */
  private added: LiveMarket[] = [];
  private isSubscribing = false;
  private readonly sync: StreamSync;
  private readonly clock = new VenueClock();
  private readonly ticker: NodeJS.Timeout;
  /** Those who wait for the venue's first answer. Null once it has come. */
  private starters: ((error: Error | null) => void)[] | null = [];
  private heardAt = 0;
  private hasJustOpened = false;

  /** A venue that has never answered is given up after `attempts`. After that, the connection is retried for ever. */
  constructor(
    private readonly context: VenueContext,
    private readonly dialer: Dialer,
    private attempts: number,
  ) {
    const { venue, timings, skip } = context;
    this.poller = new TickerPoller(context);
    this.sync = new StreamSync(venue, {
      market: (symbol) => this.markets.get(symbol)?.sync,
      markets: () => [...this.markets.values()].map(({ sync }) => sync),
      time: (time) => this.clock.addSample(time, timings.elapsed()),
      venueError: (text) => this.onVenueError(quoted(text)),
      broken: (cause) => this.connection.replace(cause),
      answer: (text) => this.connection.answer(text),
      unused: () => {},
      skip,
    });
    this.connection = new Connection(venue, dialer, timings, {
      opened: () => this.opened(),
      frame: (bytes, isBinary) => this.onFrame(bytes, isBinary),
      sent: (text) => this.capture({ kind: "sent", data: text, t: timings.now() }),
      closed: (fault) => this.closed(fault),
      state: () => ({ symbols: [...this.markets.keys()], channels: this.sync.channels, now: timings.now() }),
    });
    this.ticker = setInterval(() => this.onTick(), timings.tick);
  }

  get size(): number {
    return this.markets.size;
  }

  get hasHadBook(): boolean {
    return [...this.markets.values()].some(({ hasHadBook }) => hasHadBook);
  }

  add(listing: Listing, needs: readonly HistoryNeed[], place: number): LiveMarket {
    const market = new LiveMarket(this.context, this, listing, needs, place);
    this.markets.set(listing.symbol, market);
    if (this.connection.isOpen && this.added.push(market) === 1) setImmediate(() => this.subscribeAdded());
    return market;
  }

  /** Calls back before any event, once the venue has answered, or with the reason why it never will. */
  whenReached(callback: (error: Error | null) => void): void {
    if (this.starters === null) callback(null);
    else this.starters.push(callback);
  }

  remove(market: LiveMarket, error: Error): void {
    if (this.markets.get(market.listing.symbol) !== market) return;
    this.markets.delete(market.listing.symbol);
    void this.connection.request("unsubscribe", [market.symbol], market.channels);
    market.fail(error);
    if (this.size === 0) this.stop();
  }

  fail(market: LiveMarket, error: Error): void {
    this.remove(market, error);
    if (this.starters === null) this.context.listener.failure(market.sync.name, error);
  }

  stop(): void {
    this.isStopped = true;
    clearInterval(this.ticker);
    this.connection.stop();
    this.settle();
    for (const market of this.markets.values()) market.stop();
    this.answerStarters(stoppedEarly(this.context.venue));
  }

  private answerStarters(error: Error | null): void {
    const starters = this.starters?.splice(0) ?? [];
    if (error === null) this.starters = null;
    for (const callback of starters) callback(error);
  }

  private opened(): void {
    this.answerStarters(null);
    this.hasJustOpened = true;
    this.added = [...this.markets.values()];
    void this.subscribeAdded();
  }

  /** Those that are added while a request waits for its turn share the next, since a venue takes only a few a second. */
  private async subscribeAdded(): Promise<void> {
    if (this.isSubscribing) return;
    this.isSubscribing = true;
    while (this.added.length > 0 && this.connection.isOpen) {
      const wanted = this.added.splice(0).filter((market) => this.markets.get(market.symbol) === market);
      const kinds = new Set(wanted.map(({ channels }) => channels));
      const requests = [...kinds].map((channels) => {
        const markets = wanted.filter((market) => market.channels === channels);
        const symbols = markets.map(({ symbol }) => symbol);
        const sent = this.connection.request("subscribe", symbols, channels);
        for (const market of markets) market.subscribe(sent);
        return sent;
      });
      await Promise.all(requests);
    }
    this.isSubscribing = false;
  }

  private onFrame(bytes: Buffer, isBinary: boolean): void {
    this.arrival = this.context.timings.now();
    if (this.context.capture) this.capture({ kind: "ws", ...capturedFrame(bytes, isBinary), t: this.arrival });
    this.sync.onFrame(bytes, this.arrival);
  }

  private capture(line: Pick<CaptureLine, "kind" | "data" | "encoding"> & { t: number }): void {
    this.context.capture?.({ ...line, opens: this.hasJustOpened || undefined });
    this.hasJustOpened = false;
  }

  private closed(fault: Fault): void {
    const { venue, listener } = this.context;
    const hasAnswered = fault.kind === "limited" || fault.kind === "busy";
    if (fault.kind === "blocked" || (this.starters && !hasAnswered && --this.attempts === 0)) {
      const error = explain(venue, this.dialer.host, fault);
      this.answerStarters(error);
      for (const market of this.markets.values()) this.fail(market, error);
      return;
    }
    this.settle();
    this.sync.reset();
    this.clock.reset();
    for (const market of this.markets.values()) market.lost(fault.message);
    if (!hasAnswered) return;
    this.answerStarters(null);
    listener.warning(`${venue.title} turns the connection down for now (${fault.message}). Still trying.`);
  }

  /** Lets go of whatever waits for a later frame. */
  private settle(): void {
    this.sync.settle();
    const { time } = this.sync;
    if (time !== null) for (const market of this.markets.values()) market.sync.stamp(time);
  }

  private onVenueError(text: string): void {
    const { venue, listener } = this.context;
    if (/already subscribed/i.test(text)) return;
    const spaced = (words: string): string => ` ${words.replace(/[\s,:."']+/g, " ")} `;
    const market = [...this.markets.values()].find(({ symbol }) => spaced(text).includes(spaced(symbol)));
    if (market && !market.hasHadData && NO_SUCH_SYMBOL.test(text)) {
      this.fail(market, new UserError(`${venue.title} does not serve ${market.listing.symbol}: ${text}`));
    } else listener.warning(`${venue.title} says: ${text}`);
  }

  private onTick(): void {
    const { connection } = this;
    connection.onTick();
    this.sync.onTick(this.context.timings.now());
    // The clock goes only as far as the venue has been heard, so it stands still from the moment an outage begins.
    const isHeard = connection.isOpen && connection.heardAt > this.heardAt;
    if (isHeard) this.heardAt = connection.heardAt;
    const now = this.context.timings.elapsed();
    for (const market of this.markets.values()) market.onTick(now, isHeard ? this.clock.at(this.heardAt) : null);
    this.poller.onTick(now);
  }
}
