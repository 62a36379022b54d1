import { SECOND } from "../../../core/timeframe.ts";
import { messageOf } from "../../../core/user-error.ts";
import type { TickerReport } from "../messages.ts";
import { readReply } from "../transport/rest-client.ts";
import type { Poll, RestRequest } from "../venue.ts";
import type { VenueContext } from "./context.ts";

const LONGEST_RETRY = 30 * SECOND;
// A market's first value comes before any backfill. Later ones give way to all, or many markets would starve those.
const FIRST_RANK = 0.5;
const LATER_RANK = Number.MAX_SAFE_INTEGER;

export interface PolledMarket {
  readonly symbol: string;
  onPolled(report: TickerReport, arrival: number): void;
}

interface Round {
  readonly poll: Poll;
  readonly request: RestRequest;
  readonly markets: Set<PolledMarket>;
  readonly abort: AbortController;
  due: number;
  rank: number;
  isBusy: boolean;
}

/** Asks for what a venue does not stream. A poll that fails gives nothing, so its value only grows stale. */
export class TickerPoller {
  /** By path. */
  private readonly rounds = new Map<string, Round>();

  constructor(private readonly context: VenueContext) {}

  add(market: PolledMarket): void {
    for (const poll of this.context.venue.derivatives?.polls ?? []) {
      const request = poll.request(market.symbol);
      const round = this.rounds.get(request.path) ?? {
        ...{ poll, request, markets: new Set(), abort: new AbortController() },
        ...{ due: 0, rank: FIRST_RANK, isBusy: false },
      };
      round.due = -Infinity;
      round.markets.add(market);
      this.rounds.set(request.path, round);
    }
  }

  remove(market: PolledMarket): void {
    for (const [path, { markets, abort }] of this.rounds) {
      if (!markets.delete(market) || markets.size > 0) continue;
      abort.abort();
      this.rounds.delete(path);
    }
  }

  onTick(now: number): void {
    for (const round of this.rounds.values()) if (!round.isBusy && now >= round.due) void this.run(round);
  }

  private async run(round: Round): Promise<void> {
    const { venue, timings, listener } = this.context;
    let wait = round.poll.every;
    round.isBusy = true;
    try {
      await this.fetch(round);
    } catch (error) {
      if (round.abort.signal.aborted) return;
      wait = Math.min(wait, LONGEST_RETRY);
      const problem = `${venue.title}'s ${round.poll.subject} could not be had (${messageOf(error)})`;
      listener.warning(`${problem}, so what is shown of it may be stale. Still trying.`);
    }
    [round.isBusy, round.due, round.rank] = [false, timings.elapsed() + wait, LATER_RANK];
  }

  private async fetch({ poll, request, markets, abort, rank }: Round): Promise<void> {
    const { venue, rest, timings, capture } = this.context;
    const { url, text, json } = await rest.request(request, abort.signal, { rank });
    const reports = readReply(() => venue.derivatives?.readReply?.(json, new URL(url)) ?? []);
    const arrival = timings.now();
    capture?.({ t: arrival, kind: "rest", url, data: text });
    for (const market of markets) {
      const values = reports.find(({ symbol }) => symbol === market.symbol) ?? poll.unlisted;
      if (values === undefined) throw new Error("the reply does not give it");
      market.onPolled({ ...values, type: "ticker", symbol: market.symbol, time: null }, arrival);
    }
  }
}
