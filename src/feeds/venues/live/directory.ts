import { UserError } from "../../../core/user-error.ts";
import { findListing, guessSymbol, nearestSymbols, possibleMeanings } from "../symbols.ts";
import { explain, Fault, stoppedEarly } from "../transport/fault.ts";
import { readReply } from "../transport/rest-client.ts";
import type { Listing, RestRequest } from "../venue.ts";
import type { VenueContext } from "./context.ts";

const EMPTY_LIST = "the instrument list is empty";
const MOST_PAGES = 50;

type DirectoryContext = Pick<VenueContext, "venue" | "rest" | "capture"> & {
  readonly listener: Pick<VenueContext["listener"], "warning">;
};

export interface Lookup {
  readonly listing: Listing;
  /** Why the list could not be had, where the listing is only a guess at the symbol. */
  readonly fault: Fault | null;
}

/** A venue's instruments, each list fetched once. */
export class Directory {
  private readonly lists = new Map<string, Promise<Listing[]>>();

  constructor(
    private readonly context: DirectoryContext,
    private readonly signal: AbortSignal,
  ) {}

  async all(): Promise<Listing[]> {
    const { listings, fault } = await this.gather(this.context.venue.list.requests, () => false);
    if (fault && listings.length === 0) throw this.explain(fault);
    // A venue may well list nothing of one kind.
    if (fault && fault.message !== EMPTY_LIST) {
      this.context.listener.warning(`Part of ${this.context.venue.title}'s list is missing (${fault.message}).`);
    }
    return listings;
  }

  async find(typed: string): Promise<Lookup> {
    const { venue } = this.context;
    const { requests: whole, mostSingleRequests = Infinity } = venue.list;
    const narrow = venue.list.requestFor(typed);
    const requests = this.lists.size < mostSingleRequests ? [narrow, ...whole] : [...whole, narrow];
    const { listings, fault } = await this.gather(requests, (soFar) => findListing(typed, soFar) !== undefined);
    const listing = findListing(typed, listings) ?? { symbol: guessSymbol(venue, typed) };
    if (listings.includes(listing)) return this.checked({ listing, fault: null });
    if (fault?.kind === "blocked") throw this.explain(fault);
    const mayBeMissed = fault?.message !== EMPTY_LIST && venue.list.countsContracts?.(listing.symbol);
    if (fault && (listings.length === 0 || mayBeMissed)) {
      return this.checked({ listing, fault });
    }
    const meanings = possibleMeanings(typed, listings, venue);
    if (meanings.length > 0) {
      throw new UserError(`${venue.title} has no spot market "${typed}". Did you mean ${meanings.join(" or ")}?`);
    }
    const near = nearestSymbols(typed, listings);
    const hint = near.length > 0 ? `The nearest: ${near.join(", ")}. ` : "";
    throw new UserError(`${venue.title} has no market "${typed}". ${hint}See "tapedeck markets ${venue.name}".`);
  }

  private checked(lookup: Lookup): Lookup {
    const { venue } = this.context;
    const { listing, fault } = lookup;
    if (listing.contract || !venue.list.countsContracts?.(listing.symbol)) return lookup;
    if (fault?.kind === "unreachable") throw this.explain(fault);
    const cause = fault ? `could not be had (${fault.message})` : "does not give it";
    throw new UserError(`${listing.symbol} needs its contract size, and ${venue.title}'s instrument list ${cause}.`);
  }

  private explain(fault: Fault): UserError {
    return explain(this.context.venue, this.context.rest.host, fault);
  }

  /** Fetches lists in turn until there is enough, past any that is refused. */
  private async gather(
    requests: readonly RestRequest[],
    isEnough: (listings: Listing[]) => boolean,
  ): Promise<{ listings: Listing[]; fault: Fault | null }> {
    let listings: Listing[] = [];
    let fault: Fault | null = null;
    for (const [key, request] of new Map(requests.map((each) => [JSON.stringify(each), each]))) {
      try {
        if (!this.lists.has(key)) this.lists.set(key, this.fetch(request));
        listings = listings.concat((await this.lists.get(key)) ?? []);
        if (isEnough(listings)) break;
      } catch (error) {
        this.lists.delete(key);
        if (this.signal.aborted) throw stoppedEarly(this.context.venue);
        if (!(error instanceof Fault)) throw error;
        fault = error;
        if (fault.kind !== "refused" && fault.kind !== "busy") break;
      }
    }
    return { listings, fault };
  }

  private async fetch(first: RestRequest): Promise<Listing[]> {
    const { venue, rest, capture } = this.context;
    let listings: Listing[] = [];
    let request: RestRequest | null | undefined = first;
    for (let page = 0; request && page < MOST_PAGES; page++) {
      const { url, text, json, isSimulated } = await rest.request(request, this.signal);
      const simulated = isSimulated || undefined;
      listings = listings.concat(readReply(() => venue.list.read(json)).map((listing) => ({ ...listing, simulated })));
      capture?.({ kind: "rest", url, data: text, simulated });
      request = venue.list.nextPage?.(json);
    }
    if (listings.length === 0) throw new Fault("refused", EMPTY_LIST);
    return listings;
  }
}
