import { isDeepStrictEqual } from "node:util";
import { Pipeline } from "../../src/engine/pipeline.ts";
import { ExchangeFeed } from "../../src/feeds/venues/exchange-feed.ts";
import { startMockExchange } from "./mock-exchange.ts";
import { until } from "./until.ts";

const NEVER = 600_000;

/** Retries come at once, and nothing times out unless a test says so. */
export const QUICK_TIMINGS = {
  ...{ tick: 10, firstRetry: 2, longestRetry: 20, steady: 0, paceFactor: 0 },
  ...{ ping: NEVER, stall: NEVER, silence: NEVER, refresh: NEVER, snapshot: NEVER, request: NEVER, hold: NEVER },
};

/** Without the last digits, which a size loses on its way through an inverse contract's dollars. */
export const rounded = (size) => Number(size.toPrecision(13));

const topOf = (side) => side.top().map(([price, size]) => [price, rounded(size)]);

export const levelsOf = ({ book }) => ({ bids: topOf(book.levels.bids), asks: topOf(book.levels.asks) });

/** A feed on a mock exchange, with all that it reports and a Market for each instrument. It stops with the test. */
export function watchFeed(t, exchange, { timings, onEvent, ...options } = {}) {
  const watched = { instruments: [], events: [], warnings: [], failures: [], markets: new Map() };
  const pipelines = new Map();
  const listener = {
    instrument(instrument) {
      watched.instruments.push(instrument);
      pipelines.set(instrument.name, new Pipeline(instrument));
      watched.markets.set(instrument.name, pipelines.get(instrument.name).market);
    },
    event(event) {
      watched.events.push(event);
      pipelines.get(event.instrument).apply(event);
      onEvent?.(event);
    },
    warning: (text) => watched.warnings.push(text),
    failure: (name, error) => watched.failures.push([name, error.message]),
  };
  const feed = new ExchangeFeed(listener, {
    ...exchange.urls,
    direct: true,
    ...options,
    timings: { ...QUICK_TIMINGS, ...timings },
  });
  t.after(async () => {
    await feed.stop();
    await exchange.stop();
  });

  const of = (kind) => watched.events.filter((event) => event.kind === kind);
  const statuses = () => of("status").map(({ status }) => status);
  /** Waits until the feed's book of a mock market is trusted and equals the server's and its backfill is in, and returns its Market. */
  const inStep = (mock) =>
    until(
      () => {
        const market = watched.markets.get(mock.name);
        const isSame = market?.book.status === "ok" && isDeepStrictEqual(levelsOf(market), mock.book);
        return isSame && mock.isSubscribed && !market.awaitsBackfill && market;
      },
      () => `${mock.name} in step, after ${statuses()} and ${watched.warnings}`,
    );
  const start = async (mock, history = []) => {
    await feed.add(mock.name, history);
    return inStep(mock);
  };
  return { ...watched, feed, of, statuses, inStep, start };
}

/** A mock exchange with BTC and ETH, and a feed on it that has started nothing yet. */
export async function mockAndFeed(t, venue, options = {}) {
  const exchange = await startMockExchange(venue);
  const [btc, eth] = exchange.markets;
  return { exchange, btc, eth, ...watchFeed(t, exchange, options) };
}
