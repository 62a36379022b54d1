import type { FeedHealth, Instrument } from "../../core/instrument.ts";
import type { FeedListener, LiveFeed } from "../live-feed.ts";
import { ExchangeFeed } from "../venues/exchange-feed.ts";
import { type DemoExchange, startDemoExchange } from "./demo-exchange.ts";

/** The simulated exchange through the real OKX adapter. Each market comes with some hours of past. */
export class DemoFeed implements LiveFeed {
  private readonly client: ExchangeFeed;
  private readonly started = new Set<string>();
  private isInThePast = false;

  private constructor(
    private readonly listener: FeedListener,
    private readonly exchange: DemoExchange,
    private readonly hasPast: (instrument: string) => boolean,
  ) {
    this.client = new ExchangeFeed(listener, { wsUrl: exchange.wsUrl, restUrl: exchange.restUrl, direct: true });
  }

  /** A market whose tape `hasPast` already goes on from there, since a made-up past would overlap it. */
  static async open(listener: FeedListener, seed: number, hasPast = (_instrument: string) => false): Promise<DemoFeed> {
    return new DemoFeed(listener, await startDemoExchange({ seed }), hasPast);
  }

  add(market: string): Promise<Instrument> {
    const instrument = this.exchange.instruments.find(({ name }) => name === market);
    if (instrument && !this.started.has(market) && !this.hasPast(market)) {
      this.started.add(market);
      this.listener.instrument(instrument);
      this.isInThePast = true;
      for (const event of this.exchange.past(market)) this.listener.event(event);
      this.isInThePast = false;
    }
    return this.client.add(market, []);
  }

  remove(instrument: string): void {
    this.client.remove(instrument);
  }

  async list(): Promise<readonly Instrument[]> {
    return this.exchange.instruments;
  }

  isCatchingUp(): boolean {
    return this.isInThePast;
  }

  health(instrument: string): FeedHealth {
    return this.client.health(instrument);
  }

  async stop(): Promise<void> {
    await this.client.stop();
    await this.exchange.stop();
  }
}
