import type { CandleEvent, LiquidationEvent, TradeEvent } from "../../core/events.ts";
import { type LimitOrderBook, micropriceOf } from "../book/limit-order-book.ts";
import type { Bar, Interval, Ohlc } from "./bar.ts";
import type { PerpValues } from "./perp.ts";

// A bar is a row of numbers, so that it is one allocation and pages to disk as it is. NaN is "unknown".
const START = 0;
const END = 1;
const RESOLUTION = 2;
const HOLE = 3;
const BACKFILL = 4;
const CVD = 5;
// These are sums.
const VOLUME = 6;
const BUY = 7;
const SELL = 8;
const TRADES = 9;
const OFI = 10;
const LONGS_LIQUIDATED = 11;
const SHORTS_LIQUIDATED = 12;
// Each of these is four columns: open, high, low, close.
const PRICE = 13;
const OBI = 17;
const RAW_OBI = 21;
const TOTAL = 25;
// As of the last book update.
const BID = 29;
const BID_SIZE = 30;
const ASK = 31;
const ASK_SIZE = 32;
const OBI_10 = 33;
const VAMP = 34;
const VOLATILITY = 35;
// The last known.
const OPEN_INTEREST = 36;
const FUNDING = 37;
const BASIS = 38;
const FIRST_OPEN_INTEREST = 39;

export const BAR_ROW_WIDTH = 40;
export const BAR_END_COLUMN = END;
export const BAR_CVD_COLUMN = CVD;

const BLANK: readonly number[] = Array.from({ length: BAR_ROW_WIDTH }, (_, column) =>
  column === HOLE || column === BACKFILL || column === VOLUME ? 0 : Number.NaN,
);

const NO_EXTRAS: Bar["extras"] = Object.freeze({});

const known = (value: number): number | null => (Number.isNaN(value) ? null : value);

/** Order book imbalance, from the summed sizes of the best bids and asks: −1 is all asks, +1 all bids. */
export function imbalance(bidVolume: number, askVolume: number): number {
  const total = bidVolume + askVolume;
  return total === 0 ? 0 : (bidVolume - askVolume) / total;
}

export const imbalanceAt = ({ bids, asks }: LimitOrderBook, depth: number): number =>
  imbalance(bids.volume(depth), asks.volume(depth));

/** What bars are rolled up from: one second of ticks, one source candle, or several of those merged. */
export class BarRow {
  /** OBI at the depths that were asked for, by field name. It is no part of the row, so an index does not keep it. */
  imbalances: Readonly<Record<string, number>> | null = null;

  /** A file's other columns. An index does not keep these either. */
  extras = NO_EXTRAS;

  constructor(readonly row: number[]) {}

  static blank(start: number, end: number, resolution: number): BarRow {
    const row = BLANK.slice();
    row[START] = start;
    row[END] = end;
    row[RESOLUTION] = resolution;
    return new BarRow(row);
  }

  get start(): number {
    return this.row[START];
  }

  get end(): number {
    return this.row[END];
  }

  /** Its own timeframe. It can be part of a bar only if this divides the bar's. */
  get resolution(): number {
    return this.row[RESOLUTION];
  }

  get open(): number {
    return this.row[PRICE];
  }

  get high(): number {
    return this.row[PRICE + 1];
  }

  get low(): number {
    return this.row[PRICE + 2];
  }

  get close(): number {
    return this.row[PRICE + 3];
  }

  get volume(): number {
    return this.row[VOLUME];
  }

  get buyVolume(): number {
    return this.row[BUY] || 0;
  }

  /** Null where no volume had a side. */
  get delta(): number | null {
    return known(this.row[BUY] - this.row[SELL]);
  }

  get firstOpenInterest(): number | null {
    return known(this.row[FIRST_OPEN_INTEREST]) ?? known(this.row[OPEN_INTEREST]);
  }

  get hasFeedStart(): boolean {
    return this.row[HOLE] > 0;
  }

  get isBackfill(): boolean {
    return this.row[BACKFILL] === 1;
  }

  get hasCandle(): boolean {
    return !Number.isNaN(this.row[PRICE]);
  }

  set cvd(cvd: number | null) {
    this.row[CVD] = cvd ?? Number.NaN;
  }

  addTrade(trade: TradeEvent): void {
    const { size, side } = trade;
    const price = trade.mergedPrice ?? trade.price;
    this.extend(PRICE, price, price, price, price);
    this.row[VOLUME] += size;
    this.add(TRADES, 1);
    if (side === null) return;
    this.add(BUY, side === "buy" ? size : 0);
    this.add(SELL, side === "sell" ? size : 0);
  }

  /** The volumes are given apart from the candle, because some of its own may have been counted already. */
  addCandle(candle: CandleEvent, volume: number, buyVolume: number | null): void {
    const { open, high, low, close, backfill, extras } = candle;
    if (extras) this.extras = extras;
    this.extend(PRICE, open, high, low, close);
    this.row[VOLUME] += volume;
    this.row[BACKFILL] = backfill ? 1 : 0;
    if (buyVolume === null) return;
    this.add(BUY, buyVolume);
    this.add(SELL, volume - buyVolume);
  }

  addBook(book: LimitOrderBook, obiDepth: number, ofi: number, vamp: number | null, volatility: number | null): void {
    const { row } = this;
    const bidVolume = book.bids.volume(obiDepth);
    const askVolume = book.asks.volume(obiDepth);
    const obi = imbalance(bidVolume, askVolume);
    const raw = bidVolume - askVolume;
    const total = bidVolume + askVolume;
    this.extend(OBI, obi, obi, obi, obi);
    this.extend(RAW_OBI, raw, raw, raw, raw);
    this.extend(TOTAL, total, total, total, total);
    this.add(OFI, ofi);
    row[BID] = book.bestBid ?? Number.NaN;
    row[BID_SIZE] = book.bestBidSize ?? 0;
    row[ASK] = book.bestAsk ?? Number.NaN;
    row[ASK_SIZE] = book.bestAskSize ?? 0;
    row[OBI_10] = imbalanceAt(book, 10);
    row[VAMP] = vamp ?? Number.NaN;
    row[VOLATILITY] = volatility ?? Number.NaN;
  }

  addLiquidation({ side, size }: LiquidationEvent): void {
    this.countLiquidations();
    this.add(side === "sell" ? LONGS_LIQUIDATED : SHORTS_LIQUIDATED, size);
  }

  /** Makes them 0 where they were unknown. */
  countLiquidations(): void {
    this.add(LONGS_LIQUIDATED, 0);
    this.add(SHORTS_LIQUIDATED, 0);
  }

  setPerp({ openInterest, funding, basis }: PerpValues, openInterestBefore: number | null): void {
    const { row } = this;
    row[OPEN_INTEREST] = openInterest ?? Number.NaN;
    row[FUNDING] = funding ?? Number.NaN;
    row[BASIS] = basis ?? Number.NaN;
    row[FIRST_OPEN_INTEREST] = openInterestBefore ?? Number.NaN;
  }

  /** The feed began here. A bar that holds this is partial, unless it is made of whole candles of `filledBy`. */
  markFeedStart(filledBy: number | null): void {
    this.row[HOLE] = filledBy ?? Infinity;
  }

  /** Takes in a later row. */
  merge({ row: later, imbalances, extras }: BarRow): void {
    const { row } = this;
    for (let column = PRICE; column <= TOTAL; column += 4) {
      if (Number.isNaN(later[column])) continue;
      this.extend(column, later[column], later[column + 1], later[column + 2], later[column + 3]);
    }
    for (let column = VOLUME; column <= SHORTS_LIQUIDATED; column++) {
      if (!Number.isNaN(later[column])) this.add(column, later[column]);
    }
    if (!Number.isNaN(later[OBI])) {
      for (let column = BID; column <= VOLATILITY; column++) row[column] = later[column];
      this.imbalances = imbalances;
    }
    for (let column = OPEN_INTEREST; column <= BASIS; column++) row[column] = later[column];
    if (Number.isNaN(row[FIRST_OPEN_INTEREST])) row[FIRST_OPEN_INTEREST] = later[FIRST_OPEN_INTEREST];
    if (!Number.isNaN(later[PRICE])) row[BACKFILL] = later[BACKFILL];
    if (extras !== NO_EXTRAS) this.extras = { ...this.extras, ...extras };
    row[CVD] = later[CVD];
    row[HOLE] = Math.max(row[HOLE], later[HOLE]);
  }

  copy(): BarRow {
    const copy = new BarRow(this.row.slice());
    copy.imbalances = this.imbalances;
    copy.extras = this.extras;
    return copy;
  }

  toInterval(closed: boolean): Interval {
    const { row } = this;
    // A merged book may be crossed.
    const hasMid = row[BID] < row[ASK];
    const bar: Bar = {
      start: row[START],
      end: row[END],
      open: row[PRICE],
      high: row[PRICE + 1],
      low: row[PRICE + 2],
      close: row[PRICE + 3],
      volume: row[VOLUME],
      closed,
      partial: row[HOLE] > 0 && row[RESOLUTION] % row[HOLE] !== 0,
      backfill: this.isBackfill,
      buyVolume: known(row[BUY]),
      sellVolume: known(row[SELL]),
      trades: known(row[TRADES]),
      delta: this.delta,
      cvd: known(row[CVD]),
      obi: this.ohlc(OBI),
      rawObi: this.ohlc(RAW_OBI),
      total: this.ohlc(TOTAL),
      spread: known(row[ASK] - row[BID]),
      mid: hasMid ? (row[BID] + row[ASK]) / 2 : null,
      microprice: hasMid ? micropriceOf(row[BID], row[BID_SIZE], row[ASK], row[ASK_SIZE]) : null,
      vamp: known(row[VAMP]),
      volatility: known(row[VOLATILITY]),
      obi_1: known(imbalance(row[BID_SIZE], row[ASK_SIZE])),
      obi_10: known(row[OBI_10]),
      ofi: known(row[OFI]),
      open_interest: known(row[OPEN_INTEREST]),
      funding: known(row[FUNDING]),
      basis: known(row[BASIS]),
      oi_change: known(row[OPEN_INTEREST] - row[FIRST_OPEN_INTEREST]),
      liquidations: known(row[LONGS_LIQUIDATED] + row[SHORTS_LIQUIDATED]),
      long_liquidations: known(row[LONGS_LIQUIDATED]),
      short_liquidations: known(row[SHORTS_LIQUIDATED]),
      extras: this.extras,
    };
    if (this.imbalances) Object.assign(bar, this.imbalances);
    if (this.hasCandle) return bar;
    const { open, high, low, volume, ...flow } = bar;
    return { ...flow, close: null };
  }

  private add(column: number, amount: number): void {
    this.row[column] = (this.row[column] || 0) + amount;
  }

  private extend(column: number, open: number, high: number, low: number, close: number): void {
    const { row } = this;
    const isFirst = Number.isNaN(row[column]);
    if (isFirst) row[column] = open;
    if (isFirst || high > row[column + 1]) row[column + 1] = high;
    if (isFirst || low < row[column + 2]) row[column + 2] = low;
    row[column + 3] = close;
  }

  private ohlc(column: number): Ohlc | null {
    const { row } = this;
    if (Number.isNaN(row[column])) return null;
    return { open: row[column], high: row[column + 1], low: row[column + 2], close: row[column + 3] };
  }
}
