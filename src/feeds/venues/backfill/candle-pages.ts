import { readReply } from "../transport/rest-client.ts";
import type { CandleProtocol, Listing, RestRequest, VenueCandle } from "../venue.ts";

const isSound = ({ open, high, low, close }: VenueCandle): boolean =>
  low > 0 && low <= Math.min(open, close) && high >= Math.max(open, close);

/** The candles that start in [from, to), the newest page first. `ask` makes a request and gives its JSON. */
export async function* candlePages(
  protocol: CandleProtocol,
  listing: Listing,
  stretch: { readonly interval: string; readonly timeframe: number; readonly from: number; readonly to: number },
  ask: (request: RestRequest) => Promise<unknown>,
): AsyncGenerator<VenueCandle[]> {
  const { timeframe, interval } = stretch;
  for (let { to } = stretch; to > stretch.from; ) {
    const from = Math.max(stretch.from, to - protocol.pageSize * timeframe);
    const json = await ask(protocol.request(listing, interval, from, to));
    const byStart = new Map(readReply(() => protocol.read(json, listing)).map((candle) => [candle.start, candle]));
    const page = [...byStart.values()]
      .filter(({ start }) => start >= from && start < to && start % timeframe === 0)
      .sort((a, b) => a.start - b.start);
    // Some venues fill a time without trades with flat candles, and we have no candle for such a time.
    yield page.filter((candle) => candle.volume > 0 && isSound(candle));
    // A page may be shorter than promised, and an empty one is not the end of history.
    to = page[0]?.start ?? from;
  }
}
