import type { CandleEvent, TradeEvent } from "../../core/events.ts";
import type { Bar, Interval, Ohlc } from "./bar.ts";

// A bar is a row of numbers, so that it is one allocation and pages to disk as it is. NaN is "unknown".
const START = 0;
const END = 1;
const RESOLUTION = 2;
const HOLE = 3;
const BACKFILL = 4;
const VOLUME = 5;
const BUY = 6;
const SELL = 7;
const TRADES = 8;
const CVD = 9;
const SPREAD = 10;
// Each of these is four columns: open, high, low, close.
const PRICE = 11;
const OBI = 15;
const RAW_OBI = 19;
const TOTAL = 23;

export const BAR_ROW_WIDTH = 27;
export const BAR_END_COLUMN = END;
export const BAR_CVD_COLUMN = CVD;

const BLANK: readonly number[] = Array.from({ length: BAR_ROW_WIDTH }, (_, column) =>
  column === HOLE || column === BACKFILL || column === VOLUME ? 0 : Number.NaN,
);

const known = (value: number): number | null => (Number.isNaN(value) ? null : value);

/** Order book imbalance, from the summed sizes of the best bids and asks: −1 is all asks, +1 all bids. */
export function imbalance(bidVolume: number, askVolume: number): number {
  const total = bidVolume + askVolume;
  return total === 0 ? 0 : (bidVolume - askVolume) / total;
}

/** What bars are rolled up from: one second of ticks, one source candle, or several of those merged. */
export class BarRow {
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

  get hasFeedStart(): boolean {
    return this.row[HOLE] > 0;
  }

  get hasCandle(): boolean {
    return !Number.isNaN(this.row[PRICE]);
  }

  set cvd(cvd: number | null) {
    this.row[CVD] = cvd ?? Number.NaN;
  }

  addTrade({ price, size, side }: TradeEvent): void {
    this.extend(PRICE, price, price, price, price);
    this.row[VOLUME] += size;
    this.add(TRADES, 1);
    if (side === null) return;
    this.add(BUY, side === "buy" ? size : 0);
    this.add(SELL, side === "sell" ? size : 0);
  }

  /** The volumes are given apart from the candle, because some of its own may have been counted already. */
  addCandle({ open, high, low, close, backfill }: CandleEvent, volume: number, buyVolume: number | null): void {
    this.extend(PRICE, open, high, low, close);
    this.row[VOLUME] += volume;
    this.row[BACKFILL] = backfill ? 1 : 0;
    if (buyVolume === null) return;
    this.add(BUY, buyVolume);
    this.add(SELL, volume - buyVolume);
  }

  addBook(bidVolume: number, askVolume: number, spread: number | null): void {
    const obi = imbalance(bidVolume, askVolume);
    const raw = bidVolume - askVolume;
    const total = bidVolume + askVolume;
    this.extend(OBI, obi, obi, obi, obi);
    this.extend(RAW_OBI, raw, raw, raw, raw);
    this.extend(TOTAL, total, total, total, total);
    this.row[SPREAD] = spread ?? Number.NaN;
  }

  /** The feed began here. A bar that holds this is partial, unless it is made of whole candles of `filledBy`. */
  markFeedStart(filledBy: number | null): void {
    this.row[HOLE] = filledBy ?? Infinity;
  }

  /** Takes in a later row. */
  merge({ row: later }: BarRow): void {
    const { row } = this;
    for (let column = PRICE; column <= TOTAL; column += 4) {
      if (Number.isNaN(later[column])) continue;
      this.extend(column, later[column], later[column + 1], later[column + 2], later[column + 3]);
    }
    for (let column = VOLUME; column <= TRADES; column++) {
      if (!Number.isNaN(later[column])) this.add(column, later[column]);
    }
    if (!Number.isNaN(later[OBI])) row[SPREAD] = later[SPREAD];
    if (!Number.isNaN(later[PRICE])) row[BACKFILL] = later[BACKFILL];
    row[CVD] = later[CVD];
    row[HOLE] = Math.max(row[HOLE], later[HOLE]);
  }

  copy(): BarRow {
    return new BarRow(this.row.slice());
  }

  toInterval(closed: boolean): Interval {
    const { row } = this;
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
      backfill: row[BACKFILL] === 1,
      buyVolume: known(row[BUY]),
      sellVolume: known(row[SELL]),
      trades: known(row[TRADES]),
      delta: this.delta,
      cvd: known(row[CVD]),
      obi: this.ohlc(OBI),
      rawObi: this.ohlc(RAW_OBI),
      total: this.ohlc(TOTAL),
      spread: known(row[SPREAD]),
    };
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
