import { type RestClient, readReply } from "../transport/rest-client.ts";
import type { CandleProtocol, Listing, VenueCandle } from "../venue.ts";
import type { Stretch } from "./plan.ts";

export interface FetchedCandle extends VenueCandle {
  readonly timeframe: number;
}

const isSound = ({ open, high, low, close }: VenueCandle): boolean =>
  low > 0 && low <= Math.min(open, close) && high >= Math.max(open, close);

/** Pages of candles, each oldest first. The newest page comes first, so what has come by any moment has no hole. */
export async function* fetchCandles(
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
