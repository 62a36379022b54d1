import type { CandleEvent, MarketEvent } from "../../../core/events.ts";
import { formatDuration } from "../../../core/timeframe.ts";
import { messageOf } from "../../../core/user-error.ts";
import type { HistoryNeed } from "../../live-feed.ts";
import { type RestClient, readReply } from "../transport/rest-client.ts";
import type { CandleProtocol, Listing, Venue, VenueCandle } from "../venue.ts";
import { planBackfill, type Stretch } from "./plan.ts";

interface FetchedCandle extends VenueCandle {
  readonly timeframe: number;
}

const isSound = ({ open, high, low, close }: VenueCandle): boolean =>
  low > 0 && low <= Math.min(open, close) && high >= Math.max(open, close);

/** Pages of candles, each oldest first. The newest page comes first, so what has come by any moment has no hole. */
async function* fetchCandles(
  rest: RestClient,
  protocol: CandleProtocol,
  listing: Listing,
  stretches: readonly Stretch[],
  signal: AbortSignal,
): AsyncGenerator<FetchedCandle[]> {
  for (const stretch of stretches.toReversed()) {
    const { timeframe, interval } = stretch;
    for (let { to } = stretch; to > stretch.from; ) {
      const from = Math.max(stretch.from, to - protocol.pageSize * timeframe);
      const { json } = await rest.request(protocol.request(listing, interval, from, to), signal);
      const byStart = new Map(readReply(() => protocol.read(json, listing)).map((candle) => [candle.start, candle]));
      const page = [...byStart.values()]
        .filter(({ start }) => start >= from && start < to && start % timeframe === 0)
        .sort((a, b) => a.start - b.start);
      // Some venues fill a time without trades with flat candles, and we have no candle for such a time.
      yield page.filter((candle) => candle.volume > 0 && isSound(candle)).map((candle) => ({ ...candle, timeframe }));
      // A page may be shorter than promised, and an empty one is not the end of history.
      to = page[0]?.start ?? from;
    }
  }
}

export interface BackfillSetup {
  readonly name: string;
  readonly venue: Venue;
  readonly listing: Listing;
  readonly rest: RestClient;
  readonly needs: readonly HistoryNeed[];
  warning(text: string): void;
}

/** The candles that lead up to the cut, which is where a connection's live events begin. */
export class Backfill {
  private candles: CandleEvent[] = [];

  /** `held` is the live events so far, and grows while the candles are fetched. */
  constructor(
    private readonly setup: BackfillSetup,
    readonly cut: number,
    private readonly since: number | null,
    private readonly held: readonly MarketEvent[],
  ) {}

  /** What has come so far, oldest first. */
  get events(): readonly CandleEvent[] {
    return this.candles;
  }

  /** Never fails: what goes wrong is a warning. */
  async run(signal: AbortSignal): Promise<void> {
    const { name, venue, listing, rest, needs, warning } = this.setup;
    const { stretches, short, most } = planBackfill(needs, venue.candles, this.cut, this.since);
    try {
      for await (const page of fetchCandles(rest, venue.candles, listing, stretches, signal)) {
        const events = page.filter(({ start }) => start <= this.cut).map((candle) => this.eventOf(candle));
        this.candles = [...events, ...this.candles];
      }
      if (short.length === 0) return;
      const lengths = short.map(formatDuration).join(" and ");
      warning(
        `${name}: only the newest ${most} candles of ${lengths} can be had, so the backfill is shorter than needed.`,
      );
    } catch (error) {
      if (!signal.aborted) this.warnOfFailure(messageOf(error));
    }
  }

  warnOfFailure(cause: string): void {
    const result = this.candles.length > 0 ? "only the newest candles" : "no past candles";
    this.setup.warning(`${this.setup.name}: the backfill failed (${cause}), so it goes on with ${result}.`);
  }

  private eventOf(candle: FetchedCandle): CandleEvent {
    const end = candle.start + candle.timeframe;
    const event: CandleEvent = { kind: "candle", instrument: this.setup.name, time: end, ...candle, backfill: true };
    if (end <= this.cut) return event;

    // The venue's open candle already counts the trades that have come since the cut, and they will follow it.
    let { volume, buyVolume } = candle;
    for (const held of this.held) {
      if (held.kind !== "trade" || held.time < candle.start || held.time >= end) continue;
      volume -= held.size;
      if (buyVolume !== null && held.side === "buy") buyVolume -= held.size;
    }
    volume = Math.max(0, volume);
    return { ...event, time: this.cut, volume, buyVolume: buyVolume && Math.min(volume, Math.max(0, buyVolume)) };
  }
}
