import type { TradeEvent } from "../../core/events.ts";
import type { TakerVolume, VolumeByPrice } from "./volume-profile.ts";

// Sizes are summed as whole billionths, so that a sum is the same in whatever order it was added up.
const DECIMALS = 9;
const UNITS = 10 ** DECIMALS;
const POWERS_OF_TEN = Array.from({ length: 40 }, (_, power) => Number(`1e${power}`));
const SLOT = 4;

const hashed = new Float64Array(1);
const halves = new Int32Array(hashed.buffer);

/** Buys, sells and unsided volume by any number. A `Map` would allocate for each of a day's half a million prices. */
class VolumeSums {
  /** Open addressing. A slot is a key and three sums, and is free while its key is NaN. */
  private slots = new Float64Array(8 * SLOT).fill(Number.NaN);
  private count = 0;

  add(key: number, buy: number, sell: number, unsided: number): void {
    let at = this.slotOf(key);
    if (this.slots[at] !== key) {
      if (2 * SLOT * ++this.count > this.slots.length) this.grow();
      at = this.slotOf(key);
      const { slots } = this;
      slots[at] = key;
      slots[at + 1] = slots[at + 2] = slots[at + 3] = 0;
    }
    const { slots } = this;
    slots[at + 1] += buy;
    slots[at + 2] += sell;
    slots[at + 3] += unsided;
  }

  forEach(visit: (key: number, buy: number, sell: number, unsided: number) => void): void {
    const { slots } = this;
    for (let at = 0; at < slots.length; at += SLOT) {
      if (!Number.isNaN(slots[at])) visit(slots[at], slots[at + 1], slots[at + 2], slots[at + 3]);
    }
  }

  /** Lowest key first. */
  toMap(): VolumeByPrice {
    const entries: [number, TakerVolume][] = [];
    this.forEach((key, buy, sell, unsided) => {
      entries.push([key, { buy: buy / UNITS, sell: sell / UNITS, total: (buy + sell + unsided) / UNITS }]);
    });
    return new Map(entries.sort(([a], [b]) => a - b));
  }

  private slotOf(key: number): number {
    const { slots } = this;
    hashed[0] = key + 0;
    const mixed = Math.imul(halves[0] ^ halves[1] ^ (halves[1] >>> 16), 0x9e37_79b1);
    let at = ((mixed >>> 10) * SLOT) & (slots.length - 1);
    while (slots[at] !== key && !Number.isNaN(slots[at])) at = (at + SLOT) & (slots.length - 1);
    return at;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Float64Array(2 * old.length).fill(Number.NaN);
    for (let from = 0; from < old.length; from += SLOT) {
      if (Number.isNaN(old[from])) continue;
      const to = this.slotOf(old[from]);
      for (let part = 0; part < SLOT; part++) this.slots[to + part] = old[from + part];
    }
  }
}

const [TRADE_COUNT, BY_PRICE, BY_SIZE] = [0, 1, 2];
/** A time, one of those three, its key, the buys, the sells and the unsided rest. */
export const VOLUME_ROW_WIDTH = 6;

/** Some trades, by price and by size. */
export class TradedVolume {
  trades = 0;
  private readonly prices = new VolumeSums();
  private readonly sizes = new VolumeSums();

  /** Under the rows that `group` gives. */
  byPrice(group: (price: number) => number): VolumeByPrice {
    const grouped = new VolumeSums();
    this.prices.forEach((price, buy, sell, unsided) => {
      grouped.add(group(price), buy, sell, unsided);
    });
    return grouped.toMap();
  }

  /** By the power of ten of each sweep's size: −2 holds sizes from 0.01 up to 0.1. */
  get bySize(): VolumeByPrice {
    return new Map(
      [...this.sizes.toMap()].filter(([, { buy, sell, total }]) => buy !== 0 || sell !== 0 || total !== 0),
    );
  }

  /** `sweptBefore` is the size of its sweep before it. That moves along when the sweep grows into a larger class. */
  addTrade({ price, size, side }: TradeEvent, sweptBefore: number): void {
    const units = Math.round(size * UNITS);
    const buy = side === "buy" ? units : 0;
    const sell = side === "sell" ? units : 0;
    this.trades++;
    this.prices.add(price, buy, sell, units - buy - sell);
    const before = Math.round(sweptBefore * UNITS);
    const after = Math.round((sweptBefore + size) * UNITS);
    if (after === before) return;
    const power = Math.floor(Math.log10(after));
    const hasMoved = before > 0 && before < POWERS_OF_TEN[power];
    if (hasMoved) this.addSweep(Math.floor(Math.log10(before)), side, -before);
    this.addSweep(power, side, hasMoved ? after : after - before);
  }

  toRows(time: number): number[][] {
    const rows = [[time, TRADE_COUNT, this.trades, 0, 0, 0]];
    for (const [what, sums] of [
      [BY_PRICE, this.prices],
      [BY_SIZE, this.sizes],
    ] as const) {
      sums.forEach((key, buy, sell, unsided) => {
        rows.push([time, what, key, buy, sell, unsided]);
      });
    }
    return rows;
  }

  /** Those of `toRows`, one after another, whose time is in [start, end). */
  addRows(table: Float64Array, start: number, end: number): void {
    for (let at = 0; at < table.length; at += VOLUME_ROW_WIDTH) {
      if (table[at] < start || table[at] >= end) continue;
      const sums = table[at + 1] === BY_PRICE ? this.prices : this.sizes;
      if (table[at + 1] === TRADE_COUNT) this.trades += table[at + 2];
      else sums.add(table[at + 2], table[at + 3], table[at + 4], table[at + 5]);
    }
  }

  private addSweep(power: number, side: TradeEvent["side"], units: number): void {
    this.sizes.add(power - DECIMALS, side === "buy" ? units : 0, side === "sell" ? units : 0, side ? 0 : units);
  }
}
