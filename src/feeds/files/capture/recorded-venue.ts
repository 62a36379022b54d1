import type { MarketEvent } from "../../../core/events.ts";
import { plainText } from "../../../core/plain-text.ts";
import { UserError } from "../../../core/user-error.ts";
import { type CaptureLine, frameOf } from "../../venues/capture-line.ts";
import type { BookSides, TickerReport } from "../../venues/messages.ts";
import { findListing } from "../../venues/symbols.ts";
import { MarketSync, withArrival } from "../../venues/sync/market-sync.ts";
import { StreamSync } from "../../venues/sync/stream-sync.ts";
import type { Listing, Venue } from "../../venues/venue.ts";

interface RecordedStreamListener {
  /** The listing to read a symbol with, or null to leave it out. Asked once for each. */
  admit(symbol: string): Listing | null;
  /** Whether the user named this one. */
  isChosen(symbol: string): boolean;
  unused(channel: string): void;
  event(event: MarketEvent, listing: Listing): void;
  skip(cause: string): void;
  note(text: string): void;
}

const MOST_CHANNELS = 20;
const LONGEST_CHANNEL = 40;

// A recording cannot be asked for anything, and goes at its own pace.
const ignore = (): void => {};

/** One connection's lines of a capture, through the same code as a live connection's frames. */
class RecordedStream {
  private readonly sync: StreamSync;
  private readonly bySymbol = new Map<string, MarketSync | undefined>();
  private readonly markets: MarketSync[] = [];
  /** The markets that have had an event since the connection was opened, and those that have been lost. */
  private readonly running = new Set<MarketSync>();
  private readonly lost = new Set<MarketSync>();
  private arrival: number | null = null;

  constructor(
    private readonly venue: Venue,
    private readonly listener: RecordedStreamListener,
  ) {
    this.sync = new StreamSync(venue, {
      market: (symbol, isVenueWide) => this.market(symbol, isVenueWide),
      markets: () => this.markets,
      skip: (cause) => listener.skip(cause),
      unused: (channel) => listener.unused(channel),
      answer: ignore,
      time: ignore,
      venueError: ignore,
      broken: ignore,
    });
  }

  onLine(line: CaptureLine): void {
    const { t, kind, opens } = line;
    if (opens) this.reopen();
    this.arrival = t ?? this.arrival;
    if (kind === "ws") this.sync.onFrame(frameOf(line), t);
    else if (kind === "sent") this.sync.onSent(frameOf(line));
  }

  /** False if this is no reply with a book's snapshot. */
  onSnapshot({ url = "", data }: CaptureLine): boolean {
    const protocol = this.venue.book.restSnapshot;
    const symbol =
      URL.canParse(url, this.venue.rest.origin) && protocol?.symbolIn(new URL(url, this.venue.rest.origin));
    if (!symbol) return false;
    let snapshot: BookSides;
    try {
      snapshot = this.venue.book.restBook.read(JSON.parse(data));
    } catch {
      this.listener.skip("unreadable snapshot");
      return true;
    }
    this.market(symbol)?.onRestSnapshot(snapshot);
    return true;
  }

  /** False if this is no reply with a derivative's present values. */
  onPolled({ url = "", data }: CaptureLine): boolean {
    let reports: readonly TickerReport[];
    try {
      reports = this.venue.derivatives?.readReply?.(JSON.parse(data), new URL(url, this.venue.rest.origin)) ?? [];
    } catch {
      // A poll that failed, which leaves its value as it was.
      return false;
    }
    for (const report of reports) this.market(report.symbol, report.isVenueWide)?.onPolled(report);
    return reports.length > 0;
  }

  /** Lets go of what waited for a later line. */
  end(): void {
    this.sync.settle();
    const time = this.sync.time ?? this.arrival;
    if (time !== null) for (const market of this.markets) market.stamp(Math.floor(time));
  }

  private reopen(): void {
    this.end();
    for (const market of this.running) {
      this.emitStatus(market, "lost", this.sync.time ?? 0);
      this.lost.add(market);
    }
    this.running.clear();
    this.sync.reset();
  }

  private market(symbol: string, isVenueWide = false): MarketSync | undefined {
    if (isVenueWide && !this.bySymbol.has(symbol) && !this.listener.isChosen(symbol)) return undefined;
    if (!this.bySymbol.has(symbol)) this.bySymbol.set(symbol, this.createMarket(symbol));
    return this.bySymbol.get(symbol);
  }

  private createMarket(symbol: string): MarketSync | undefined {
    const { listener } = this;
    const listing = listener.admit(symbol);
    if (listing === null) return undefined;
    const market: MarketSync = new MarketSync(this.venue, listing, {
      event: (event) => {
        if (this.lost.delete(market)) this.emitStatus(market, "connected", event.time);
        this.running.add(market);
        listener.event(event, listing);
      },
      arrival: () => this.arrival,
      skip: (cause) => listener.skip(cause),
      warning: (text) => listener.note(text),
      overflow: (text) => {
        throw new UserError(text);
      },
      alive: ignore,
      needSnapshot: ignore,
    });
    this.markets.push(market);
    return market;
  }

  private emitStatus({ name, listing }: MarketSync, status: "lost" | "connected", time: number): void {
    const detail = status === "lost" ? "the connection was replaced" : "";
    this.listener.event(withArrival({ kind: "status", instrument: name, time, status, detail }, this.arrival), listing);
  }
}

/** One venue's part of a capture: its instrument lists, and its connections. */
export class RecordedVenue {
  /** Every symbol that the frames name, wanted or not. */
  readonly symbols = new Set<string>();
  /** A sentence for each one that is left out for want of its contract size. */
  readonly unsized: string[] = [];
  /** Frames by channel. */
  private readonly unused = new Map<string, number>();
  private readonly choices = new Map<string, boolean>();
  private readonly listings = new Map<string, Listing>();
  private readonly streams = new Map<number, RecordedStream>();

  /** `wanted` is a symbol as the user typed it, or undefined for all. */
  constructor(
    readonly venue: Venue,
    private readonly wanted: string | undefined,
    private readonly listener: Pick<RecordedStreamListener, "event" | "skip" | "note">,
  ) {}

  onLine(line: CaptureLine): void {
    const stream = this.stream(line.connection ?? 0);
    stream.onLine(line);
    if (line.kind === "rest" && !stream.onSnapshot(line) && !stream.onPolled(line)) this.onList(line);
  }

  end(): void {
    for (const stream of this.streams.values()) stream.end();
    const counts = [...this.unused]
      .sort(([, a], [, b]) => b - a)
      .map(([channel, count]) => `${plainText(channel)} (${count.toLocaleString("en-US")})`);
    if (counts.length > 0) this.listener.note(`Frames of these channels were not used: ${counts.join(", ")}.`);
  }

  private stream(connection: number): RecordedStream {
    let stream = this.streams.get(connection);
    if (stream === undefined) {
      stream = new RecordedStream(this.venue, {
        ...this.listener,
        admit: (symbol) => this.admit(symbol),
        isChosen: (symbol) => this.isChosen(symbol),
        unused: (channel) => this.countUnused(String(channel).slice(0, LONGEST_CHANNEL)),
      });
      this.streams.set(connection, stream);
    }
    return stream;
  }

  private onList({ url, data, simulated }: CaptureLine): void {
    const { address, requests } = this.venue.list;
    if (url !== undefined && !(address?.test(url) ?? url.includes(requests[0].path.split("?")[0]))) return;
    try {
      const listings = this.venue.list.read(JSON.parse(data));
      for (const listing of listings) {
        this.listings.set(listing.symbol, { ...this.listings.get(listing.symbol), ...listing, simulated });
      }
      this.choices.clear();
    } catch {
      // The reply to some other request, or a refusal. The frames can be read without it.
    }
  }

  private countUnused(channel: string): void {
    const name = this.unused.has(channel) || this.unused.size < MOST_CHANNELS ? channel : "others";
    this.unused.set(name, (this.unused.get(name) ?? 0) + 1);
  }

  private isChosen(symbol: string): boolean {
    const { wanted, listings, choices } = this;
    if (wanted === undefined) return false;
    const listing = listings.get(symbol) ?? { symbol };
    const isChosen = choices.get(symbol) ?? findListing(wanted, [...listings.values(), listing]) === listing;
    choices.set(symbol, isChosen);
    return isChosen;
  }

  private admit(symbol: string): Listing | null {
    const { venue, wanted } = this;
    this.symbols.add(symbol);
    const listing = this.listings.get(symbol) ?? { symbol };
    if (wanted !== undefined && !this.isChosen(symbol)) return null;
    if (listing.contract || !venue.list.countsContracts?.(symbol)) return listing;
    const lack = "the capture lacks the instrument list that says what one is worth";
    const problem = `${venue.name}:${symbol} cannot be read: it is sized in contracts, and ${lack}.`;
    if (wanted !== undefined) throw new UserError(problem);
    this.unsized.push(problem);
    this.listener.note(problem);
    this.listener.skip("instrument with an unknown contract size");
    return null;
  }
}
