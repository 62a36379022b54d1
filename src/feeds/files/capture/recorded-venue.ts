import { UserError } from "../../../core/user-error.ts";
import type { CaptureLine } from "../../venues/capture-line.ts";
import { findListing } from "../../venues/symbols.ts";
import type { Listing, Venue } from "../../venues/venue.ts";
import { RecordedStream, type RecordedStreamListener } from "./recorded-stream.ts";

/** One venue's part of a capture: its instrument lists, and its connections. */
export class RecordedVenue {
  /** Every symbol that the frames name, wanted or not. */
  readonly symbols = new Set<string>();
  /** A sentence for each one that is left out for want of its contract size. */
  readonly unsized: string[] = [];
  private readonly listings = new Map<string, Listing>();
  private readonly streams = new Map<number, RecordedStream>();

  /** `wanted` is a symbol as the user typed it, or undefined for all. */
  constructor(
    readonly venue: Venue,
    private readonly wanted: string | undefined,
    private readonly listener: Omit<RecordedStreamListener, "admit">,
  ) {}

  take(line: CaptureLine): void {
    const stream = this.stream(line.connection ?? 0);
    stream.take(line);
    if (line.kind === "rest" && !stream.takeSnapshot(line)) this.takeList(line);
  }

  end(): void {
    for (const stream of this.streams.values()) stream.end();
  }

  private stream(connection: number): RecordedStream {
    let stream = this.streams.get(connection);
    if (stream === undefined) {
      stream = new RecordedStream(this.venue, { ...this.listener, admit: (symbol) => this.admit(symbol) });
      this.streams.set(connection, stream);
    }
    return stream;
  }

  private takeList({ url, data, simulated }: CaptureLine): void {
    const [listPath] = this.venue.list.requests[0].path.split("?");
    if (url !== undefined && !url.includes(listPath)) return;
    try {
      const listings = this.venue.list.read(JSON.parse(data));
      for (const listing of listings) this.listings.set(listing.symbol, { ...listing, simulated });
    } catch {
      // The reply to some other request, or a refusal. The frames can be read without it.
    }
  }

  private admit(symbol: string): Listing | null {
    const { venue, wanted } = this;
    this.symbols.add(symbol);
    const listing = this.listings.get(symbol) ?? { symbol };
    if (wanted !== undefined && findListing(wanted, [...this.listings.values(), listing]) !== listing) return null;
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
