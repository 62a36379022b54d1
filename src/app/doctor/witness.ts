import {
  isBackfill,
  type MarketEvent,
  type StatusEvent,
  type TickerEvent,
  type TradeEvent,
} from "../../core/events.ts";
import type { Instrument } from "../../core/instrument.ts";
import { MINUTE } from "../../core/timeframe.ts";
import type { Interval } from "../../engine/flow/bar.ts";
import type { Market } from "../../engine/flow/market.ts";
import { type Observer, Pipeline } from "../../engine/pipeline.ts";

// Enough for a book that runs some seconds ahead of its trades.
const MIDS_KEPT = 2000;

/** Watches one market through the pipeline that every run uses, and keeps what the checks judge it by. */
export class Witness implements Observer {
  readonly timeframes = [MINUTE];
  readonly pipeline: Pipeline;
  readonly bars: Interval[] = [];
  /** Gaps and outages. */
  readonly breaks: StatusEvent[] = [];
  /** Arrival less the venue's time. */
  readonly lags: number[] = [];
  /** Takers' orders by whether they traded on the side of the mid that they should. */
  readonly sides = { right: 0, wrong: 0 };
  /** As they happened, not from the venue's history. */
  readonly tickers: TickerEvent[] = [];
  crossings = 0;
  liquidations = 0;
  /** The venue's time at the first book that could be trusted. */
  bookSince: number | null = null;
  onBook: (() => void) | null = null;
  private readonly mids: { readonly time: number; readonly mid: number }[] = [];
  private lastTrade: TradeEvent | null = null;

  constructor(instrument: Instrument) {
    this.pipeline = new Pipeline(instrument).observe(this);
  }

  get market(): Market {
    return this.pipeline.market;
  }

  onEvent(event: MarketEvent, closed: readonly Interval[]): void {
    this.bars.push(...closed);
    if (isBackfill(event)) return;
    if (event.kind === "status" && event.status !== "connected") this.breaks.push(event);
    else if (event.kind === "ticker") this.tickers.push(event);
    else if (event.kind === "liquidation") this.liquidations++;
    else if (event.kind === "trade") this.judgeSide(event);
    else if (event.kind === "book") this.noteBook(event.time);
    const isData = event.kind === "trade" || event.kind === "book";
    if (isData && event.arrival !== undefined) this.lags.push(event.arrival - event.time);
  }

  private noteBook(time: number): void {
    const { book } = this.market;
    if (book.status === "crossed") this.crossings++;
    const mid = book.trusted?.mid ?? null;
    if (mid === null) return;
    this.bookSince ??= time;
    if (mid !== this.mids.at(-1)?.mid && this.mids.push({ time, mid }) > MIDS_KEPT) this.mids.shift();
    this.onBook?.();
  }

  /** Against the book from before the trade, which the update that shows it may have overtaken. */
  private judgeSide(trade: TradeEvent): void {
    const { time, side, price } = trade;
    const isSameOrder = this.lastTrade?.time === time && this.lastTrade.side === side;
    this.lastTrade = trade;
    const before = this.mids.findLast((each) => each.time < time);
    if (isSameOrder || side === null || before === undefined || price === before.mid) return;
    this.sides[price > before.mid === (side === "buy") ? "right" : "wrong"]++;
  }
}
