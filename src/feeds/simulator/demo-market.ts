import type { WebSocket } from "ws";
import type { Candle, MarketEvent } from "../../core/events.ts";
import { barStart, MINUTE, SECOND } from "../../core/timeframe.ts";
import type { Listing } from "./listings.ts";
import { bookFrame, type Channel, liquidationFrame, tickerFrames, tradeFrame } from "./okx-wire.ts";
import type { Perpetual } from "./perpetual.ts";
import type { SimulatedMarket } from "./simulated-market.ts";

/** Each a second. */
export interface Rates {
  readonly bookRate: number;
  readonly tradeRate: number;
}

/** After a longer halt, as when a laptop sleeps, the market skips ahead instead of sending all that it missed. */
const LONGEST_CATCH_UP = 30 * SECOND;

type Kept = { -readonly [Key in keyof Candle]: Candle[Key] } & { timeframe: number };

function extend(candles: Kept[], timeframe: number, { start, open, high, low, close, volume }: Candle): void {
  const last = candles.at(-1);
  const bucket = barStart(start, timeframe);
  if (last?.start !== bucket) {
    candles.push({ start: bucket, timeframe, open, high, low, close, volume });
    return;
  }
  last.high = Math.max(last.high, high);
  last.low = Math.min(last.low, low);
  last.close = close;
  last.volume += volume;
}

/** What the demo exchange remembers of a market, to answer requests for candles of a minute and longer. */
class CandleArchive {
  private readonly kept: Kept[] = [];

  add(events: readonly MarketEvent[]): void {
    for (const event of events) {
      if (event.kind === "candle") extend(this.kept, event.timeframe, event);
      if (event.kind !== "trade") continue;
      const { time: start, price, size: volume } = event;
      extend(this.kept, MINUTE, { start, open: price, high: price, low: price, close: price, volume });
    }
  }

  /** Oldest first, as far back as it has candles that fine. The last one may be open. */
  candles(timeframe: number): Candle[] {
    const candles: Kept[] = [];
    for (const candle of this.kept) {
      const wouldBeCut = candles.length === 0 && barStart(candle.start, timeframe) !== candle.start;
      if (timeframe % candle.timeframe === 0 && !wouldBeCut) extend(candles, timeframe, candle);
    }
    return candles;
  }
}

/** One market of the demo exchange. From its first subscriber on, it runs by the wall clock. */
export class DemoMarket {
  readonly archive = new CandleArchive();
  private readonly subscribers = new Map<Channel, Set<WebSocket>>();
  private sequence = 1;
  private nextUpdate: number;
  private timer: NodeJS.Timeout | null = null;

  constructor(
    readonly listing: Listing,
    private readonly market: SimulatedMarket,
    private readonly rates: Rates,
  ) {
    this.nextUpdate = market.time + SECOND / rates.bookRate;
  }

  get time(): number {
    return this.market.time;
  }

  get perpetual(): Perpetual | null {
    return this.market.perpetual;
  }

  subscribe(channel: Channel, socket: WebSocket): void {
    this.subscribers.set(channel, (this.subscribers.get(channel) ?? new Set<WebSocket>()).add(socket));
    if (channel === "books") socket.send(bookFrame(this.listing, this.market.snapshot(), this.sequence));
    this.timer ??= setTimeout(() => this.run());
  }

  unsubscribe(channel: Channel, socket: WebSocket): void {
    this.subscribers.get(channel)?.delete(socket);
  }

  stop(): void {
    if (this.timer) clearTimeout(this.timer);
  }

  private run(): void {
    const now = Date.now();
    const events: MarketEvent[] = [];
    if (now - this.nextUpdate > LONGEST_CATCH_UP) {
      this.market.advanceTo(now, 0, events);
      this.nextUpdate = now + 1;
    }
    for (; this.nextUpdate <= now; this.nextUpdate += SECOND / this.rates.bookRate) {
      this.market.advanceTo(Math.floor(this.nextUpdate), this.rates.tradeRate, events);
    }
    this.archive.add(events);
    for (const event of events) {
      if (event.kind === "book") this.send("books", bookFrame(this.listing, event, ++this.sequence));
      if (event.kind === "trade") this.send("trades", tradeFrame(this.listing, event));
      if (event.kind === "liquidation") this.send("liquidation-orders", liquidationFrame(this.listing, event));
      if (event.kind === "ticker") for (const part of tickerFrames(this.listing, event)) this.send(...part);
    }
    this.timer = setTimeout(() => this.run(), Math.max(0, Math.ceil(this.nextUpdate - Date.now())));
  }

  private send(channel: Channel, frame: string): void {
    for (const socket of this.subscribers.get(channel) ?? []) socket.send(frame);
  }
}
