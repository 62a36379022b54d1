import type { MarketEvent } from "../../core/events.ts";
import type { Instrument } from "../../core/instrument.ts";
import { DemoMarket } from "./demo-market.ts";
import { plotOf } from "./fair-price.ts";
import { instrumentOf, listingAt, NAMED_LISTINGS, symbolOf } from "./listings.ts";
import { type MarketOpening, openMarket } from "./market-past.ts";
import { serveOkx } from "./okx-server.ts";

export interface DemoOptions {
  readonly seed: number;
  /** How many instruments it lists. */
  readonly markets?: number;
  /** Book updates and trades a second, in each market. Unless told, each has its own rate of trades. */
  readonly bookRate?: number;
  readonly tradeRate?: number;
}

export interface DemoExchange {
  readonly wsUrl: string;
  readonly restUrl: string;
  /** Named as the client names them: `okx:REEL-SIM`. */
  readonly instruments: readonly Instrument[];
  /** An instrument's events up to where the socket's begin, with none missing between and none twice. */
  past(instrument: string): MarketEvent[];
  stop(): Promise<void>;
}

/** A made-up exchange on loopback that speaks OKX. A market is made when it is first asked for. */
export async function startDemoExchange({
  seed,
  markets = NAMED_LISTINGS,
  bookRate = 10,
  tradeRate,
}: DemoOptions): Promise<DemoExchange> {
  const listings = Array.from({ length: markets }, (_, index) => listingAt(index));
  const instruments = listings.map((listing) => instrumentOf(listing, `okx:${symbolOf(listing)}`));
  const opened = new Map<number, { opening: MarketOpening; market: DemoMarket }>();

  const origin = Date.now();

  function open(index: number): MarketEvent[] {
    const listing = listings[index];
    const opening = { listing, instrument: instruments[index].name, now: Date.now(), ...plotOf(listing, seed, origin) };
    const { market: simulated, past } = openMarket(opening);
    const market = new DemoMarket(listing, simulated, { bookRate, tradeRate: tradeRate ?? listing.tradeRate });
    market.archive.add(past);
    opened.set(index, { opening, market });
    return past;
  }

  const server = await serveOkx({
    listings,
    market(symbol) {
      const index = listings.findIndex((listing) => symbolOf(listing) === symbol);
      if (index >= 0 && !opened.has(index)) open(index);
      return opened.get(index)?.market ?? null;
    },
  });

  return {
    wsUrl: `ws://127.0.0.1:${server.port}`,
    restUrl: `http://127.0.0.1:${server.port}`,
    instruments,
    past(instrument) {
      const index = instruments.findIndex(({ name }) => name === instrument);
      if (index < 0) throw new Error(`The demo exchange does not list ${instrument}.`);
      // A past is large and follows from its opening alone, so it is made again rather than kept.
      const opening = opened.get(index)?.opening;
      return opening ? openMarket(opening).past : open(index);
    },
    async stop() {
      for (const { market } of opened.values()) market.stop();
      await server.close();
    },
  };
}
