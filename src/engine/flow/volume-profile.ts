import type { TradeEvent } from "../../core/events.ts";

/** What takers bought and sold. `total` also counts trades with no side. */
export interface TakerVolume {
  buy: number;
  sell: number;
  total: number;
}

export type VolumeByPrice = ReadonlyMap<number, Readonly<TakerVolume>>;

export interface ProfileRow extends Readonly<TakerVolume> {
  readonly price: number;
}

export interface VolumeProfile {
  /** Lowest price first. */
  readonly rows: readonly ProfileRow[];
  /** The price with the most volume; the lowest such on a tie. */
  readonly pointOfControl: number;
  readonly valueAreaLow: number;
  readonly valueAreaHigh: number;
}

const VALUE_AREA = 0.7;

function volumeAt(volumes: Map<number, TakerVolume>, key: number): TakerVolume {
  let volume = volumes.get(key);
  if (volume === undefined) {
    volume = { buy: 0, sell: 0, total: 0 };
    volumes.set(key, volume);
  }
  return volume;
}

/** To nine decimals, so that a sum is the same in whatever order it was added up. */
const sum = (total: number, size: number): number => (Math.round(total * 1e9) + Math.round(size * 1e9)) / 1e9;

function addTo(volume: TakerVolume, buy: number, sell: number, total: number): void {
  if (buy > 0) volume.buy = sum(volume.buy, buy);
  if (sell > 0) volume.sell = sum(volume.sell, sell);
  volume.total = sum(volume.total, total);
}

const [TRADE_COUNT, BY_PRICE, BY_SIZE] = [0, 1, 2];
/** A time, one of those three, its key, the buys, the sells and the rest. */
export const VOLUME_ROW_WIDTH = 6;

/** Some trades, by price and by size. */
export class TradedVolume {
  trades = 0;
  readonly byPrice = new Map<number, TakerVolume>();
  /** By the power of ten of each trade's size: −2 holds sizes from 0.01 up to 0.1. */
  readonly bySize = new Map<number, TakerVolume>();
  private lastPrice = Number.NaN;
  private lastVolume: TakerVolume = { buy: 0, sell: 0, total: 0 };

  addTrade({ price, size, side }: TradeEvent): void {
    const buy = side === "buy" ? size : 0;
    const sell = side === "sell" ? size : 0;
    this.trades++;
    // Most trades are at the price of the one before.
    if (price !== this.lastPrice) this.lastVolume = volumeAt(this.byPrice, price);
    this.lastPrice = price;
    addTo(this.lastVolume, buy, sell, size);
    if (size > 0) addTo(volumeAt(this.bySize, Math.floor(Math.log10(size)) | 0), buy, sell, size);
  }

  toRows(time: number): number[][] {
    const rowsOf = (what: number, volumes: VolumeByPrice): number[][] =>
      [...volumes].map(([key, { buy, sell, total }]) => [time, what, key, buy, sell, sum(total, -buy - sell)]);
    return [
      [time, TRADE_COUNT, this.trades, 0, 0, 0],
      ...rowsOf(BY_PRICE, this.byPrice),
      ...rowsOf(BY_SIZE, this.bySize),
    ];
  }

  /** Those of `toRows`, one after another, whose time is in [start, end). */
  addRows(table: Float64Array, start: number, end: number): void {
    for (let at = 0; at < table.length; at += VOLUME_ROW_WIDTH) {
      if (table[at] < start || table[at] >= end) continue;
      if (table[at + 1] === TRADE_COUNT) {
        this.trades += table[at + 2];
        continue;
      }
      const volume = volumeAt(table[at + 1] === BY_PRICE ? this.byPrice : this.bySize, table[at + 2]);
      addTo(volume, table[at + 3], table[at + 4], table[at + 3] + table[at + 4] + table[at + 5]);
    }
  }
}

/** Sums several, under the prices that `group` gives. */
export function groupVolumes(parts: Iterable<VolumeByPrice>, group: (price: number) => number): VolumeByPrice {
  const grouped = new Map<number, TakerVolume>();
  for (const part of parts) {
    for (const [price, { buy, sell, total }] of part) {
      const row = volumeAt(grouped, group(price));
      row.buy += buy;
      row.sell += sell;
      row.total += total;
    }
  }
  return grouped;
}

/** The value area grows from the point of control, by the heavier neighbouring row, until it holds 70 %. */
export function volumeProfile(volumes: VolumeByPrice): VolumeProfile | null {
  const rows = [...volumes].map(([price, volume]) => ({ price, ...volume })).sort((a, b) => a.price - b.price);
  if (rows.length === 0) return null;
  const control = rows.reduce((best, row, index) => (row.total > rows[best].total ? index : best), 0);
  const wanted = VALUE_AREA * rows.reduce((sum, row) => sum + row.total, 0);
  let [low, high] = [control, control];
  let held = rows[control].total;
  while (held < wanted && high - low + 1 < rows.length) {
    const growsUp = (rows[high + 1]?.total ?? -1) >= (rows[low - 1]?.total ?? -1);
    held += rows[growsUp ? ++high : --low].total;
  }
  return { rows, pointOfControl: rows[control].price, valueAreaLow: rows[low].price, valueAreaHigh: rows[high].price };
}
