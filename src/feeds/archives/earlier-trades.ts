import type { MarketEvent } from "../../core/events.ts";
import type { FeedHealth, Instrument } from "../../core/instrument.ts";
import { barStart, DAY, SECOND } from "../../core/timeframe.ts";
import { UserError } from "../../core/user-error.ts";
import type { FeedListener, HistoryNeed, LiveFeed } from "../live-feed.ts";
import { Backfill } from "../venues/backfill/backfill.ts";
import { instrumentOf, parseMarket } from "../venues/symbols.ts";
import { TIMINGS } from "../venues/timings.ts";
import type { Listing } from "../venues/venue.ts";
import { loadVenue } from "../venues/venues.ts";
import { type FetchSetup, openCache } from "./fetch-markets.ts";
import { FetchedSource, type Part } from "./fetched-source.ts";
import { RestHistory } from "./rest-history.ts";
import { TRADE_PAGES } from "./rest-trades.ts";

/** A fetch that took longer than this is followed by another, for the trades that happened meanwhile. */
const LONGEST_LAG = 20 * SECOND;
const MOST_ROUNDS = 3;

export interface EarlierTradesSetup extends Pick<FetchSetup, "restUrl" | "cacheFolder" | "timings" | "progress"> {
  /** A tape cannot take trades that are older than its end. */
  hasPast(instrument: string): boolean;
}

/** A live feed whose markets start with the trades of their UTC day so far. */
export class EarlierTradesFeed implements LiveFeed {
  private readonly venues = new Map<string, RestHistory>();
  private readonly stopping = new AbortController();
  /** One market at a time, each right before it connects. */
  private turn: Promise<unknown> = Promise.resolve();
  private filling: string | null = null;

  constructor(
    private readonly live: LiveFeed,
    private readonly listener: FeedListener,
    private readonly setup: EarlierTradesSetup,
  ) {}

  async add(market: string, history: readonly HistoryNeed[]): Promise<Instrument> {
    this.turn = this.turn.then(() =>
      this.fill(market, history).catch((error) => {
        if (this.stopping.signal.aborted) return;
        if (!(error instanceof UserError)) throw error;
        this.listener.warning(`${market} starts without the day's earlier trades. ${error.message}`);
      }),
    );
    await this.turn;
    return this.live.add(market, history);
  }

  remove(instrument: string): void {
    this.live.remove(instrument);
  }

  list(venue: string): Promise<readonly Instrument[]> {
    return this.live.list(venue);
  }

  health(instrument: string): FeedHealth {
    return this.live.health(instrument);
  }

  isCatchingUp(instrument: string): boolean {
    return instrument === this.filling;
  }

  stop(): Promise<void> {
    this.stopping.abort();
    return this.live.stop();
  }

  private async fill(market: string, needs: readonly HistoryNeed[]): Promise<void> {
    const { listener, setup } = this;
    const { timings = TIMINGS, restUrl } = setup;
    const { venue: typedVenue, symbol } = parseMarket(market);
    const venue = await loadVenue(typedVenue);
    if (TRADE_PAGES[venue.name] === undefined) throw new UserError("They can be had from Binance and OKX only.");
    const { signal } = this.stopping;
    const history =
      this.venues.get(venue.name) ?? new RestHistory(venue, openCache(setup), { restUrl, timings, signal });
    this.venues.set(venue.name, history);
    const { listing, doubt } = await history.lookUp(symbol);
    if (doubt) throw doubt;
    const instrument = instrumentOf(venue, listing);
    const { name } = instrument;
    if (setup.hasPast(name)) throw new UserError("Its tape has a past of its own.");

    const from = barStart(timings.now(), DAY);
    const warning = (text: string): void => listener.warning(text);
    const warmUp = new Backfill(
      { name, venue, listing, rest: history.rest, needs, place: 0, timings, warning },
      from,
      null,
    );
    if (warmUp.isNeeded) await warmUp.run();
    const parts = await this.fetchSince(from, name, listing, history);
    const to = parts.at(-1)?.to;
    if (to === undefined) return;

    const source = new FetchedSource({
      instrument,
      contract: listing.contract,
      from,
      to,
      parts,
      outages: [],
      remarks: [],
    });
    const emit = (events: readonly MarketEvent[]): void => {
      signal.throwIfAborted();
      for (const event of events) listener.event(event);
    };
    listener.instrument(instrument);
    this.filling = name;
    try {
      emit([...warmUp.candles, ...warmUp.tickers].sort((a, b) => a.time - b.time));
      for await (const batch of source.batches()) emit(batch);
      emit([
        { kind: "status", instrument: name, time: to, status: "lost", detail: "the day's earlier trades end here" },
      ]);
    } finally {
      this.filling = null;
    }
  }

  private async fetchSince(from: number, name: string, listing: Listing, history: RestHistory): Promise<Part[]> {
    const { timings = TIMINGS, progress } = this.setup;
    const task = `Today's trades of ${name}`;
    for (let round = 1; ; round++) {
      const to = timings.now();
      const { parts, error } = await history.trades(listing, [{ from, to }], (done) => progress(task, done));
      progress(task, 1);
      if (error) throw error;
      if (timings.now() - to < LONGEST_LAG || round === MOST_ROUNDS) return parts;
    }
  }
}
