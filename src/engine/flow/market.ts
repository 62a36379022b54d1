import {
  assertNever,
  type BookEvent,
  type CandleEvent,
  type LiquidationEvent,
  type MarketEvent,
  type StatusEvent,
  type TickerEvent,
  type TradeEvent,
} from "../../core/events.ts";
import type { Instrument } from "../../core/instrument.ts";
import { barEnd, barStart, DAY, SECOND } from "../../core/timeframe.ts";
import type { TrackedBook, TrackedBookState } from "../book/tracked-book.ts";
import { BarRow, imbalanceAt } from "./bar-row.ts";
import { type CountedVolume, countVolume, noCountedVolumes } from "./counted-volume.ts";
import { Perp, type PerpState } from "./perp.ts";
import { RecentMids, type RecentMidsState } from "./recent-mids.ts";
import { type Sweep, Sweeps } from "./sweeps.ts";
import { Walls, type WallsState } from "./walls.ts";

export interface MarketOptions {
  /** The levels a side that OBI sums. Default 50; Infinity for the whole book. */
  readonly obiDepth?: number;
  /** `day` restarts CVD at 00:00 UTC. */
  readonly cvdReset?: "never" | "day";
  /** The sum in the quote asset that VAMP is for. Default 100,000. */
  readonly notional?: number;
  /** The least size of a wall. By default it is chosen from the book. */
  readonly wallSize?: number;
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
  leftOut: readonly string[];
  counts: MarketCounts;
  counted: CountedVolume[];
}

export interface MarketState {
  readonly flow: Flow;
  readonly book: TrackedBookState;
  readonly open: readonly number[][];
  /** Newest first. */
  readonly trades: readonly TradeEvent[];
  readonly sweeps: readonly Sweep[];
  readonly mids: RecentMidsState;
  readonly lasting: LastingState;
}

/** What can be days old. A run that begins part of the way through a source may never come to the same. */
export interface LastingState {
  readonly walls: WallsState;
  readonly perp: PerpState | null;
  /** At the end of the last closed second bar. */
  readonly openInterest: number | null;
  readonly hasLiquidations: boolean;
}

const BEFORE_ALL_TIME = Number.MIN_SAFE_INTEGER;
const RECENT_TRADES = 64;
export const DEFAULT_NOTIONAL = 100_000;

/** One instrument now: its book, its order flow, and the second bars that all bars are rolled up from. */
export class Market {
  /** The second bars that the last event closed. The array is reused; the bars never change. */
  readonly closedSecondBars: BarRow[] = [];
  readonly sweeps = new Sweeps();
  readonly walls: Walls;
  /** Null until a derivative's ticker has come. */
  perp: Perp | null = null;
  /** The depths N for which bars get a field `obi_N`, besides the two that they always have. */
  obiDepths: readonly number[] = [];
  /** The venue is known to publish them, or one has come. */
  hasLiquidations: boolean;
  private readonly mids = new RecentMids();
  private closedOpenInterest: number | null = null;
  private readonly obiDepth: number;
  private readonly notional: number;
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
    leftOut: [],
    counts: { bookUpdates: 0, trades: 0, lateTrades: 0, unsidedTrades: 0, candles: 0, gaps: 0, secondBars: 0 },
    counted: noCountedVolumes(),
  };

  constructor(
    readonly book: TrackedBook,
    private readonly instrument: Instrument,
    { obiDepth = 50, cvdReset = "never", notional = DEFAULT_NOTIONAL, wallSize, isExcerpt = false }: MarketOptions = {},
  ) {
    this.walls = new Walls(book, (since) => this.recentTrades(since), wallSize ?? null);
    this.notional = notional;
    this.hasLiquidations = (instrument.perpetual?.liquidations ?? "none") !== "none";
    book.levels.spansVenues = instrument.members !== undefined;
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
    return this.obiAt(this.obiDepth);
  }

  get vamp(): number | null {
    return this.book.trusted?.vamp(this.notional) ?? null;
  }

  /** The deviation of the mid's moves from second to second, over the last minute. */
  get volatility(): number | null {
    return this.book.trusted?.mid == null ? null : this.mids.volatility;
  }

  /** The members of a merged market that are stale or have no data. */
  get leftOut(): readonly string[] {
    return this.flow.leftOut;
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

  obiAt(depth: number): number | null {
    return this.book.status === "ok" ? imbalanceAt(this.book.levels, depth) : null;
  }

  apply(event: MarketEvent): void {
    // Setting its length is a slow call, and would give up its room.
    while (this.closedSecondBars.length > 0) this.closedSecondBars.pop();
    if (event.kind === "clock" && (event.awaitsBackfill ?? false) !== this.flow.awaitsBackfill) {
      if (event.awaitsBackfill) this.holdBars();
      else this.releaseBars();
    }
    // Trades may trail the book a little, so other events close a second only when it is a second old.
    const tradedUntil = event.kind === "trade" ? event.time : event.time - SECOND;
    if (event.kind !== "candle" && !(event.kind === "ticker" && event.backfill)) this.closeSecondsBefore(tradedUntil);
    this.sweeps.endBefore(tradedUntil);
    this.walls.endBefore(tradedUntil);
    if (this.book.levels.time !== null && this.mids.isPassedBy(event.time)) {
      this.mids.passTo(event.time, this.book.trusted?.mid ?? null);
    }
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
      case "ticker":
        this.applyTicker(event);
        break;
      case "liquidation":
        this.applyLiquidation(event);
        break;
      case "clock":
        if (event.leftOut) this.flow.leftOut = event.leftOut;
        break;
      default:
        assertNever(event);
    }
    if (event.time > this.flow.time) this.flow.time = event.time;
  }

  /** The last 64, newest first, back to a time. */
  recentTrades(since = -Infinity): TradeEvent[] {
    const recent: TradeEvent[] = [];
    for (let age = 0; age < this.trades.length; age++) {
      const trade = this.trades[(this.flow.counts.trades - 1 - age) % RECENT_TRADES];
      if (trade.time < since) break;
      recent.push(trade);
    }
    return recent;
  }

  /** Copies of the seconds that have not closed. */
  openSecondBars(): BarRow[] {
    let cvd = this.closedCvd;
    let openInterest = this.closedOpenInterest;
    return this.open.map((bar) => {
      const copy = bar.copy();
      if (this.flow.awaitsBackfill && bar.delta !== null) cvd = (cvd ?? 0) + bar.delta;
      copy.cvd = cvd;
      openInterest = this.addPerp(copy, openInterest);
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
      sweeps: this.sweeps.save(),
      mids: this.mids.save(),
      lasting: {
        walls: this.walls.save(),
        perp: this.perp?.save() ?? null,
        openInterest: this.closedOpenInterest,
        hasLiquidations: this.hasLiquidations,
      },
    };
  }

  restore({ flow, book, open, trades, sweeps, mids, lasting }: MarketState): void {
    // Into the same objects, whose shapes the compiled hot path depends on.
    const { counts, counted } = this.flow;
    Object.assign(this.flow, flow, {
      counts: Object.assign(counts, flow.counts),
      counted: counted.map((bar, i) => Object.assign(bar, flow.counted[i])),
    });
    this.book.restore(book);
    this.sweeps.restore(sweeps);
    this.mids.restore(mids);
    this.walls.restore(lasting.walls);
    this.perp = lasting.perp && new Perp(this.instrument, lasting.perp);
    this.closedOpenInterest = lasting.openInterest;
    this.hasLiquidations = lasting.hasLiquidations;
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
    flow.lastPrice = trade.mergedPrice ?? trade.price;
    this.secondBarAt(trade.time).addTrade(trade);
    this.sweeps.add(trade);
    this.walls.addTrade(trade);
  }

  private applyBook(event: BookEvent): void {
    const { book, obiDepths } = this;
    const { levels } = book;
    const { bestBid, bestBidSize, bestAsk, bestAskSize } = levels;
    const wasTrusted = book.status === "ok";
    // On a merged market, a member has come or gone.
    if (event.mode === "keyframe" && levels.spansVenues) this.walls.loseBook(event.time);
    book.apply(event);
    this.walls.addBook(event);
    if (event.mode === "keyframe") return;
    this.flow.counts.bookUpdates++;
    if (book.status !== "ok") return;
    const ofi = wasTrusted
      ? levels.bids.flowSince(bestBid, bestBidSize) - levels.asks.flowSince(bestAsk, bestAskSize)
      : 0;
    const bar = this.secondBarAt(event.time);
    bar.addBook(levels, this.obiDepth, ofi, levels.vamp(this.notional), this.volatility);
    if (obiDepths.length === 0) return;
    bar.imbalances = Object.fromEntries(obiDepths.map((depth) => [`obi_${depth}`, imbalanceAt(levels, depth)]));
  }

  private applyStatus(event: StatusEvent): void {
    const { flow } = this;
    const { status, time } = event;
    this.book.apply(event);
    if (status !== "connected") {
      flow.counts.gaps++;
      this.walls.loseBook(time);
    } else if (flow.counts.trades + flow.counts.bookUpdates === 0)
      this.secondBarAt(time).markFeedStart(flow.openCandle);
  }

  private applyTicker(ticker: TickerEvent): void {
    this.perp ??= new Perp(this.instrument);
    this.perp.apply(ticker);
    // So that there are bars of open interest where nothing trades. Candles bring their own.
    if (!ticker.backfill && this.flow.candleTimeframe === null) this.secondBarAt(ticker.time);
  }

  private applyLiquidation(liquidation: LiquidationEvent): void {
    this.hasLiquidations = true;
    this.secondBarAt(liquidation.time).addLiquidation(liquidation);
  }

  /** Returns the open interest at the bar's end. */
  private addPerp(bar: BarRow, openInterestBefore: number | null): number | null {
    if (this.hasLiquidations && !bar.isBackfill) bar.countLiquidations();
    if (this.perp === null) return null;
    const values = this.perp.valuesBefore(bar.end);
    bar.setPerp(values, openInterestBefore);
    return values.openInterest;
  }

  private applyCandle(candle: CandleEvent): void {
    const { flow } = this;
    const { start, timeframe, time } = candle;
    const isOpen = time < barEnd(start, timeframe);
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
    this.perp?.closeUntil(this.flow.closedUntil);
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
    this.perp?.closeUntil(bar.end);
    this.closedOpenInterest = this.addPerp(bar, this.closedOpenInterest);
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
