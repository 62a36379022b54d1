import { setTimeout as sleep } from "node:timers/promises";
import type { CandleEvent, TickerEvent, TradeEvent } from "../../../core/events.ts";
import { barStart, DAY, formatDuration, HOUR, MINUTE, SECOND } from "../../../core/timeframe.ts";
import { messageOf } from "../../../core/user-error.ts";
import type { HistoryNeed, Hole } from "../../live-feed.ts";
import { tickerEvent } from "../sync/derivative-sync.ts";
import type { Timings } from "../timings.ts";
import { Backoff } from "../transport/backoff.ts";
import { Fault } from "../transport/fault.ts";
import type { RestClient } from "../transport/rest-client.ts";
import type { Listing, RestRequest, Venue, VenueCandle } from "../venue.ts";
import { candlePages } from "./candle-pages.ts";
import { type Plan, planBackfill } from "./plan.ts";
import { fetchTickerHistory } from "./ticker-history.ts";

// Of one page. With the waits between them they span about half a minute, and all that time no bar closes.
const ATTEMPTS = 6;
const MOST_MARKETS = 10_000;
// Bars wait for a perpetual's history too, so it is short and soon given up. The day's change needs a day of it.
const HISTORY_ATTEMPTS = 2;
const LEAST_HISTORY = DAY + HOUR;
const MOST_FUNDING = 20 * DAY;
const SHORTEST_HISTORY_STEP = 5 * MINUTE;

/** Gives the reply's JSON, and tries again after a fault that may pass. */
export async function requestPatiently(
  rest: RestClient,
  request: RestRequest,
  timings: Timings,
  signal: AbortSignal,
  { rank = 0, attempts = ATTEMPTS }: { readonly rank?: number; readonly attempts?: number },
): Promise<unknown> {
  const backoff = new Backoff(timings);
  for (let attempt = 1; ; attempt++) {
    try {
      return (await rest.request(request, signal, { rank, patience: timings.backfill })).json;
    } catch (error) {
      const mayPass = error instanceof Fault && error.kind !== "refused" && error.kind !== "blocked";
      if (!mayPass || error.wait > timings.backfill || attempt === attempts) throw error;
      await sleep(backoff.next(), undefined, { signal });
    }
  }
}

export interface BackfillSetup {
  readonly name: string;
  readonly venue: Venue;
  readonly listing: Listing;
  readonly rest: RestClient;
  readonly needs: readonly HistoryNeed[];
  /** Among the venue's markets. Of two backfills of one size, the earlier market's goes first. */
  readonly place: number;
  readonly timings: Timings;
  warning(text: string): void;
}

/** The candles that lead up to the cut, which is where a connection's live events begin. */
export class Backfill {
  /** What has come so far, oldest first. The newest page comes first, so this never has a hole. */
  candles: readonly CandleEvent[] = [];
  /** A perpetual's funding and open interest, oldest first. */
  tickers: readonly TickerEvent[] = [];
  private readonly plan: Plan;
  /** Bars have closed up to here, and no candle can go before them. */
  private readonly since: number | null;
  private readonly abort = new AbortController();
  /** The live trades inside the candle that holds the cut. */
  private readonly live = { volume: 0, buyVolume: 0 };

  constructor(
    private readonly setup: BackfillSetup,
    private readonly cut: number,
    hole: Hole | null,
  ) {
    const { needs, venue, timings } = setup;
    this.since = hole && !hole.isAtStart ? hole.from : null;
    const missed = hole?.isAtStart ? [{ timeframe: MINUTE, bars: Math.ceil((cut - hole.from) / MINUTE) }] : [];
    this.plan = planBackfill([...needs, ...missed], venue.candles, cut, this.since, timings.backfill);
  }

  get isNeeded(): boolean {
    return this.plan.stretches.length > 0 && this.cut > (this.since ?? -Infinity);
  }

  onTrade({ time, size, side }: TradeEvent): void {
    const timeframe = this.plan.stretches.at(-1)?.timeframe ?? 0;
    // The market itself takes the trades of earlier seconds off a candle.
    if (time < barStart(this.cut, SECOND) || time >= barStart(this.cut, timeframe) + timeframe) return;
    this.live.volume += size;
    if (side === "buy") this.live.buyVolume += size;
  }

  /** Never fails: what goes wrong is a warning. */
  async run(): Promise<void> {
    const { name, warning } = this.setup;
    const { short, most } = this.plan;
    try {
      await this.fetchPages();
      await this.fetchTickers();
      if (short.length === 0) return;
      const lengths = short.map(formatDuration).join(" and ");
      warning(
        `${name}: only the newest ${most} candles of ${lengths} can be had, so the backfill is shorter than needed.`,
      );
    } catch (error) {
      if (!this.abort.signal.aborted) this.warnOfFailure(messageOf(error));
    }
  }

  cancel(): void {
    this.abort.abort();
  }

  warnOfFailure(cause: string): void {
    const result = this.candles.length > 0 ? "only the newest candles" : "no past candles";
    this.setup.warning(`${this.setup.name}: the backfill failed (${cause}), so it goes on with ${result}.`);
  }

  /** The shortest goes first, which keeps the fewest bars waiting. That is usually the hole of a reconnection. */
  private get rank(): number {
    const { venue, place } = this.setup;
    const pages = this.plan.stretches.map(
      ({ from, to, timeframe }) => (to - from) / timeframe / venue.candles.pageSize,
    );
    return pages.reduce((sum, count) => sum + Math.ceil(count), place / MOST_MARKETS);
  }

  private async fetchPages(): Promise<void> {
    const { listing, venue } = this.setup;
    for (const stretch of this.plan.stretches.toReversed()) {
      for await (const page of candlePages(venue.candles, listing, stretch, (request) => this.ask(request))) {
        this.candles = [...page.map((candle) => this.eventOf(candle, stretch.timeframe)), ...this.candles];
      }
    }
  }

  private async fetchTickers(): Promise<void> {
    const { name, venue, listing, warning } = this.setup;
    const { cut, since } = this;
    if (!venue.derivatives?.isPerpetual(listing.symbol) || cut - (since ?? 0) < SHORTEST_HISTORY_STEP) return;
    const charted = Math.min(MOST_FUNDING, cut - this.plan.stretches[0].from);
    for (const [subject, protocol, span] of [
      ["funding", venue.derivatives.funding, Math.max(LEAST_HISTORY, charted)],
      ["open interest", venue.derivatives.openInterest, LEAST_HISTORY],
    ] as const) {
      if (protocol === undefined) continue;
      try {
        const past = await fetchTickerHistory(protocol, listing, Math.max(cut - span, since ?? 0), cut, (request) =>
          this.ask(request, HISTORY_ATTEMPTS),
        );
        const events = past.map((values) => tickerEvent(name, values.time, values, true));
        this.tickers = [...this.tickers, ...events].sort((a, b) => a.time - b.time);
      } catch (error) {
        if (this.abort.signal.aborted) return;
        warning(`${name}: its past ${subject} could not be had (${messageOf(error)}), so that starts from now.`);
      }
    }
  }

  private ask(request: RestRequest, attempts?: number): Promise<unknown> {
    const { rest, timings } = this.setup;
    return requestPatiently(rest, request, timings, this.abort.signal, { rank: this.rank, attempts });
  }

  private eventOf(candle: VenueCandle, timeframe: number): CandleEvent {
    const { cut, live, setup } = this;
    const end = candle.start + timeframe;
    const event: CandleEvent = {
      kind: "candle",
      instrument: setup.name,
      time: end,
      ...candle,
      timeframe,
      backfill: true,
    };
    if (end <= cut) return event;
    // The venue's candle also counts the trades that have come live since the cut.
    const volume = Math.max(0, candle.volume - live.volume);
    const buyVolume = candle.buyVolume && Math.min(volume, Math.max(0, candle.buyVolume - live.buyVolume));
    return { ...event, time: cut, volume, buyVolume };
  }
}
