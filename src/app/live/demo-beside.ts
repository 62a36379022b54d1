import type { FeedHealth, Instrument } from "../../core/instrument.ts";
import { suggestName } from "../../core/nearest.ts";
import { UserError } from "../../core/user-error.ts";
import type { HistoryNeed, LiveFeed } from "../../feeds/live-feed.ts";
import { DEMO_MARKETS } from "../../feeds/simulator/listings.ts";
import { bareSymbol, parseMarket } from "../../feeds/venues/symbols.ts";

/** As a market it is the simulated exchange's first, and as a venue that exchange: `demo:DECK-SIM`. */
export const DEMO = "demo";

/** What to type for an instrument. The simulated ones are named after the venue whose protocol they speak. */
export const marketOf = (instrument: string): string =>
  DEMO_MARKETS.includes(instrument) ? `${DEMO}:${parseMarket(instrument).symbol}` : instrument;

/** Null for a market of a real venue. */
function demoInstrument(market: string): string | null {
  if (market === DEMO) return DEMO_MARKETS[0];
  if (parseMarket(market).venue !== DEMO) return null;
  const found = DEMO_MARKETS.find((name) => bareSymbol(marketOf(name)) === bareSymbol(market));
  if (found) return found;
  throw new UserError(`The demo does not list ${market}. ${suggestName(market, DEMO_MARKETS.map(marketOf))}`);
}

/** Real markets, and beside them the simulated exchange, which starts when it is first asked for. */
export class DemoBeside implements LiveFeed {
  private opening: Promise<LiveFeed> | null = null;
  private readonly simulated = new Map<string, LiveFeed>();

  constructor(
    private readonly real: LiveFeed,
    private readonly openDemo: () => Promise<LiveFeed>,
  ) {}

  async add(market: string, history: readonly HistoryNeed[]): Promise<Instrument> {
    const instrument = demoInstrument(market);
    if (instrument === null) return this.real.add(market, history);
    const demo = await this.demo();
    this.simulated.set(instrument, demo);
    return demo.add(instrument, history);
  }

  remove(instrument: string): void {
    this.feedOf(instrument).remove(instrument);
  }

  async list(venue: string): Promise<readonly Instrument[]> {
    if (venue !== DEMO) return this.real.list(venue);
    const listed = await (await this.demo()).list(venue);
    return listed.map((instrument) => ({ ...instrument, name: marketOf(instrument.name) }));
  }

  health(instrument: string): FeedHealth {
    return this.feedOf(instrument).health(instrument);
  }

  isCatchingUp(instrument: string): boolean {
    return this.feedOf(instrument).isCatchingUp?.(instrument) ?? false;
  }

  async stop(): Promise<void> {
    await Promise.all([this.real.stop(), this.opening?.then((demo) => demo.stop())]);
  }

  private demo(): Promise<LiveFeed> {
    this.opening ??= this.openDemo();
    return this.opening;
  }

  private feedOf(instrument: string): LiveFeed {
    return this.simulated.get(instrument) ?? this.real;
  }
}
