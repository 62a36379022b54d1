// One venue's checks, from its address to a whole minute of one market.
import { setTimeout as sleep } from "node:timers/promises";
import type { Instrument } from "../../core/instrument.ts";
import { barStart, MINUTE } from "../../core/timeframe.ts";
import { messageOf, UserError } from "../../core/user-error.ts";
import { counted, inWords } from "../../core/wording.ts";
import { candlePages } from "../../feeds/venues/backfill/candle-pages.ts";
import type { CaptureLine } from "../../feeds/venues/capture-line.ts";
import type { VenueContext } from "../../feeds/venues/live/context.ts";
import { Directory } from "../../feeds/venues/live/directory.ts";
import { LiveVenue } from "../../feeds/venues/live/live-venue.ts";
import { baseLevels } from "../../feeds/venues/sync/contracts.ts";
import type { Timings } from "../../feeds/venues/timings.ts";
import { Fault } from "../../feeds/venues/transport/fault.ts";
import { type Reply, RestClient, readReply } from "../../feeds/venues/transport/rest-client.ts";
import { proxyAgentFor, type RouteOptions, routed } from "../../feeds/venues/transport/route.ts";
import type { Listing, RestRequest, Venue } from "../../feeds/venues/venue.ts";
import { checkBar } from "./bar-check.ts";
import { checkBook } from "./book-check.ts";
import { CHECKS, type Check, type Finding, failed, NEW_FORMAT, passed, untested } from "./finding.ts";
import {
  type Complaints,
  checkClock,
  checkDerivatives,
  checkSequence,
  checkSides,
  checkSubscription,
} from "./stream-checks.ts";
import { Witness } from "./witness.ts";

// Where bitcoin trades most as spot, against something other than USDT.
const BUSIEST_QUOTES: Readonly<Record<string, string>> = {
  coinbase: "USD",
  kraken: "USD",
  bitstamp: "USD",
  gemini: "USD",
  bitfinex: "USD",
  upbit: "KRW",
};
// In the feed's ticks, which are seconds.
const PAUSE = 2;
const LOOK = 0.1;
// Of the venue's time: the subscription to trades may take effect a little after the book's.
const TRADES_BEGIN_WITHIN = 2000;

const OUT_OF_TIME = untested("the run ended first");
const NO_NETWORK = "A firewall, a proxy or the name server is in the way, or the venue is down.";

export interface ExaminationSetup {
  readonly route: RouteOptions;
  readonly timings: Timings;
  /** Ends it early. What has been seen by then is still judged. */
  readonly signal: AbortSignal;
  capture(line: CaptureLine): void;
}

/** It remembers how its last request went, which says why a list or a socket could not be had. */
class WatchedRest extends RestClient {
  last: Reply | Fault | null = null;

  override async request(...given: Parameters<RestClient["request"]>): Promise<Reply> {
    try {
      this.last = await super.request(...given);
      return this.last;
    } catch (error) {
      if (error instanceof Fault) this.last = error;
      throw error;
    }
  }
}

/** Bitcoin's, and a perpetual where there is one, since that has the most to go wrong. */
function busiestListing({ name, derivatives }: Venue, listings: readonly Listing[]): Listing {
  const scoreOf = ({ symbol, base = "", quote = "" }: Listing): number =>
    8 * Number(/^(BTC|XBT)$/i.test(base)) +
    4 * Number((derivatives?.isPerpetual(symbol) ?? false) !== name in BUSIEST_QUOTES) +
    2 * Number(quote === (BUSIEST_QUOTES[name] ?? "USDT")) +
    Number(quote === "USD");
  return listings.reduce((best, listing) => (scoreOf(listing) > scoreOf(best) ? listing : best));
}

export class Examination {
  instrument: Instrument | null = null;
  private readonly found = new Map<Check, Finding>();
  private readonly complaints: Complaints = { warnings: [], skipped: [], failure: null };
  private readonly done = new AbortController();
  private readonly signal: AbortSignal;
  private readonly rest: WatchedRest;
  private readonly context: VenueContext;
  private witness: Witness | null = null;

  /** With no symbol, it takes the market that is likely to be busiest. */
  constructor(
    readonly venue: Venue,
    private readonly symbol: string | null,
    private readonly setup: ExaminationSetup,
  ) {
    const { route, timings } = setup;
    const { complaints } = this;
    this.signal = AbortSignal.any([setup.signal, this.done.signal]);
    this.rest = new WatchedRest(venue, route, timings);
    this.context = {
      venue,
      timings,
      rest: this.rest,
      listener: {
        instrument: (instrument) => {
          this.instrument = instrument;
          this.witness = new Witness(instrument);
        },
        event: (event) => this.witness?.pipeline.apply(event),
        warning: (text) => complaints.warnings.push(text),
        failure: (_, error) => {
          complaints.failure = error.message;
          this.done.abort();
        },
      },
      holeIn: () => null,
      skip: (cause) => complaints.skipped.push(cause),
      capture: (line) => setup.capture({ t: timings.now(), ...line, venue: venue.name }),
    };
  }

  /** The derivatives' check is left out for a market that is no perpetual. */
  async run(): Promise<[Check, Finding][]> {
    const live = new LiveVenue(this.context, this.setup.route, this.signal);
    const stop = (): void => live.stop();
    this.signal.addEventListener("abort", stop);
    try {
      const way = await this.describeWay();
      const listing = way === null ? null : await this.checkList(way);
      if (way !== null && listing !== null && (await this.connect(live, listing, way))) await this.watch(listing);
    } finally {
      this.done.abort();
    }
    const [blocker] = [...this.found].find(([, { status }]) => status === "failed") ?? [];
    const notReached = blocker ? untested(`the ${blocker} comes first`) : OUT_OF_TIME;
    const checks = CHECKS.filter((check) => check !== "derivatives" || this.found.has(check));
    return checks.map((check) => [check, this.found.get(check) ?? notReached]);
  }

  /** The hosts and the proxy, without its password. Null if the proxy cannot be used. */
  private async describeWay(): Promise<string | null> {
    const { route } = this.setup;
    const { socket, rest } = this.venue;
    const urls = [...socket.endpoints.map(({ url }) => routed("ws", url, route)), routed("rest", rest.origin, route)];
    try {
      const agents = await Promise.all(urls.map((url) => proxyAgentFor(url, route)));
      const proxies = agents.flatMap((agent) =>
        agent && "proxy" in agent && agent.proxy instanceof URL ? agent.proxy.host : [],
      );
      const through = proxies.length > 0 ? `through the proxy ${[...new Set(proxies)].join(" and ")}` : "with no proxy";
      return `${[...new Set(urls.map(({ host }) => host))].join(" and ")}, ${through}`;
    } catch (error) {
      this.found.set("address", failed(messageOf(error), "The proxy's setting is wrong."));
      return null;
    }
  }

  private async checkList(way: string): Promise<Listing | null> {
    const { venue, symbol, found } = this;
    // The feed captures the part of the list that it needs.
    const directory = new Directory({ venue, rest: this.rest, listener: this.context.listener }, this.signal);
    let listings: Listing[] = [];
    try {
      listings = await directory.all();
      const listing = symbol === null ? busiestListing(venue, listings) : (await directory.find(symbol)).listing;
      const [partial] = this.complaints.warnings;
      const contract = listing.contract
        ? `, and contracts of ${inWords(listing.contract.size)} ${listing.contract.isInverse ? listing.quote : listing.base}`
        : "";
      const tick = listing.tickSize ? `a tick of ${inWords(listing.tickSize)}` : "no fixed tick";
      found.set(
        "list",
        partial
          ? failed(partial, NEW_FORMAT)
          : passed(`${counted(listings.length, "market")}; ${listing.symbol} has ${tick}${contract}`),
      );
      return listing;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      if (!this.signal.aborted) this.failList(error.message, way, listings.length > 0);
      return null;
    }
  }

  private failList(message: string, way: string, hasList: boolean): void {
    const { last } = this.rest;
    const kind = last instanceof Fault && !hasList ? last.kind : null;
    if (kind === "unreachable" || kind === "blocked") {
      this.failAddress(message, way);
      return;
    }
    if (last && !hasList && !(last instanceof Fault)) this.captureReply(last);
    const isBusy = kind === "limited" || kind === "busy";
    const cause = hasList
      ? "The symbol is mistyped, or the market was delisted."
      : isBusy
        ? "The venue is busy, or limits this address."
        : NEW_FORMAT;
    this.found.set("address", untested(`${way}; only REST was tried`));
    this.found.set("list", failed(message, cause));
  }

  private failAddress(message: string, way: string): void {
    const cause = message.includes("from this region")
      ? "The venue does not serve the country that you connect from."
      : NO_NETWORK;
    this.found.set("address", failed(`${way}. ${message}`, cause));
  }

  private async connect(live: LiveVenue, { symbol }: Listing, way: string): Promise<boolean> {
    try {
      await live.add(symbol, []);
      this.found.set("address", passed(way));
      return true;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      if (!this.signal.aborted) this.failAddress(error.message, way);
      return false;
    }
  }

  private async watch(listing: Listing): Promise<void> {
    const { witness, instrument, complaints, found, venue } = this;
    if (witness === null || instrument === null) return;
    const { elapsed, snapshot } = this.setup.timings;
    const started = elapsed();
    const isOverdue = (): boolean => elapsed() - started > 2 * snapshot;
    const isFlowing = (): boolean =>
      witness.bookSince !== null && witness.market.counts.bookUpdates + witness.market.counts.trades > 1;
    await this.until(() => isFlowing() || isOverdue()).catch(() => {});
    if (isFlowing()) {
      await Promise.all([
        this.attempt("book", () => this.compareBooks(witness, listing)),
        this.attempt("bar", () => this.compareBars(witness, listing)),
      ]);
    }
    // Silence proves nothing in a run that was cut short.
    const hasHadTime = found.get("bar") !== OUT_OF_TIME || elapsed() - started > snapshot;
    const hasComplaint = complaints.failure !== null || complaints.warnings.length + complaints.skipped.length > 0;
    if (isFlowing() || isOverdue() || hasComplaint) found.set("subscription", checkSubscription(witness, complaints));
    if (!isFlowing()) return;
    found.set("sequence", checkSequence(witness, venue.book, complaints));
    found.set("sides", checkSides(witness));
    found.set("clock", checkClock(witness));
    if (!instrument.perpetual) return;
    const derivatives = checkDerivatives(witness, instrument);
    found.set("derivatives", hasHadTime || derivatives.status === "ok" ? derivatives : OUT_OF_TIME);
  }

  private async attempt(check: Check, work: () => Promise<Finding>): Promise<void> {
    try {
      this.found.set(check, await work());
    } catch (error) {
      if (this.signal.aborted) this.found.set(check, OUT_OF_TIME);
      else if (!(error instanceof Fault)) throw error;
      else
        this.found.set(
          check,
          failed(
            `the REST request failed: ${error.message}`,
            error.kind === "refused" ? NEW_FORMAT : "The venue is busy, or the network is unsteady.",
          ),
        );
    }
  }

  private compareBooks(witness: Witness, listing: Listing): Promise<Finding> {
    const { restBook } = this.venue.book;
    return checkBook(witness, {
      pause: () => this.pause(PAUSE),
      fetch: async () => {
        const { bids, asks } = await this.ask(restBook.request(listing), (reply) => restBook.read(reply));
        return { bids: baseLevels(bids, listing.contract), asks: baseLevels(asks, listing.contract) };
      },
    });
  }

  private async compareBars(witness: Witness, listing: Listing): Promise<Finding> {
    const { candles } = this.venue;
    const interval = candles.intervals["1m"];
    if (interval === undefined) return untested("this venue has no candles of a minute");
    const start = barStart((witness.bookSince ?? 0) + TRADES_BEGIN_WITHIN, MINUTE) + MINUTE;
    await this.until(() => witness.market.closedUntil >= start + MINUTE);
    if (witness.breaks.some(({ status }) => status === "lost")) return untested("the connection was lost meanwhile");
    return checkBar(witness, start, {
      pause: () => this.pause(PAUSE),
      fetch: async () => {
        const minute = { interval, timeframe: MINUTE, from: start, to: start + MINUTE };
        const { value } = await candlePages(candles, listing, minute, (request) =>
          this.ask(request, (json) => json),
        ).next();
        return value?.[0];
      },
    });
  }

  private async ask<Result>(request: RestRequest, read: (reply: unknown) => Result): Promise<Result> {
    const reply = await this.rest.request(request, this.signal);
    this.captureReply(reply);
    return readReply(() => read(reply.json));
  }

  private captureReply({ url, text }: Reply): void {
    this.context.capture?.({ kind: "rest", url, data: text });
  }

  /** Both reject once the run has ended. */
  private pause(ticks: number): Promise<void> {
    return sleep(ticks * this.setup.timings.tick, undefined, { signal: this.signal });
  }

  private async until(condition: () => boolean): Promise<void> {
    while (!condition()) await this.pause(LOOK);
  }
}
