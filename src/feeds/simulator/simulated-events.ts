import type { MarketEvent } from "../../core/events.ts";
import type { Instrument } from "../../core/instrument.ts";
import { seededRandom } from "../../core/random.ts";
import { DAY, MINUTE, SECOND } from "../../core/timeframe.ts";
import { instrumentOf, listingAt, symbolOf } from "./listings.ts";
import { SimulatedMarket } from "./simulated-market.ts";

export interface Simulation {
  readonly seed: number;
  readonly start: number;
  readonly duration: number;
  /** The name that the events carry. */
  readonly instrument?: string;
  /** Book updates a second. With 0 there are trades alone. */
  readonly bookRate?: number;
  /** Trades a second, on average. */
  readonly tradeRate?: number;
}

const LISTING = listingAt(0);
const CATCH_UP = 8 * MINUTE;

/** What `simulatedEvents` trades: a price near 60,000. */
export const SIMULATED_INSTRUMENT: Instrument = instrumentOf(LISTING, symbolOf(LISTING));

/** A snapshot at `start`, then book updates and trades in time order, all before `start + duration`. */
export function* simulatedEvents({
  seed,
  start,
  duration,
  instrument = SIMULATED_INSTRUMENT.name,
  bookRate = (600_000 * SECOND) / DAY,
  tradeRate = (300_000 * SECOND) / DAY,
}: Simulation): Generator<MarketEvent, void> {
  const random = seededRandom(seed);
  const market = new SimulatedMarket(instrument, LISTING, { seed, origin: start, direction: 0 }, start);
  const hasBook = bookRate > 0;
  const interval = SECOND / (hasBook ? bookRate : 1);
  const steps = Math.round(duration / interval);

  if (hasBook) yield market.snapshot();
  let trades = 0;
  for (let step = 1; step < steps; step++) {
    const events: MarketEvent[] = [];
    const time = start + Math.floor((step + 0.4 * random()) * interval);
    // A quiet spell is made up for with more and smaller trades, so that a long run has the number asked for.
    const owed = (tradeRate * (time - start)) / SECOND - trades;
    market.advanceTo(time, Math.max(tradeRate / 4, tradeRate + (owed * SECOND) / CATCH_UP), events);
    trades += events.length - 1;
    if (!hasBook) events.pop();
    for (const event of events) yield event;
  }
}
