import {
  assertNever,
  type BookEvent,
  type CandleEvent,
  type MarketEvent,
  type StatusEvent,
  type TradeEvent,
} from "../../core/events.ts";
import { barStart, DAY, SECOND } from "../../core/timeframe.ts";
import type { TrackedBook, TrackedBookState } from "../book/tracked-book.ts";
import { BarRow, imbalance } from "./bar-row.ts";
import { type CountedVolume, countVolume, noCountedVolumes } from "./counted-volume.ts";

export interface MarketOptions {
  /** The levels a side that OBI sums. Default 50; Infinity for the whole book. */
  readonly obiDepth?: number;
  /** `day` restarts CVD at 00:00 UTC. */
  readonly cvdReset?: "never" | "day";
  /** The events begin part of the way through their source, so CVD is unknown and the first bar partial. */
  readonly isExcerpt?: boolean;
}

export interface MarketCounts {
  bookUpdates: number;
  trades: number;
  /** Trades that came after their second had closed, and so count in a later one. */
  lateTrades: number;
  /** Trades with no side, which count in volume and not in delta. */
  unsidedTrades: number;
  candles: number;
  gaps: number;
  /** Those that have closed. */
  secondBars: number;
}

/** All that is not the book or an open second, kept as plain data so that it can be saved as it is. */
export interface Flow {
  time: number;
  closedUntil: number;
  lastPrice: number | null;
  cvd: number;
  /** Whether any volume has had a side. Without one, CVD is unknown. */
  hasSides: boolean;
  cvdDay: number;
  candleTimeframe: number | null;
  /** The timeframe of the venue's open candle, if the last candle was one. */
  openCandle: number | null;
  awaitsBackfill: boolean;
  /** Meanwhile, the delta of the open seconds. It joins `cvd` as they close, after that of the candles before them. */
  heldDelta: number | null;
  counts: MarketCounts;
  counted: CountedVolume[];
}

export interface MarketState {
  readonly flow: Flow;
  readonly book: TrackedBookState;
  readonly open: readonly number[][];
  /** Newest first. */
  readonly trades: readonly TradeEvent[];
}

const BEFORE_ALL_TIME = Number.MIN_SAFE_INTEGER;
const RECENT_TRADES = 64;

/** One instrument now: its book, its order flow, and the second bars that all bars are rolled up from. */
export class Market {
  /** The second bars that the last event closed. The array is reused; the bars never change. */
  readonly closedSecondBars: BarRow[] = [];
  private readonly obiDepth: number;
  private readonly isExcerpt: boolean;
  private readonly resetsDaily: boolean;
  /** Oldest first: the second at `closedUntil`, the one after it, or both; and all since, while backfill is awaited. */
  private open: BarRow[] = [];
  /** A ring, indexed by the count of trades. */
  private trades: TradeEvent[] = [];
  private readonly flow: Flow = {
    time: BEFORE_ALL_TIME,
    closedUntil: BEFORE_ALL_TIME,
    lastPrice: null,
    cvd: 0,
    hasSides: false,
    cvdDay: BEFORE_ALL_TIME,
    candleTimeframe: null,
    openCandle: null,
    awaitsBackfill: false,
    heldDelta: null,
    counts: { bookUpdates: 0, trades: 0, lateTrades: 0, unsidedTrades: 0, candles: 0, gaps: 0, secondBars: 0 },
    counted: noCountedVolumes(),
  };

  constructor(
    readonly book: TrackedBook,
    { obiDepth = 50, cvdReset = "never", isExcerpt = false }: MarketOptions = {},
  ) {
    this.obiDepth = obiDepth;
    this.isExcerpt = isExcerpt;
    this.resetsDaily = cvdReset === "day";
  }

  /** Engine time: the largest event time so far. */
  get time(): number {
    return this.flow.time;
  }

  /** Every bar that ends by this time has closed. */
  get closedUntil(): number {
    return this.flow.closedUntil;
  }

  /** Prices and the book go on meanwhile, but only the backfill's candles close bars, so that those stay in order. */
  get awaitsBackfill(): boolean {
    return this.flow.awaitsBackfill;
  }

  get lastPrice(): number | null {
    return this.flow.lastPrice;
  }

  get obi(): number | null {
    const { bids, asks } = this.book.levels;
    return this.book.status === "ok" ? imbalance(bids.volume(this.obiDepth), asks.volume(this.obiDepth)) : null;
  }

  /** Null where there has been volume, and none of it with a side. */
  get cvd(): number | null {
    const { cvd, heldDelta } = this.flow;
    return heldDelta === null || this.isExcerpt ? this.closedCvd : cvd + heldDelta;
  }

  get counts(): Readonly<MarketCounts> {
    return this.flow.counts;
  }

  /** The timeframe of the source's own candles. Backfill does not count. */
  get candleTimeframe(): number | null {
    return this.flow.candleTimeframe;
  }

  private get closedCvd(): number | null {
    if (this.isExcerpt) return null;
    return this.flow.hasSides || this.flow.lastPrice === null ? this.flow.cvd : null;
  }

  apply(event: MarketEvent): void {
    if (this.closedSecondBars.length > 0) this.closedSecondBars.length = 0;
    if (event.kind === "clock" && (event.awaitsBackfill ?? false) !== this.flow.awaitsBackfill) {
      if (event.awaitsBackfill) this.holdBars();
      else this.releaseBars();
    }
    // Trades may trail the book a little, so other events close a second only when it is a second old.
    if (event.kind !== "candle") this.closeSecondsBefore(event.kind === "trade" ? event.time : event.time - SECOND);
    if (this.isExcerpt && this.flow.time === BEFORE_ALL_TIME) this.secondBarAt(event.time).markFeedStart(null);
    switch (event.kind) {
      case "trade":
        this.applyTrade(event);
        break;
      case "book":
        this.applyBook(event);
        break;
      case "candle":
        this.applyCandle(event);
        break;
      case "status":
        this.applyStatus(event);
        break;
      case "clock":
      case "ticker":
      case "liquidation":
        break;
      default:
        assertNever(event);
    }
    if (event.time > this.flow.time) this.flow.time = event.time;
  }

  /** The last 64, newest first. */
  recentTrades(): TradeEvent[] {
    const { trades } = this;
    return trades.map((_, age) => trades[(this.flow.counts.trades - 1 - age) % RECENT_TRADES]);
  }

  /** Copies of the seconds that have not closed. */
  openSecondBars(): BarRow[] {
    let cvd = this.closedCvd;
    return this.open.map((bar) => {
      const copy = bar.copy();
      if (this.flow.awaitsBackfill && bar.delta !== null) cvd = (cvd ?? 0) + bar.delta;
      copy.cvd = cvd;
      return copy;
    });
  }

  save(): MarketState {
    const { flow } = this;
    const open = this.open.map(({ row }) => [...row]);
    return {
      flow: { ...flow, counts: { ...flow.counts }, counted: flow.counted.map((bar) => ({ ...bar })) },
      book: this.book.save(),
      open,
      trades: this.recentTrades(),
    };
  }

  restore({ flow, book, open, trades }: MarketState): void {
    // Into the same objects, whose shapes the compiled hot path depends on.
    const { counts, counted } = this.flow;
    Object.assign(this.flow, flow, {
      counts: Object.assign(counts, flow.counts),
      counted: counted.map((bar, i) => Object.assign(bar, flow.counted[i])),
    });
    this.book.restore(book);
    this.open = open.map((row) => new BarRow([...row]));
    this.trades = [];
    for (const [age, trade] of trades.entries()) this.trades[(counts.trades - 1 - age) % RECENT_TRADES] = trade;
    this.closedSecondBars.length = 0;
  }

  private applyTrade(trade: TradeEvent): void {
    const { flow } = this;
    this.trades[flow.counts.trades++ % RECENT_TRADES] = trade;
    if (trade.time < flow.closedUntil) flow.counts.lateTrades++;
    const delta = trade.side === "buy" ? trade.size : -trade.size;
    if (trade.side === null) flow.counts.unsidedTrades++;
    else if (flow.awaitsBackfill) flow.heldDelta = (flow.heldDelta ?? 0) + delta;
    else this.addDelta(delta);
    flow.lastPrice = trade.price;
    this.secondBarAt(trade.time).addTrade(trade);
  }

  private applyBook(event: BookEvent): void {
    this.book.apply(event);
    if (event.mode === "keyframe") return;
    this.flow.counts.bookUpdates++;
    if (this.book.status !== "ok") return;
    const { bids, asks, spread } = this.book.levels;
    this.secondBarAt(event.time).addBook(bids.volume(this.obiDepth), asks.volume(this.obiDepth), spread);
  }

  private applyStatus(event: StatusEvent): void {
    const { flow } = this;
    const { status, time } = event;
    this.book.apply(event);
    if (status !== "connected") flow.counts.gaps++;
    else if (flow.counts.trades + flow.counts.bookUpdates === 0) this.secondBarAt(time).markFeedStart(flow.openCandle);
  }

  private applyCandle(candle: CandleEvent): void {
    const { flow } = this;
    const { start, timeframe, time } = candle;
    const isOpen = time < start + timeframe;
    const end = isOpen ? barStart(time, SECOND) : time;
    this.closeOpenSecondBars(end);
    this.startDay(start);

    const counted = candle.backfill && flow.counted.find((bar) => bar.timeframe === timeframe && bar.start === start);
    const volume = counted ? Math.max(0, candle.volume - counted.volume) : candle.volume;
    let { buyVolume } = candle;
    if (buyVolume !== null && counted) buyVolume = Math.min(volume, Math.max(0, buyVolume - counted.buyVolume));
    if (buyVolume !== null) this.addDelta(2 * buyVolume - volume);

    flow.counts.candles++;
    const held = flow.awaitsBackfill ? this.open : [];
    if (!held.some(({ hasCandle }) => hasCandle)) flow.lastPrice = candle.close;
    if (isOpen && held[0]?.hasFeedStart) held[0].markFeedStart(timeframe);
    flow.openCandle = isOpen ? timeframe : null;
    if (!candle.backfill) flow.candleTimeframe = timeframe;
    const bar = BarRow.blank(start, end, timeframe);
    bar.addCandle(candle, volume, buyVolume);
    this.close(bar);
    flow.closedUntil = end;
  }

  private holdBars(): void {
    const { flow } = this;
    flow.awaitsBackfill = true;
    for (const { delta } of this.open) {
      if (delta === null) continue;
      flow.cvd -= delta;
      flow.heldDelta = (flow.heldDelta ?? 0) + delta;
    }
  }

  /** Closes the seconds that the latest trade would have closed. */
  private releaseBars(): void {
    const { flow } = this;
    const traded = this.open.findLast(({ hasCandle }) => hasCandle);
    if (traded) {
      flow.closedUntil = Math.max(flow.closedUntil, traded.start);
      this.closeOpenSecondBars(traded.start);
      this.startDay(traded.start);
      if (traded.delta !== null) this.addDelta(traded.delta);
    }
    flow.awaitsBackfill = false;
    flow.heldDelta = null;
  }

  private addDelta(delta: number): void {
    this.flow.cvd += delta;
    this.flow.hasSides = true;
  }

  /** The open second for an event at this time. A late one goes in the oldest second that is still open. */
  private secondBarAt(time: number): BarRow {
    const { open } = this;
    const at = Math.max(time, this.flow.closedUntil);
    let index = open.length;
    while (index > 0 && open[index - 1].end > at) index--;
    if (index === open.length || open[index].start > at) {
      const start = barStart(at, SECOND);
      open.splice(index, 0, BarRow.blank(start, start + SECOND, SECOND));
    }
    return open[index];
  }

  private closeSecondsBefore(time: number): void {
    if (time < this.flow.closedUntil + SECOND || this.flow.awaitsBackfill) return;
    this.flow.closedUntil = barStart(time, SECOND);
    this.closeOpenSecondBars(this.flow.closedUntil);
    this.startDay(time);
  }

  private closeOpenSecondBars(until: number): void {
    const { open, flow } = this;
    while (open.length > 0 && open[0].end <= until) {
      const { start, delta } = open[0];
      this.startDay(start);
      if (flow.heldDelta !== null && delta !== null) {
        flow.heldDelta -= delta;
        this.addDelta(delta);
      }
      this.close(open[0]);
      open.shift();
    }
  }

  private close(bar: BarRow): void {
    bar.cvd = this.closedCvd;
    // A file of candles is never backfilled into.
    if (this.flow.candleTimeframe === null) countVolume(this.flow.counted, bar);
    this.flow.counts.secondBars++;
    this.closedSecondBars.push(bar);
  }

  private startDay(time: number): void {
    if (!this.resetsDaily || time < this.flow.cvdDay + DAY) return;
    this.flow.cvdDay = barStart(time, DAY);
    this.flow.cvd = 0;
  }
}
