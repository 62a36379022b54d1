import type { CandleEvent, MarketEvent } from "../../core/events.ts";
import type { Instrument } from "../../core/instrument.ts";
import { Tally } from "../../core/tally.ts";
import { barStart, MINUTE } from "../../core/timeframe.ts";
import { momentInWords } from "../../core/wording.ts";
import type { Source } from "../source.ts";
import { plotOf } from "./fair-price.ts";
import { DEMO_HISTORY, instrumentOf, type Listing, symbolOf } from "./listings.ts";
import { CandleMaker, openMarket } from "./market-past.ts";
import { FUNDING_INTERVAL } from "./perpetual.ts";

const SEED = 1;
const BATCH = 2000;

/** A simulated market's fixed history, which is made as it is read: as candles, or its last hours as ticks. */
export class DemoSource implements Source {
  readonly format = "demo";
  readonly instruments: ReadonlyMap<string, Instrument>;
  readonly choices: readonly string[];
  readonly skipped = new Tally();
  progress = 0;
  private readonly name: string;

  /** It may give events outside the `range`. */
  constructor(
    private readonly listing: Listing,
    private readonly asTicks: boolean,
    private readonly range: { readonly from: number; readonly to: number },
  ) {
    this.name = `demo:${symbolOf(listing)}`;
    const contents = { book: asTicks, trades: asTicks, candles: asTicks ? null : MINUTE };
    this.instruments = new Map([[this.name, { ...instrumentOf(listing, this.name), contents }]]);
    this.choices = [
      asTicks
        ? "These are the demo's last hours. --data candles gives its two years of candles."
        : `The demo also has a book and trades from ${momentInWords(DEMO_HISTORY.ticksFrom)}. --data book gives those.`,
    ];
  }

  async *batches(): AsyncGenerator<readonly MarketEvent[]> {
    yield* this.asTicks ? this.ticks() : this.candles();
    this.progress = 1;
  }

  private past(): MarketEvent[] {
    const { listing, name: instrument } = this;
    const now = DEMO_HISTORY.to;
    return openMarket({ listing, instrument, now, ...plotOf(listing, SEED, now) }).past.filter(
      ({ time }) => time < now,
    );
  }

  private *ticks(): Generator<MarketEvent[]> {
    const past = this.past();
    for (let at = 0; at < past.length; at += BATCH) {
      this.progress = at / past.length;
      yield past.slice(at, at + BATCH);
    }
  }

  private *candles(): Generator<MarketEvent[]> {
    const { listing, name, range } = this;
    const maker = new CandleMaker(name, listing, plotOf(listing, SEED, DEMO_HISTORY.to), false);
    const from = barStart(Math.max(range.from, DEMO_HISTORY.from), MINUTE);
    const to = Math.min(range.to, DEMO_HISTORY.ticksFrom);
    let batch: MarketEvent[] = [];
    for (let start = from; start < to; start += MINUTE) {
      // A settled rate is one whose time has come.
      if (maker.perpetual && start % FUNDING_INTERVAL === 0) {
        batch.push({ ...maker.perpetual.tickerAt(start), nextFundingTime: start });
      }
      if (batch.push(maker.candleAt(start, MINUTE)) < BATCH) continue;
      this.progress = (start - from) / (to - from);
      yield batch;
      batch = [];
    }
    yield batch;
    if (range.to > DEMO_HISTORY.ticksFrom) yield this.candlesOfTicks();
  }

  /** So that the last hours are the same market in both forms. */
  private candlesOfTicks(): CandleEvent[] {
    const candles: CandleEvent[] = [];
    const add = (a: number, b: number): number => Number((a + b).toFixed(this.listing.sizeDigits));
    for (const event of this.past()) {
      if (event.kind !== "trade") continue;
      const { instrument, price, size, side } = event;
      const start = barStart(event.time, MINUTE);
      const before = candles.at(-1)?.start === start ? candles.pop() : undefined;
      candles.push({
        kind: "candle",
        instrument,
        time: start + MINUTE,
        start,
        timeframe: MINUTE,
        open: before?.open ?? price,
        high: Math.max(before?.high ?? price, price),
        low: Math.min(before?.low ?? price, price),
        close: price,
        volume: add(before?.volume ?? 0, size),
        buyVolume: add(before?.buyVolume ?? 0, side === "buy" ? size : 0),
        backfill: false,
      });
    }
    return candles;
  }
}
