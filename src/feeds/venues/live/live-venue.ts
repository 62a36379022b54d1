import type { Instrument } from "../../../core/instrument.ts";
import { UserError } from "../../../core/user-error.ts";
import type { HistoryNeed } from "../../live-feed.ts";
import { instrumentOf } from "../symbols.ts";
import { Dialer } from "../transport/dialer.ts";
import { stoppedEarly } from "../transport/fault.ts";
import { proxyAgentFor, type RouteOptions, routed } from "../transport/route.ts";
import type { VenueContext } from "./context.ts";
import { Directory, type Lookup } from "./directory.ts";
import type { LiveMarket } from "./live-market.ts";
import type { MarketGroup } from "./market-group.ts";

const ATTEMPTS_AT_START = 3;

/** One venue's markets, shared out over as few connections as will do. */
export class LiveVenue {
  /** By instrument name. */
  readonly markets = new Map<string, LiveMarket>();
  private readonly started = new Map<string, Promise<Instrument>>();
  private readonly groups: MarketGroup[] = [];
  private readonly directory: Directory;
  private readonly dialer: Dialer;

  constructor(
    private readonly context: VenueContext,
    private readonly route: RouteOptions,
    private readonly signal: AbortSignal,
  ) {
    this.directory = new Directory(context, signal);
    this.dialer = new Dialer(context.venue, context.rest, route, context.timings);
  }

  async list(): Promise<Instrument[]> {
    return (await this.directory.all()).map((listing) => instrumentOf(this.context.venue, listing));
  }

  async add(symbol: string, needs: readonly HistoryNeed[]): Promise<Instrument> {
    const { title, limits, socket } = this.context.venue;
    // The socket's code loads while the list is on its way, and a bad proxy is an error here and not a retry later.
    const [lookup, sockets] = await Promise.all([
      this.directory.find(symbol),
      import("./market-group.ts"),
      proxyAgentFor(routed("ws", socket.endpoints[0].url, this.route), this.route),
    ]);
    if (this.signal.aborted) throw stoppedEarly(this.context.venue);
    const instrument = instrumentOf(this.context.venue, lookup.listing);
    const running = this.started.get(instrument.name);
    if (running && this.markets.get(instrument.name)?.health.state !== "failed") return running;

    if (this.groups.reduce((sum, { size }) => sum + size, 0) >= (limits.markets ?? Infinity)) {
      throw new UserError(
        `${title} serves one address ${limits.markets} markets at most, so ${symbol} cannot be added.`,
      );
    }
    let group = this.groups.find(({ isStopped, size }) => !isStopped && size < limits.marketsPerConnection);
    if (group === undefined) {
      const attempts = lookup.fault?.kind === "unreachable" ? 1 : ATTEMPTS_AT_START;
      group = new sockets.MarketGroup(this.contextOf(this.groups.length), this.dialer, attempts);
      this.groups.push(group);
    }
    const starting = this.start(group, instrument, lookup, needs);
    this.started.set(instrument.name, starting);
    return starting;
  }

  remove(instrument: string): void {
    const market = this.markets.get(instrument);
    if (market === undefined) return;
    this.markets.delete(instrument);
    this.started.delete(instrument);
    for (const group of this.groups) group.remove(market, new Error("the market was removed"));
  }

  stop(): void {
    for (const group of this.groups) group.stop();
  }

  private start(
    group: MarketGroup,
    instrument: Instrument,
    { listing, fault }: Lookup,
    needs: readonly HistoryNeed[],
  ): Promise<Instrument> {
    const { venue, listener } = this.context;
    this.markets.set(instrument.name, group.add(listing, needs, this.markets.size));
    return new Promise((resolve, reject) => {
      group.whenReached((error) => {
        if (error) return reject(error);
        listener.instrument(instrument);
        if (fault) {
          const problem = `${venue.title}'s instrument list could not be had (${fault.message})`;
          listener.warning(`${problem}, so ${listing.symbol} goes on unchecked, with digits taken from its data.`);
        }
        resolve(instrument);
      });
    });
  }

  private contextOf(connection: number): VenueContext {
    const { capture } = this.context;
    return {
      ...this.context,
      capture: capture && ((line) => capture({ ...line, connection: connection || undefined })),
    };
  }
}
